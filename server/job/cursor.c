#include "job/cursor.h"

#include "base/number.h"
#include "base/text.h"

#include <tensorbit/names.h>

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { MOST_NAMES_LISTED = 32, MOST_NAMED_THINGS = 10000 };

bool cursor_parse(cursor *root, document *request, const char *text, size_t size, fault *refusal)
{
    const bool parsed = document_parse(request, text ? text : "", size, refusal);
    *root = (cursor){.value = request->root, .request = request, .refusal = refusal};
    return parsed;
}

cursor cursor_field(const cursor *object, const char *key)
{
    json_t *value = json_object_get(object->value, key);
    const bool is_empty = json_is_array(value) && json_array_size(value) == 0;
    return (cursor){is_empty ? NULL : value, object,          key,     0,
                    object->request,         object->refusal, is_empty};
}

cursor cursor_item(const cursor *list, size_t index)
{
    if (!json_is_array(list->value)) {
        return *list;
    }
    return (cursor){
        json_array_get(list->value, index), list, NULL, index, list->request, list->refusal, false};
}

cursor cursor_entry(const cursor *list, size_t index)
{
    cursor item = cursor_item(list, index);
    if (json_array_size(item.value) == 1) {
        item.value = json_array_get(item.value, 0);
    }
    return item;
}

cursor cursor_row(const cursor *at)
{
    const bool is_wrapped =
        json_array_size(at->value) == 1 && json_array_size(json_array_get(at->value, 0)) > 1;
    return is_wrapped ? cursor_item(at, 0) : *at;
}

static void append_step(buffer *out, const cursor *at)
{
    if (!at->key) {
        buffer_printf(out, "/%zu", at->index);
        return;
    }
    buffer_append_text(out, "/");
    for (const char *letter = at->key; *letter; letter++) {
        if (*letter == '~' || *letter == '/') {
            buffer_append_text(out, *letter == '~' ? "~0" : "~1");
        } else {
            buffer_append(out, letter, 1);
        }
    }
}

/* A pointer that is too long gives way to its parent's: a cut one would point at nothing. */
static void append_pointer(buffer *out, const cursor *at, size_t room)
{
    if (!at->parent) {
        return;
    }
    append_pointer(out, at->parent, room);
    const size_t parent_end = out->size;
    append_step(out, at);
    if (out->size >= room && !out->failed) {
        out->data[parent_end] = '\0';
    }
}

static void refuse(const cursor *at, tb_status status, const char *format, va_list arguments)
{
    char detail[sizeof at->refusal->detail];
    vsnprintf(detail, sizeof detail, format, arguments);
    buffer pointer = {0};
    append_pointer(&pointer, at, sizeof at->refusal->pointer);
    if (buffer_reserve(&pointer, 0)) {
        fault_set(at->refusal, 422, tb_status_code(status), pointer.data, "%s", detail);
    } else {
        fault_out_of_memory(at->refusal);
    }
    buffer_free(&pointer);
}

bool cursor_refuse(const cursor *at, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    refuse(at, TB_INVALID, format, arguments);
    va_end(arguments);
    return false;
}

bool cursor_refuse_size(const cursor *at, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    refuse(at, TB_TOO_LARGE, format, arguments);
    va_end(arguments);
    return false;
}

static const char *describe(const json_t *value, char room[NUMBER_ROOM])
{
    switch (json_typeof(value)) {
    case JSON_OBJECT:
        return "an object";
    case JSON_ARRAY:
        return "a list";
    case JSON_STRING: {
        const int size = snprintf(room, NUMBER_ROOM, "a string (\"%s\")", json_string_value(value));
        return size >= 0 && size < NUMBER_ROOM ? room : "a string";
    }
    case JSON_TRUE:
        return "true";
    case JSON_FALSE:
        return "false";
    case JSON_NULL:
        return "null";
    default:
        number_format(room, json_number_value(value));
        return room;
    }
}

/* A sentence on the likely cause of a wrong type, or "". */
static const char *likely_cause(const json_t *value, const char *wanted)
{
    const char *text = json_string_value(value);
    const bool wants_number = strstr(wanted, "number") != NULL;
    if (json_is_null(value)) {
        return wants_number
                   ? " MATLAB and JavaScript write NaN and infinity as null: give a finite value."
                   : " To get a default, leave the field out.";
    }
    if (text && wants_number && strpbrk(text, "0123456789") &&
        !text[strspn(text, "0123456789+-.,eE ")]) {
        return strchr(text, ',') ? " Remove the quotes, and write a decimal point, not a comma."
                                 : " Remove the quotes around the number.";
    }
    if (text && text[0] == '@' && text[1] == '{') {
        return " PowerShell cut the job short: give ConvertTo-Json a -Depth of 10.";
    }
    if (text && (text[0] == '{' || text[0] == '[')) {
        return " It looks like JSON that was encoded twice: encode it once.";
    }
    return "";
}

bool cursor_refuse_type(const cursor *at, const char *wanted)
{
    char subject[96] = "The request";
    if (at->key) {
        snprintf(subject, sizeof subject, "\"%.80s\"", at->key);
    } else if (at->parent) {
        snprintf(subject, sizeof subject, "Item %zu", at->index);
    }
    if (!at->value) {
        return cursor_refuse(at, "%s is %s. Give it as %s.", subject,
                             at->is_empty ? "empty" : "missing", wanted);
    }
    char room[NUMBER_ROOM];
    return cursor_refuse(at, "%s must be %s, not %s.%s", subject, wanted, describe(at->value, room),
                         likely_cause(at->value, wanted));
}

bool cursor_refuse_name(const cursor *at, const char *kind, const char *name,
                        const char *const *known, size_t count)
{
    const char *nearest = tb_nearest_name(name, known, count);
    if (nearest) {
        return cursor_refuse(at, "Unknown %s \"%.80s\". Did you mean \"%s\"?", kind, name, nearest);
    }
    buffer list = {0};
    for (size_t i = 0; i < count && i < MOST_NAMES_LISTED; i++) {
        buffer_printf(&list, "%s%.40s", i > 0 ? ", " : "", known[i]);
    }
    buffer_append_text(&list, count > MOST_NAMES_LISTED ? " and so on" : "");
    if (list.failed) {
        fault_out_of_memory(at->refusal);
    } else {
        cursor_refuse(at, "Unknown %s \"%.80s\". Use one of: %s.", kind, name, list.data);
    }
    buffer_free(&list);
    return false;
}

void *cursor_allocate(const cursor *at, size_t count, size_t size)
{
    void *items = document_allocate(at->request, count, size);
    if (!items) {
        fault_out_of_memory(at->refusal);
    }
    return items;
}

/* The index of `name`, or `count`. */
static size_t find(const char *name, const char *const *known, size_t count)
{
    size_t i = 0;
    while (i < count && strcmp(name, known[i]) != 0) {
        i++;
    }
    return i;
}

bool cursor_object(const cursor *at, const char *const *known, size_t count)
{
    if (!json_is_object(at->value)) {
        return cursor_refuse_type(at, "an object");
    }
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach (at->value, key, value) {
        if (find(key, known, count) == count) {
            const cursor field = cursor_field(at, key);
            return cursor_refuse_name(&field, "field", key, known, count);
        }
    }
    return true;
}

bool cursor_list(const cursor *at, const char *wanted, size_t *count)
{
    *count = json_is_array(at->value) || at->is_empty ? json_array_size(at->value) : 1;
    return at->is_empty || (at->value && !json_is_null(at->value)) ||
           cursor_refuse_type(at, wanted);
}

bool cursor_limit(const cursor *at, size_t count, const char *things)
{
    return count <= MOST_NAMED_THINGS ||
           cursor_refuse_size(at, "There are %zu %s, and the limit is %d. Give fewer.", count,
                              things, MOST_NAMED_THINGS);
}

void *cursor_items(const cursor *at, const char *wanted, const char *things, size_t *count,
                   size_t size)
{
    return cursor_list(at, wanted, count) && cursor_limit(at, *count, things)
               ? cursor_allocate(at, *count, size)
               : NULL;
}

bool cursor_number(const cursor *at, double *number)
{
    *number = json_number_value(at->value);
    return json_is_number(at->value) || cursor_refuse_type(at, "a number");
}

bool cursor_large_whole(const cursor *at, uint64_t least, uint64_t most, uint64_t *number)
{
    const double value = json_number_value(at->value);
    if (!json_is_number(at->value) || value != floor(value) || value < (double)least ||
        value > (double)most) {
        char wanted[80];
        snprintf(wanted, sizeof wanted, "a whole number from %" PRIu64 " to %" PRIu64, least, most);
        return cursor_refuse_type(at, wanted);
    }
    *number = (uint64_t)value;
    return true;
}

bool cursor_whole(const cursor *at, unsigned least, unsigned most, unsigned *number)
{
    uint64_t value = 0;
    if (!cursor_large_whole(at, least, most, &value)) {
        return false;
    }
    *number = (unsigned)value;
    return true;
}

bool cursor_flag(const cursor *at, bool *flag)
{
    *flag = json_is_true(at->value);
    return json_is_boolean(at->value) || cursor_refuse_type(at, "true or false");
}

bool cursor_text(const cursor *at, const char **text)
{
    *text = json_string_value(at->value);
    return *text || cursor_refuse_type(at, "a string");
}

bool cursor_label(const cursor *at, size_t longest, const char **text)
{
    if (!cursor_text(at, text)) {
        return false;
    }
    const size_t characters = text_characters(*text, json_string_length(at->value));
    return characters <= longest ||
           cursor_refuse(at, "The text has %zu characters. Shorten it to %zu or fewer.", characters,
                         longest);
}

static bool is_spelling_of(const char *given, const char *name)
{
    for (; *name; name++) {
        if (*name == '_') {
            given += *given == ' ' || *given == '-' || *given == '_';
        } else if (tolower((unsigned char)*given++) != *name) {
            return false;
        }
    }
    return !*given;
}

bool cursor_aliased_choice(const cursor *at, const char *kind, const char *const *known,
                           size_t count, const cursor_alias *aliases, size_t *choice)
{
    const char *name = json_string_value(at->value);
    if (!name) {
        char wanted[96];
        snprintf(wanted, sizeof wanted, "a string such as \"%s\"", known[0]);
        return cursor_refuse_type(at, wanted);
    }
    for (; aliases && aliases->alias; aliases++) {
        name = is_spelling_of(name, aliases->alias) ? aliases->name : name;
    }
    for (*choice = 0; *choice < count; ++*choice) {
        if (is_spelling_of(name, known[*choice])) {
            return true;
        }
    }
    return cursor_refuse_name(at, kind, name, known, count);
}

bool cursor_choice(const cursor *at, const char *kind, const char *const *known, size_t count,
                   size_t *choice)
{
    return cursor_aliased_choice(at, kind, known, count, NULL, choice);
}

bool cursor_numbers(const cursor *at, const double **numbers, size_t *count)
{
    const cursor list = cursor_row(at);
    if (!cursor_list(&list, "a list of numbers", count)) {
        return false;
    }
    double *items = cursor_allocate(at, *count, sizeof *items);
    for (size_t i = 0; items && i < *count; i++) {
        const cursor item = cursor_entry(&list, i);
        if (!cursor_number(&item, &items[i])) {
            return false;
        }
    }
    *numbers = items;
    return items != NULL;
}

bool cursor_texts(const cursor *at, const char *const **texts, size_t *count)
{
    const char **items = cursor_items(at, "a list of strings", "strings", count, sizeof *items);
    for (size_t i = 0; items && i < *count; i++) {
        const cursor item = cursor_item(at, i);
        if (!cursor_text(&item, &items[i])) {
            return false;
        }
    }
    *texts = items;
    return items != NULL;
}

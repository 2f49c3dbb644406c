#include "format/slice.h"

#include "base/number.h"

#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char *past_string(const char *at, const char *end)
{
    for (at++; at < end && *at != '"'; at++) {
        at += *at == '\\' && at + 1 < end;
    }
    return at < end ? at + 1 : end;
}

/* The comma or bracket that follows a value, or the end. */
static const char *past_value(slice value)
{
    const char *at = value.start;
    for (size_t depth = 0; at < value.end;) {
        const bool closes = *at == ']' || *at == '}';
        if (depth == 0 && (closes || *at == ',')) {
            break;
        }
        depth += *at == '[' || *at == '{';
        depth -= closes;
        at = *at == '"' ? past_string(at, value.end) : at + 1;
    }
    return at;
}

static slice after(const char *at, const char *end, char mark)
{
    const bool found = at && end - at > 1 && *at == mark && at[1] != ']' && at[1] != '}';
    return (slice){found ? at + 1 : NULL, end};
}

slice slice_first(slice list)
{
    return after(list.start, list.end, '[');
}

slice slice_next(slice item)
{
    return after(item.start ? past_value(item) : NULL, item.end, ',');
}

slice slice_first_member(slice object)
{
    return after(object.start, object.end, '{');
}

slice slice_member_value(slice member)
{
    return after(member.start ? past_string(member.start, member.end) : NULL, member.end, ':');
}

slice slice_field(slice object, const char *key)
{
    const size_t size = strlen(key);
    slice member = slice_first_member(object);
    for (; member.start; member = slice_next(member)) {
        if ((size_t)(member.end - member.start) > size + 2 &&
            memcmp(member.start + 1, key, size) == 0 && member.start[size + 1] == '"') {
            return after(member.start + size + 2, member.end, ':');
        }
    }
    return member;
}

size_t slice_count(slice list)
{
    size_t count = 0;
    for (slice item = slice_first(list); item.start; item = slice_next(item)) {
        count++;
    }
    return count;
}

size_t slice_number_size(slice value)
{
    const bool is_number =
        value.start && (*value.start == '-' || (*value.start >= '0' && *value.start <= '9'));
    return is_number ? (size_t)(past_value(value) - value.start) : 0;
}

double slice_number(slice value)
{
    char text[NUMBER_ROOM] = "";
    const size_t size = slice_number_size(value);
    if (size == 0 || size >= sizeof text) {
        return NAN;
    }
    memcpy(text, value.start, size);
    return strtod(text, NULL);
}

void slice_append_text(buffer *out, slice value)
{
    json_t *string =
        value.start
            ? json_loadb(value.start, (size_t)(past_string(value.start, value.end) - value.start),
                         JSON_DECODE_ANY, NULL)
            : NULL;
    const unsigned char *at = (const unsigned char *)json_string_value(string);
    out->failed |= !at;
    for (; at && *at; at++) {
        const bool is_high_control = at[0] == 0xC2 && at[1] < 0xA0;
        at += is_high_control;
        buffer_append(out, is_high_control || *at < ' ' || *at == 0x7F ? (const void *)" " : at, 1);
    }
    json_decref(string);
}

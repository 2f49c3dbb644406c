/* A place in a request: its value, and the way there, so that a refusal can point at it.
 *
 * Every function that returns bool gives false after filling the refusal. A reader refuses a value
 * that is absent, so an optional field reads as `!field.value || cursor_number(&field, &x)`.
 * Texts and arrays that are read last as long as the document.
 *
 * MATLAB writes a list of one as the bare item, and an unset field as []. So any value may be read
 * as a list of itself, and a field that holds [] is absent unless it is read as a list. */
#pragma once

#include "job/document.h"

#include <stdint.h>

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

/* Another spelling of a known name. */
typedef struct {
    const char *alias, *name;
} cursor_alias;

/* A cursor must not outlive its parent. */
typedef struct cursor {
    json_t *value; /* NULL if absent */
    const struct cursor *parent;
    const char *key; /* in the parent; NULL in a list */
    size_t index;
    document *request;
    fault *refusal;
    bool is_empty; /* absent because it holds [] */
} cursor;

/* As document_parse, and sets `root` either way. `text` may be NULL if it is empty. */
bool cursor_parse(cursor *root, document *request, const char *text, size_t size, fault *refusal);
cursor cursor_field(const cursor *object, const char *key);
cursor cursor_item(const cursor *list, size_t index);

/* Refuse the value as `invalid`, or as `too_large`. */
bool cursor_refuse(const cursor *at, const char *format, ...) __attribute__((format(printf, 2, 3)));
bool cursor_refuse_size(const cursor *at, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
/* Refuses a value that is absent or is not what is `wanted`, such as "a list of names". */
bool cursor_refuse_type(const cursor *at, const char *wanted);
/* Refuses `name` as an unknown `kind` of thing, and offers the nearest known name, or all. */
bool cursor_refuse_name(const cursor *at, const char *kind, const char *name,
                        const char *const *known, size_t count);

/* As document_allocate; NULL comes with the refusal filled. */
void *cursor_allocate(const cursor *at, size_t count, size_t size);

/* Requires an object with no fields but the `known`. */
bool cursor_object(const cursor *at, const char *const *known, size_t count);
/* Requires a list; `wanted` is as for cursor_refuse_type. */
bool cursor_list(const cursor *at, const char *wanted, size_t *count);
/* Refuses more `things`, such as "names", than any list of them needs. */
bool cursor_limit(const cursor *at, size_t count, const char *things);
/* Both of those. Gives zeroed room for the items, or NULL after a refusal. */
void *cursor_items(const cursor *at, const char *wanted, const char *things, size_t *count,
                   size_t size);

bool cursor_number(const cursor *at, double *number);
/* A whole number within inclusive bounds, however it is written: 4, 4.0 or 4e0. */
bool cursor_whole(const cursor *at, unsigned least, unsigned most, unsigned *number);
/* The same, with bounds up to 2^53. */
bool cursor_large_whole(const cursor *at, uint64_t least, uint64_t most, uint64_t *number);
bool cursor_flag(const cursor *at, bool *flag);
bool cursor_text(const cursor *at, const char **text);
/* A text of up to `longest` characters. */
bool cursor_label(const cursor *at, size_t longest, const char **text);
/* A text that is one of the `known`, which are each a `kind` of thing. It may be in any case, and
 * have a space, a hyphen or nothing for an underscore. */
bool cursor_choice(const cursor *at, const char *kind, const char *const *known, size_t count,
                   size_t *choice);
/* The same, with `aliases` that end in a null entry. */
bool cursor_aliased_choice(const cursor *at, const char *kind, const char *const *known,
                           size_t count, const cursor_alias *aliases, size_t *choice);

/* An item of a list of numbers, which a column vector wraps in a list of its own. */
cursor cursor_entry(const cursor *list, size_t index);
/* The list within a matrix of one row; any other value as it is. */
cursor cursor_row(const cursor *at);
/* A list of numbers, or a matrix of one row or one column. */
bool cursor_numbers(const cursor *at, const double **numbers, size_t *count);
bool cursor_texts(const cursor *at, const char *const **texts, size_t *count);

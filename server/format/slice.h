/* A view of one value within compact JSON that this program wrote. It allocates nothing, where a
 * parsed tree would take twice the size of a result. Damaged text gives absent values. */
#ifndef SERVER_FORMAT_SLICE_H
#define SERVER_FORMAT_SLICE_H

#include "base/buffer.h"

typedef struct {
    const char *start; /* NULL if absent */
    const char *end;   /* of the whole text */
} slice;

slice slice_field(slice object, const char *key);
/* Walk a list with `for (slice item = slice_first(list); item.start; item = slice_next(item))`. */
slice slice_first(slice list);
slice slice_next(slice item);
/* slice_next also walks an object's members. As text, a member is its key. */
slice slice_first_member(slice object);
slice slice_member_value(slice member);
size_t slice_count(slice list);

/* The length of a number's text; 0 for any other value, such as null. */
size_t slice_number_size(slice value);
/* NaN for any other value. */
double slice_number(slice value);
/* Appends a string's content, with a space for each control character. */
void slice_append_text(buffer *out, slice value);

#endif

/* Text as editors and shells save it, turned into plain UTF-8. */
#pragma once

#include "base/fault.h"

/* Fills `out`, which must be empty, with valid UTF-8 that has LF line ends and no NUL. It reads
 * UTF-8, UTF-16 and UTF-32, with or without a byte-order mark, and drops NULs and ^Z at the end.
 * Anything else is `malformed`. After success out->data is not NULL. Free `out` either way. */
bool text_decode(const char *bytes, size_t size, buffer *out, fault *refusal);

/* Refuses UTF-8 `text` as `malformed` at byte `offset`, giving the line and column there.
 * `subject` is what the text should be, such as "JSON". Always returns false. */
bool text_refuse(fault *refusal, const char *subject, const char *text, size_t offset,
                 const char *format, ...) __attribute__((format(printf, 5, 6)));

/* The number of characters in `size` bytes of UTF-8. */
size_t text_characters(const char *text, size_t size);

/* Numbers and names as text. `lead` is the punctuation and the key that come before a value. */
#pragma once

#include "base/buffer.h"

#include <tensorbit/problem.h>

extern const char *const method_names[TB_METHOD_SAMPLES + 1];

/* These append JSON. */
void write_number(buffer *out, const char *lead, double value);
void write_list(buffer *out, const char *lead, const double *values, size_t count);
void write_rows(buffer *out, const char *lead, const double *values, size_t rows, size_t columns);
void write_string(buffer *out, const char *lead, const char *text);
void write_texts(buffer *out, const char *const *texts, size_t count);

/* For the other formats: a space for each control character, and U+FFFD for what is not UTF-8. */
void write_plain(buffer *out, const char *lead, const char *text);

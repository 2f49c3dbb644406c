/* JSON parsing within limits, with messages that name the usual causes of bad syntax. */
#pragma once

#include "base/fault.h"

#include <jansson.h>

/* A parsed list or object takes several times the memory of a number, and counts for that many. */
enum { SYNTAX_MOST_DEPTH = 32, SYNTAX_MOST_VALUES = 1250000, SYNTAX_CONTAINER_VALUES = 4 };

/* Parses text from text_decode, and adds the number of its values to `values`. It refuses, before
 * allocating, to take that past the limit. Returns NULL with the reason in `refusal`. */
json_t *syntax_parse(const buffer *text, size_t *values, fault *refusal);

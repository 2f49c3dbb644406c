/* Lengths of time as people type them. */
#pragma once

#include <stdbool.h>

#define DURATION_LONGEST 1e9 /* seconds, or 32 years: its nanoseconds fit in 64 bits */

/* Reads a plain decimal number that may end in ms, s, m, min, h or d, up to the longest. */
bool duration_read(double *seconds, const char *text);

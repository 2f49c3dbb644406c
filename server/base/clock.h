/* Wall-clock time, in milliseconds since 1970. */
#pragma once

#include <stdint.h>

enum { CLOCK_TEXT_SIZE = 32 };

int64_t clock_now(void);
/* Writes a time as RFC 3339, in UTC. Returns `text`. */
const char *clock_format(char text[CLOCK_TEXT_SIZE], int64_t time);

/* Lengths of time as people type them. */
#ifndef SERVER_BASE_DURATION_H
#define SERVER_BASE_DURATION_H

#include <stdbool.h>

/* Reads a plain decimal number that may end in ms, s, m, min, h or d, up to 1e9 seconds. */
bool duration_read(double *seconds, const char *text);

#endif

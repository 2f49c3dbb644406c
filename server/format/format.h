/* A result's JSON in other forms. Each writer appends whole lines, and sets out->failed if it
 * cannot finish. */
#ifndef SERVER_FORMAT_FORMAT_H
#define SERVER_FORMAT_FORMAT_H

#include "format/slice.h"

/* One row for each point, with exact numbers. */
void format_csv(buffer *out, slice result);
/* Rounded and aligned, for people. */
void format_table(buffer *out, slice result);

#endif

/* Reading numbers from text, in any locale, and data files line by line. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* A run of characters that need not end in a NUL. */
typedef struct {
    const char *at, *end;
} tb_span;

enum { TB_MAX_DIGITS = 400 };

/* Takes an unsigned decimal with an optional exponent, marked by one of `marks`, off the front.
 * False if there is none, or it has over TB_MAX_DIGITS digits. The value may be infinite. */
bool tb_take_decimal(tb_span *text, const char *marks, double *value);

/* Takes the next line, without its end or the blanks around it. False when none is left. */
bool tb_take_line(tb_span *text, tb_span *line);
/* Takes the next word, between blanks, commas, semicolons or quotes; empty if none is left. */
tb_span tb_take_word(tb_span *line);
/* Takes the next word as a finite, signed number, which may have Fortran's D for an exponent. */
bool tb_take_number(tb_span *line, double *value);

/* Whether it is that lower-case word, in any case. */
bool tb_span_is(tb_span text, const char *word);

/* A tape, compiled into the recurrences that extend its power series in time by one order. */
#pragma once

#include "kernels/kernels.h"

/* Of tb_recurrences_compile, without the series. */
double tb_recurrences_bytes(const tb_tape *tape);

/* Fills `steady`, the terms and the dividends. The states, the roots after their rates, and
 * all powers and functions then get whole series. A product or sum that has only one use may be
 * folded into it, and gets its value alone. False without memory. */
bool tb_recurrences_compile(tb_taylor *taylor, tb_arena *arena);

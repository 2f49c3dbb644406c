#include "astro/time/leap_seconds.h"

/* IERS Bulletin C. ERFA's own table is a mutable global, which problems could not differ in. */
static const double built_in_days[TB_KNOWN_LEAPS] = {
    41317, 41499, 41683, 42048, 42413, 42778, 43144, 43509, 43874, 44239,
    44786, 45151, 45516, 46247, 47161, 47892, 48257, 48804, 49169, 49534,
    50083, 50630, 51179, 53736, 54832, 56109, 57204, 57754};

double tb_leap_offset(const tb_leap_seconds *table, double day)
{
    const double *days = table ? table->day : built_in_days;
    size_t i = (table ? table->count : TB_KNOWN_LEAPS) - 1;
    while (i > 0 && days[i] > day) {
        i--;
    }
    return table ? table->offset[i] : TB_FIRST_LEAP_OFFSET + (double)i;
}

/* TAI less UTC. */
#pragma once

#include <tensorbit/epoch.h>

enum {
    TB_FIRST_UTC_DAY = 41317,  /* MJD of 1972, before which UTC had no whole seconds from TAI */
    TB_FIRST_LEAP_OFFSET = 10, /* s, on that day */
    TB_KNOWN_LEAPS = 28,       /* rows, to 2017 */
    TB_MOST_LEAPS = 256,       /* room for centuries at that rate */
};

struct tb_leap_seconds {
    size_t count;
    double day[TB_MOST_LEAPS]; /* from which offset[i] holds */
    double offset[TB_MOST_LEAPS];
};

/* On the UTC day of that Modified Julian Date; before the table, its first value. */
double tb_leap_offset(const tb_leap_seconds *table, double day);

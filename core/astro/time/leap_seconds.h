/* TAI less UTC. */
#ifndef TB_TIME_LEAP_SECONDS_H
#define TB_TIME_LEAP_SECONDS_H

#include <tensorbit/epoch.h>

enum { TB_FIRST_UTC_DAY = 41317 }; /* 1972, before which UTC had no whole seconds from TAI */

/* On the UTC day of that Modified Julian Date; before the table, its first value. */
double tb_leap_offset(const tb_leap_seconds *table, double day);

#endif

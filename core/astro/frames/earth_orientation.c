#include "astro/frames/earth_orientation.h"

#include "astro/time/leap_seconds.h"
#include "base/numeric.h"

#include <erfam.h>
#include <stdio.h>

static const double held_days =
    100; /* outside a file, beyond which UT1 = UTC is the better guess */
static const double edge_days =
    1e-4; /* outside a file, that pass for its end: a few leap seconds */

/* As a Modified Julian Date in UTC, to within a second. */
static double day_at(const tb_orbit *orbit, double t)
{
    const double day = orbit->epoch.day - ERFA_DJM0 + orbit->epoch.fraction;
    return day + (t - tb_leap_offset(orbit->leap_seconds, day)) / ERFA_DAYSEC;
}

static double days_outside(const tb_orientation *table, double day)
{
    return table ? tb_max(tb_max(table->first_day - day,
                                 day - table->first_day - (double)(table->count - 1)),
                          0)
                 : INFINITY;
}

tb_earth_state tb_earth_state_at(const tb_orbit *orbit, double t)
{
    const tb_orientation *table = orbit->orientation;
    if (days_outside(table, day_at(orbit, 0)) > held_days) {
        return (tb_earth_state){.ut1_less_tai =
                                    -tb_leap_offset(orbit->leap_seconds, day_at(orbit, 0) + 1e-9)};
    }
    const double place =
        tb_clamp(day_at(orbit, t) - table->first_day, 0, (double)(table->count - 1));
    const size_t before = (size_t)tb_min(place, (double)(table->count - 2));
    double sum[TB_ORIENTATION_VALUES] = {0};
    for (size_t k = before; k <= before + 1; k++) {
        const double weight = 1 - fabs(place - (double)k);
        for (int v = 0; v < TB_ORIENTATION_VALUES; v++) {
            sum[v] += weight * table->days[k][v];
        }
        sum[TB_UT1] -= weight * tb_leap_offset(orbit->leap_seconds, table->first_day + (double)k);
    }
    return (tb_earth_state){sum[TB_UT1],
                            sum[TB_POLE_X] * ERFA_DAS2R,
                            sum[TB_POLE_Y] * ERFA_DAS2R,
                            sum[TB_POLE_DX] * ERFA_DMAS2R,
                            sum[TB_POLE_DY] * ERFA_DMAS2R,
                            true};
}

bool tb_orientation_warning(tb_warning *warning, const tb_orbit *orbit, double from, double to)
{
    const tb_orientation *table = orbit->orientation;
    const double outside =
        tb_max(days_outside(table, day_at(orbit, from)), days_outside(table, day_at(orbit, to)));
    *warning = (tb_warning){.code = "default_data"};
    if (!table) {
        snprintf(warning->detail, sizeof warning->detail,
                 "With no `orientation` file, UT1 is taken as UTC and there is no polar motion, "
                 "which can turn the Earth by 400 m at the equator. Upload an IERS finals2000A "
                 "file and name it.");
    } else {
        snprintf(warning->detail, sizeof warning->detail,
                 "The span goes %.1f days outside the `orientation` file, which covers MJD %.0f to "
                 "%.0f. There, %s. Use a file that covers it.",
                 outside, table->first_day, table->first_day + (double)(table->count - 1),
                 tb_earth_state_at(orbit, 0).measured
                     ? "its nearest values are held"
                     : "UT1 is taken as UTC, with no polar motion");
    }
    return outside > edge_days;
}

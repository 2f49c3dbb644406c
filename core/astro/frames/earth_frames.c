/* ITRF follows the IERS 2010 conventions. MOD, TOD and TEME are the IAU 1976/1980 frames, as
 * Vallado, Seago and Seidelmann (AAS 06-134) relate them. */
#include "astro/frames/earth_frames.h"

#include "astro/time/leap_seconds.h"
#include "base/numeric.h"

#include <erfa.h>
#include <erfam.h>
#include <stdio.h>

static const double held_days =
    100; /* outside a file, beyond which UT1 = UTC is the better guess */
static const double edge_days =
    1e-4; /* outside a file, that pass for its end: a few leap seconds */
/* rad/s: the 1.00273781191135448 turns a day of the Earth rotation angle. */
static const double rotation_rate = 7.292115146706979e-5;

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

tb_epoch tb_terrestrial_time(const tb_orbit *orbit, double t)
{
    return tb_epoch_after(tb_epoch_after(orbit->epoch, t), ERFA_TTMTAI);
}

static void find_bias(double bias[3][3])
{
    double precession[3][3];
    double both[3][3];
    eraBp00(ERFA_DJ00, 0, bias, precession, both);
}

/* With no measurements, the classical chain from EME2000, as other tools have it. */
static void classical(double matrix[3][3], tb_frame frame, tb_epoch tt)
{
    double step[3][3];
    find_bias(matrix);
    eraPmat76(tt.day, tt.fraction, step);
    eraRxr(step, matrix, matrix);
    if (frame != TB_MOD) {
        eraNutm80(tt.day, tt.fraction, step);
        eraRxr(step, matrix, matrix);
    }
    if (frame == TB_TEME) {
        eraRz(eraEqeq94(tt.day, tt.fraction), matrix);
    }
}

/* With them, TEME and TOD are reached back from the Earth, by mean and apparent sidereal time. */
static double sidereal_time(tb_frame frame, tb_epoch ut1, tb_epoch tt)
{
    return frame == TB_ITRF ? 0
                            : eraGmst82(ut1.day, ut1.fraction) +
                                  (frame == TB_TOD ? eraEqeq94(tt.day, tt.fraction) : 0);
}

tb_attitude tb_attitude_from_pole(const tb_orbit *orbit, tb_frame frame, double t,
                                  const double pole[3])
{
    const tb_epoch tt = tb_terrestrial_time(orbit, t);
    const tb_earth_state earth = tb_earth_state_at(orbit, t);
    const tb_epoch ut1 = tb_epoch_after(tb_epoch_after(orbit->epoch, t), earth.ut1_less_tai);
    tb_attitude out = {0};
    if (frame != TB_ITRF && !earth.measured) {
        classical(out.matrix, frame, tt);
    } else if (frame == TB_MOD) {
        /* The measured pole takes up the frame bias, so precession starts from GCRF. */
        eraPmat76(tt.day, tt.fraction, out.matrix);
    } else {
        eraC2ixys(pole[0] + earth.dx, pole[1] + earth.dy, pole[2], out.matrix);
        eraRz(eraEra00(ut1.day, ut1.fraction) - sidereal_time(frame, ut1, tt), out.matrix);
    }
    if (frame == TB_ITRF) {
        double wobble[3][3];
        eraPom00(earth.x, earth.y, eraSp00(tt.day, tt.fraction), wobble);
        eraRxr(wobble, out.matrix, out.matrix);
        eraRxp(wobble, (double[]){0, 0, rotation_rate}, out.spin);
    }
    return out;
}

tb_attitude tb_frame_attitude(const tb_orbit *orbit, tb_frame frame, double t)
{
    tb_attitude out = {0};
    if (frame == TB_EME2000) {
        find_bias(out.matrix);
    } else {
        const tb_epoch tt = tb_terrestrial_time(orbit, t);
        double pole[3];
        eraXys06a(tt.day, tt.fraction, &pole[0], &pole[1], &pole[2]);
        out = tb_attitude_from_pole(orbit, frame, t, pole);
    }
    return out;
}

/* ITRF follows the IERS 2010 conventions. MOD, TOD and TEME are the IAU 1976/1980 frames, as
 * Vallado, Seago and Seidelmann (AAS 06-134) relate them. */
#include "astro/frames/earth_frames.h"

#include "astro/frames/earth_orientation.h"

#include <erfa.h>
#include <erfam.h>

/* rad/s: the 1.00273781191135448 turns a day of the Earth rotation angle. */
static const double rotation_rate = 7.292115146706979e-5;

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

/* The Earth's measured orientation and its frames, as functions of time. */
#pragma once

#include <tensorbit/orbit.h>

/* UT1 less UTC in s, polar motion in arcseconds, and the pole's corrections in milliarcseconds. */
enum { TB_UT1, TB_POLE_X, TB_POLE_Y, TB_POLE_DX, TB_POLE_DY, TB_ORIENTATION_VALUES };

struct tb_orientation {
    double first_day; /* MJD */
    size_t count;     /* at least 2 */
    double days[][TB_ORIENTATION_VALUES];
};

/* Angles are in radians. */
typedef struct {
    double ut1_less_tai; /* s */
    double x, y;         /* polar motion */
    double dx, dy;       /* corrections to the IAU 2006/2000A pole */
    bool measured;       /* false where there is no file to speak of */
} tb_earth_state;

/* Linear between days, and held beyond the file's ends. With no file, or an epoch far outside it,
 * the pole is the model's and UT1 is UTC as of the epoch. So there is no jump within a problem. */
tb_earth_state tb_earth_state_at(const tb_orbit *orbit, double t);

/* Fills `warning` and returns true if the Earth's orientation, which matters to the caller over
 * that span, is not in the orbit's file for all of it, or there is no file. */
bool tb_orientation_warning(tb_warning *warning, const tb_orbit *orbit, double from, double to);

/* A position in the frame is matrix r, and a velocity is matrix v - spin x (matrix r), with r and
 * v in GCRF. By convention only ITRF has a spin. */
typedef struct {
    double matrix[3][3];
    double spin[3]; /* rad/s, in the frame's own axes */
} tb_attitude;

/* For TB_EME2000 to TB_MOD, at `t` seconds from the orbit's epoch. */
tb_attitude tb_frame_attitude(const tb_orbit *orbit, tb_frame frame, double t);

/* A two-part Julian date in TT, `t` seconds from the orbit's epoch. */
tb_epoch tb_terrestrial_time(const tb_orbit *orbit, double t);

/* The same, for a caller that has summed the costly series: `pole` is X, Y and s of the IAU
 * 2006/2000A model at t. */
tb_attitude tb_attitude_from_pole(const tb_orbit *orbit, tb_frame frame, double t,
                                  const double pole[3]);

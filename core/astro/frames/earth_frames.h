/* The Earth's frames, as functions of time. */
#ifndef TB_FRAMES_EARTH_FRAMES_H
#define TB_FRAMES_EARTH_FRAMES_H

#include <tensorbit/orbit.h>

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

#endif

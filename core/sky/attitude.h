/* The inside of tb_frame_attitude, for a caller that has the costly series already. */
#ifndef TB_SKY_ATTITUDE_H
#define TB_SKY_ATTITUDE_H

#include "sky/sky.h"

/* A two-part Julian date in TT, `t` seconds from the orbit's epoch. */
tb_epoch tb_terrestrial_time(const tb_orbit *orbit, double t);

/* `pole` is X, Y and s of the IAU 2006/2000A model at t. */
tb_attitude tb_attitude_from_pole(const tb_orbit *orbit, tb_frame frame, double t,
                                  const double pole[3]);

#endif

/* Manoeuvres, as expression text. */
#ifndef TB_ORBIT_MANOEUVRES_H
#define TB_ORBIT_MANOEUVRES_H

#include "astro/frames/axes.h"

/* Brings each one's parameters and switches, and defines the vector _thrust and, if there is a
 * parameter `mass`, _mass. That mass is the one at `start`. `backward` says that some point lies
 * before the start, so that impulses may have to be undone. */
void tb_write_manoeuvres(tb_builder *builder, const tb_orbit *orbit, double start, bool backward);

#endif

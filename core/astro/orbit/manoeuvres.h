/* Manoeuvres, as expression text. */
#ifndef TB_ORBIT_MANOEUVRES_H
#define TB_ORBIT_MANOEUVRES_H

#include "astro/forces/environment.h"

/* Brings each one's parameters and switches, and defines the vector _thrust and, if there is a
 * parameter `mass`, _mass. That mass is the one at `start`. */
void tb_write_manoeuvres(tb_environment *environment, double start);

#endif

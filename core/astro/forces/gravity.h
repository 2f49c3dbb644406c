/* Gravity beyond the centre's point mass: its field and the third bodies. */
#ifndef TB_FORCES_GRAVITY_H
#define TB_FORCES_GRAVITY_H

#include "astro/forces/environment.h"

/* Reads a name such as C_2_0. False for any other, or with needless zeros. */
bool tb_read_harmonic_name(tb_builder *builder, const char *name, unsigned *n, unsigned *m);

/* J2 times the square of the field's radius, in km^2; 0 below degree 2. */
double tb_oblateness(const tb_orbit *orbit);

/* Returns the signed text of that acceleration, or "". A coefficient is a parameter, such as C_2_0,
 * if the builder has one of that name. `*series` is the field's, if there is one, and lasts as long
 * as the builder. */
const char *tb_write_gravity(tb_environment *environment, const tb_harmonics **series);

#endif

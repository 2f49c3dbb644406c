/* Forces, as expression text. Each gives an acceleration in km/s^2, and brings the
 * parameters that it needs. docs/forces.md gives the models and their sources. */
#ifndef TB_FORCES_FORCES_H
#define TB_FORCES_FORCES_H

#include "astro/builder/builder.h"

#include <tensorbit/orbit.h>

/* The Earth's built-in field, to TB_BUILT_IN_DEGREE, in `arena`. NULL without memory. */
const tb_gravity_field *tb_built_in_field(tb_arena *arena);

/* Reads a name such as C_2_0. False for any other, or with needless zeros. */
bool tb_read_harmonic_name(tb_builder *builder, const char *name, unsigned *n, unsigned *m);

/* These two add terms to the native sum of all attraction but the central point mass's. */

/* The orbit's field, in the body's axes. It uses the parameter mu. A coefficient is a parameter,
 * such as C_2_0 or S_3_1, if the builder has one of that name, and otherwise the field's number.
 * Returns the field's series, which lasts as long as the builder; NULL without memory. */
const tb_harmonics *tb_add_harmonics(tb_builder *builder, const tb_orbit *orbit);
/* The body at the vector "_sun" or "_moon", in the axes of that matrix, or with NULL the
 * integration's. Returns the signed text of the rest, in the integration's axes: less its pull on
 * the Earth. */
const char *tb_add_third_body(tb_builder *builder, bool sun, const char *axes);

/* Refuses unless the parameter is given and is not negative. `meaning` is as for
 * tb_builder_require.
 */
static inline void tb_require_size(tb_builder *builder, const char *name, const char *meaning)
{
    if (tb_builder_require(builder, name, meaning) < 0) {
        tb_builder_refuse(builder, tb_text(builder, "/parameters/%s", name),
                          "`%s` cannot be negative. It is %s.", name, meaning);
    }
}

/* These two define the vector `out`. They may use _r, _v, _sun, _mass (kg), _altitude (km above the
 * ellipsoid), _pole (the Earth's axis, a constant unit vector) and t. They stay smooth down to an
 * altitude of -30 km. */
void tb_write_drag(tb_builder *builder, const char *out);
void tb_write_radiation(tb_builder *builder, const char *out);

#endif

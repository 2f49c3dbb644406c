/* Forces, as text for a script. Each defines a vector of acceleration in km/s^2, and brings the
 * parameters that it needs. docs/forces.md gives the models and their sources. */
#ifndef TB_FORCES_FORCES_H
#define TB_FORCES_FORCES_H

#include "forces/script.h"

#include <tensorbit/orbit.h>

/* The Earth's built-in field, to TB_BUILT_IN_DEGREE, in `arena`. NULL without memory. */
const tb_gravity_field *tb_built_in_field(tb_arena *arena);

/* `out` is the field's pull less that of its point mass, at `position`, both in the body's axes.
 * It uses the parameter mu, and _r2, the square of the distance. A coefficient is a parameter, such
 * as C_2_0 or S_3_1, if the script has one of that name, and otherwise the field's number. */
void tb_write_harmonics(tb_script *script, const char *out, const char *position,
                        const tb_gravity_field *field, unsigned degree, unsigned order);

/* The pull of the body at the vector "_sun" or "_moon", less its pull on the Earth. */
void tb_write_third_body(tb_script *script, const char *out, bool sun);

/* Refuses unless the parameter is given and is not negative. `meaning` is as for tb_script_require.
 */
static inline void tb_require_size(tb_script *script, const char *name, const char *meaning)
{
    if (tb_script_require(script, name, meaning) < 0) {
        tb_script_refuse(script, tb_text(script, "/parameters/%s", name),
                         "`%s` cannot be negative. It is %s.", name, meaning);
    }
}

/* These two may use _r, _v, _sun, _mass (kg), _altitude (km above the ellipsoid), _pole (the
 * Earth's axis, a constant unit vector) and t. They stay smooth down to an altitude of -30 km. */
void tb_write_drag(tb_script *script, const char *out);
void tb_write_radiation(tb_script *script, const char *out);

#endif

/* The atmosphere's density, as expression text. */
#ifndef TB_BODIES_EARTH_ATMOSPHERE_H
#define TB_BODIES_EARTH_ATMOSPHERE_H

#include "astro/builder/builder.h"

/* Defines `out`, in kg/m^3, from what forces.h lets drag use, and brings the parameters of solar
 * activity. */
void tb_write_density(tb_builder *builder, const char *out);

#endif

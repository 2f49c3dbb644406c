/* The atmosphere's density, as expression text. */
#ifndef TB_BODIES_EARTH_ATMOSPHERE_H
#define TB_BODIES_EARTH_ATMOSPHERE_H

#include "astro/builder/builder.h"

/* f107 and ap. */
extern const tb_parameter_info tb_solar_activity[];

/* As tb_body_model.write_density. It uses _altitude alone. */
void tb_write_earth_density(tb_builder *builder, const char *out);

#endif

#include "astro/bodies/body.h"

#include "astro/bodies/earth_atmosphere.h"
#include "astro/frames/earth_frames.h"

#include <string.h>

static const double spin_rate = 7.292115e-5; /* rad/s, of WGS 84 */

/* JGM-3: Tapley and others, Journal of Geophysical Research 101 (1996). */
static const tb_harmonic jgm3[] = {
    {1, 0, 0, 0},
    {0, 0, 0, 0},
    {0, 0, 0, 0},
    {-0.000484169548456, 0, 4.66e-11, 0},
    {-1.8698764e-10, 1.1952801e-09, 0, 0},
    {2.43926074866e-06, -1.40026639759e-06, 3.655e-11, 3.709e-11},
    {9.57170590888e-07, 0, 3.599e-11, 0},
    {2.03013720555e-06, 2.48130798256e-07, 1.153e-10, 1.152e-10},
    {9.04706341273e-07, -6.18922846478e-07, 9.378e-11, 9.375e-11},
    {7.21144939823e-07, 1.41420398474e-06, 5.755e-11, 5.72e-11},
    {5.39777068357e-07, 0, 1.339e-10, 0},
    {-5.36243554299e-07, -4.73772370616e-07, 8.693e-11, 8.734e-11},
    {3.50670156459e-07, 6.62571345943e-07, 1.559e-10, 1.56e-10},
    {9.90868905774e-07, -2.00987354847e-07, 7.94e-11, 7.942e-11},
    {-1.88481367425e-07, 3.08848036904e-07, 7.217e-11, 7.228e-11},
};

static const tb_gravity_field field = {.mu = 398600.4415,
                                       .radius = 6378.1363,
                                       .degree = TB_BUILT_IN_DEGREE,
                                       .harmonics = (tb_harmonic *)jgm3};

static const tb_warning few_terms = {
    "default_data", "With no gravity `file`, the Earth's field is a few built-in terms of "
                    "low degree. Upload an ICGEM file and name it for a full field."};

/* The true pole of date, which drifts by 20 arcseconds a year. */
static tb_rotation rotation(tb_builder *builder, const tb_orbit *orbit, double t)
{
    (void)builder;
    const tb_attitude of_date = tb_frame_attitude(orbit, TB_TOD, t);
    tb_rotation out = {.rate = spin_rate};
    memcpy(out.pole, of_date.matrix[2], sizeof out.pole);
    return out;
}

const tb_body_model tb_earth = {
    .info = {.name = "earth",
             .centre = "EARTH",
             .description = "An Earth orbit under a gravity field, the Sun, the Moon, drag "
                            "and radiation pressure, in km, s and kg.",
             .frame = TB_GCRF,
             .is_dated = true,
             .built_in_degree = TB_BUILT_IN_DEGREE,
             .parameters = tb_solar_activity},
    .mu = 398600.435507, /* DE440 */
    .field = &field,
    .field_warning = &few_terms,
    .frames = 1U << TB_GCRF | 1U << TB_EME2000 | 1U << TB_ITRF | 1U << TB_TEME | 1U << TB_TOD |
              1U << TB_MOD,
    .fixed_frame = TB_ITRF,
    .rotation = rotation,
    .radius = 6378.137, /* WGS 84, as is the flattening */
    .flattening = 1 / 298.257223563,
    .write_density = tb_write_earth_density,
    .undisturbed_radius = 1e5, /* a quarter of the way to the Moon */
};

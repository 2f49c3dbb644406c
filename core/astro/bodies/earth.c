#include "astro/bodies/body.h"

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

/* The air is the mean of NRLMSISE-00 (Picone, Hedin, Drob and Aikin, Journal of Geophysical
 * Research 107, 2002) over the globe, the day and the year, as tools/fit_atmosphere.py fits it.
 *
 * Log density is a straight line in height with rounded corners, so it is analytic at every height
 * and stays straight beyond the fit. Each corner's size is a polynomial in solar activity. */
enum { TERMS = 9 };

/* _flux and _storm stay between -1 and 1, which keeps a far draw of f107 or ap tame. */
static const char *const terms[TERMS] = {"1",        "_flux",        "_flux^2",
                                         "_flux^3",  "_storm",       "_storm^2",
                                         "_storm^3", "_flux*_storm", "_flux^2*_storm"};

static const double log_offset = -0.5922332875; /* the logarithm of kg/m^3 */
static const double log_slope = -0.1020598398;  /* per km */
static const struct {
    double height, width; /* km */
    double size[TERMS];
} corners[] = {
    {13, 8, {-0.045669407}},
    {40, 20, {0.066635142}},
    {65, 25, {-0.061370618}},
    {90,
     15,
     {-0.022377494, -0.01226277, -0.013839453, 0.012600222, -0.012838479, 0.014347363, -0.033717012,
      -0.0025240903, 0.0090672303}},
    {108,
     12,
     {0.018802856, 0.027247145, 0.023242072, -0.020302702, 0.037242873, -0.043596948, 0.09889552,
      0.0024919123, -0.01754205}},
    {122,
     14,
     {0.063216551, -0.010801913, 0.010113774, 0.029668227, -0.026188843, 0.030782812, -0.06876743,
      -0.00012253591, 0.011919569}},
    {160,
     50,
     {0.019608612, 0.01115526, -0.032703683, -0.043378962, 0.0038884694, -0.0043035347, 0.009604878,
      -0.0049373757, -0.0064393364}},
    {250,
     100,
     {0.002290672, -0.016823179, 0.019298195, 0.057685794, -0.0023257563, 0.00033504655,
      -0.0045188211, 0.0074495333, 0.018349001}},
    {400,
     160,
     {0.003354072, 0.024857582, -0.037547755, -0.11064263, 0.0027113447, 0.0024361522, 0.0017974984,
      -0.014094232, -0.035862127}},
    {550,
     200,
     {-0.0032702782, -0.033719645, 0.071760461, 0.11035274, -0.0036299463, 0.0015026337,
      -0.0040797402, 0.022772022, 0.023001473}},
    {750,
     250,
     {0.0076721664, 0.0072124263, -0.051977099, -0.041752009, 0.00045470728, -0.00097675679,
      0.00086244453, -0.013918243, -0.0017228092}},
    {1100,
     500,
     {0.00067009024, 0.0020709034, 0.01484369, 0.0085171754, 0.0007694795, -0.00045341341,
      -0.0010964191, 0.0043641854, -0.00085595158}},
    {2000,
     1000,
     {0.0010885504, 0.0010641915, -0.0031902009, -0.0027478544, -8.3849068e-05, -7.3354709e-05,
      0.001019081, -0.0014811759, 8.5000607e-05}},
};

/* The defaults are moderate activity, on which the fit is centred. */
static const tb_parameter_info solar_activity[] = {
    {"f107", 150, "the solar flux at 10.7 cm, in solar flux units", false},
    {"ap", 15, "the daily geomagnetic index", false},
    {0},
};

static void offer_activity(tb_builder *builder)
{
    const double f107 = tb_builder_declare(builder, &solar_activity[0]);
    const double ap = tb_builder_declare(builder, &solar_activity[1]);
    if (!(f107 >= 60 && f107 <= 260)) {
        tb_builder_refuse(
            builder, "/parameters/f107",
            "The density model holds for f107 from 60 to 260 solar flux units. Beyond "
            "that, take the nearer limit and set `density_scale`.");
    }
    if (!(ap >= 0 && ap <= 200)) {
        tb_builder_refuse(builder, "/parameters/ap",
                          "The density model holds for ap from 0 to 200. Beyond that, take 200 and "
                          "set `density_scale`.");
    }
    tb_define(builder, "_flux", "(f107-150)/(f107+150)");
    tb_define(builder, "_storm", "(ap-15)/(ap+60)");
}

static const char *write_size(tb_builder *builder, const double *size)
{
    const char *sum = "0";
    for (int i = 0; i < TERMS && size[i] != 0; i++) {
        sum = tb_text(builder, "%s+%s*(%s)", sum, tb_number(builder, size[i]), terms[i]);
    }
    return sum;
}

static void write_density(tb_builder *builder, const char *out)
{
    offer_activity(builder);
    for (size_t k = 0; k < sizeof corners / sizeof *corners; k++) {
        const tb_native_function ramp = {
            .kind = TB_NATIVE_RAMP, .corner = corners[k].height, .width = corners[k].width};
        tb_builder_add_term(
            builder, (struct tb_native_text){.function = ramp,
                                             .factor = write_size(builder, corners[k].size)});
    }
    tb_define_native(builder, "_bends", "_altitude", 1);
    tb_define(builder, out, "exp(%s+%s*_altitude+_bends)", tb_number(builder, log_offset),
              tb_number(builder, log_slope));
}

const tb_body_model tb_earth = {
    .info = {.name = "earth",
             .centre = "EARTH",
             .description = "An Earth orbit under a gravity field, the Sun, the Moon, drag "
                            "and radiation pressure, in km, s and kg.",
             .frame = TB_GCRF,
             .is_dated = true,
             .built_in_degree = TB_BUILT_IN_DEGREE,
             .parameters = solar_activity},
    .mu = 398600.435507, /* DE440 */
    .field = &field,
    .field_warning = &few_terms,
    .frames = 1U << TB_GCRF | 1U << TB_EME2000 | 1U << TB_ITRF | 1U << TB_TEME | 1U << TB_TOD |
              1U << TB_MOD,
    .fixed_frame = TB_ITRF,
    .rotation = rotation,
    .radius = 6378.137, /* WGS 84, as is the flattening */
    .flattening = 1 / 298.257223563,
    .write_density = write_density,
    .undisturbed_radius = 1e5, /* a quarter of the way to the Moon */
};

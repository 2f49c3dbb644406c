#include "distributions/families/family.h"

static tb_status summarise(tb_summary *summary, const double *fields, tb_error *error)
{
    (void)error;
    *summary = (tb_summary){.sigma = fields[0], .mean = fields[1], .shape.family = TB_NORMAL};
    return TB_OK;
}

static void raw_moments(mpfr_ptr moments, unsigned degree, const double *shape, mpfr_ptr scratch)
{
    (void)shape, (void)scratch;
    for (unsigned k = 2; k <= degree; k += 2) {
        mpfr_mul_ui(moments + k, moments + k - 2, k - 1, MPFR_RNDN);
    }
}

static tb_tails tails(const tb_variate *variate, double offset)
{
    (void)variate;
    return tb_normal_integral(offset);
}

/* The halves get a family of their own, since unlike normals they cannot be rotated. */
static void split(tb_split_part parts[2], const tb_law *law)
{
    (void)law;
    const double mean = sqrt(2 / M_PI), sigma = sqrt(1 - 2 / M_PI);
    const tb_law lower = {.family = TB_TRUNCATED_NORMAL, .fields = {1, 0, -INFINITY, 0}};
    const tb_law upper = {.family = TB_TRUNCATED_NORMAL, .fields = {1, 0, 0, INFINITY}};
    parts[0] = (tb_split_part){lower, 0.5, -mean, sigma};
    parts[1] = (tb_split_part){upper, 0.5, mean, sigma};
}

static double draw(const tb_variate *variate, tb_random *random)
{
    (void)variate;
    return tb_random_normal(random);
}

const tb_family_entry tb_normal_family = {
    .info = {.name = "normal",
             .aliases = {"gaussian", "gauss", "norm"},
             .fields = {{"sigma", TB_FIELD_NOT_NEGATIVE, .example = 1},
                        {"mean", TB_FIELD_FINITE, .optional = true}}},
    .summarise = summarise,
    .raw_moments = raw_moments,
    .tails = tails,
    .split = split,
    .draw = draw,
};

#include "distributions/families/family.h"

#define ROOT_TWO 1.41421356237309504880L

static tb_status summarise(tb_summary *summary, const double *fields, tb_error *error)
{
    (void)error;
    *summary = (tb_summary){.sigma = fields[0], .mean = fields[1], .shape.family = TB_LAPLACE};
    return TB_OK;
}

/* With density exp(-|x|) / 2, an even moment is k!. */
static void raw_moments(mpfr_ptr moments, unsigned degree, const double *shape, mpfr_ptr scratch)
{
    (void)shape, (void)scratch;
    for (unsigned long k = 2; k <= degree; k += 2) {
        mpfr_mul_ui(moments + k, moments + k - 2, k * (k - 1), MPFR_RNDN);
    }
}

static tb_tails tails(const tb_variate *variate, double offset)
{
    (void)variate;
    const double far = exp(-M_SQRT2 * fabs(offset)) / 2;
    return offset < 0 ? (tb_tails){far, 1 - far} : (tb_tails){1 - far, far};
}

static long double log_density(const tb_variate *variate, const tb_abscissa *at)
{
    (void)variate;
    return -ROOT_TWO * fabsl(at->offset);
}

static double draw(const tb_variate *variate, tb_random *random)
{
    const double u = tb_draw_uniform(variate, random);
    return copysign(M_SQRT1_2 * log(fabs(u)), u);
}

const tb_family_entry tb_laplace_family = {
    .info = {.name = "laplace",
             .aliases = {"laplacian"},
             .fields = {{"sigma", TB_FIELD_NOT_NEGATIVE, .example = 1},
                        {"mean", TB_FIELD_FINITE, .optional = true}}},
    .summarise = summarise,
    .raw_moments = raw_moments,
    .tails = tails,
    .log_density = log_density,
    .draw = draw,
};

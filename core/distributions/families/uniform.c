#include "distributions/families/family.h"

static tb_status summarise(tb_summary *summary, const double *fields, tb_error *error)
{
    const double lower = fields[0], upper = fields[1];
    summary->mean = lower / 2 + upper / 2;
    summary->sigma = (upper / 2 - lower / 2) / sqrt(3);
    summary->shape.family = TB_UNIFORM;
    return tb_check_bounds(lower, upper, error);
}

/* On [-1, 1]. */
static void raw_moments(mpfr_ptr moments, unsigned degree, const double *shape, mpfr_ptr scratch)
{
    (void)shape, (void)scratch;
    for (unsigned k = 2; k <= degree; k += 2) {
        mpfr_div_ui(moments + k, moments, k + 1, MPFR_RNDN);
    }
}

/* On [-1, 1]. */
static void set_variate(tb_variate *variate)
{
    variate->sigma = 1 / sqrt(3);
    variate->least = -1;
    variate->most = 1;
}

static tb_tails tails(const tb_variate *variate, double offset)
{
    (void)variate;
    return (tb_tails){(1 + offset) / 2, (1 - offset) / 2};
}

static void split(tb_split_part parts[2], const tb_law *law)
{
    parts[0] = (tb_split_part){*law, 0.5, -sqrt(3) / 2, 0.5};
    parts[1] = (tb_split_part){*law, 0.5, sqrt(3) / 2, 0.5};
}

const tb_family_entry tb_uniform_family = {
    .info = {.name = "uniform",
             .aliases = {"rectangular"},
             .fields = {{"lower", TB_FIELD_FINITE, .example = -1},
                        {"upper", TB_FIELD_FINITE, .example = 1},
                        {"half_width", TB_FIELD_OTHER, .optional = true}}},
    .summarise = summarise,
    .raw_moments = raw_moments,
    .set_variate = set_variate,
    .tails = tails,
    .split = split,
    .draw = tb_draw_uniform,
};

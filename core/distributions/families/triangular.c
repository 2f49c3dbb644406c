#include "distributions/families/family.h"

#include "base/error.h"

static tb_status summarise(tb_summary *summary, const double *fields, tb_error *error)
{
    const double lower = fields[0], mode = fields[1], upper = fields[2];
    TB_TRY(tb_check_bounds(lower, upper, error));
    if (mode < lower || mode > upper) {
        return TB_REFUSE(
            error, "/mode",
            "\"mode\" is %.15g. Put it between \"lower\" (%.15g) and \"upper\" (%.15g).", mode,
            lower, upper);
    }
    const double width = upper - lower;
    const double peak = width > 0 ? (mode - lower) / width : 0;
    summary->mean = mode + ((lower - mode) + (upper - mode)) / 3;
    summary->sigma = width * sqrt((1 - peak + peak * peak) / 18);
    summary->shape = (tb_family_shape){TB_TRIANGULAR, {peak}, 1};
    return TB_OK;
}

/* On [0, 1] with its mode at c: 2 (1 + c + ... + c^k) / ((k + 1)(k + 2)). */
static void raw_moments(mpfr_ptr moments, unsigned degree, const double *shape, mpfr_ptr scratch)
{
    mpfr_ptr sum = scratch;
    mpfr_set_ui(sum, 1, MPFR_RNDN);
    for (unsigned k = 1; k <= degree; k++) {
        mpfr_mul_d(sum, sum, shape[0], MPFR_RNDN);
        mpfr_add_ui(sum, sum, 1, MPFR_RNDN);
        mpfr_div_ui(moments + k, sum, (k + 1) * (k + 2) / 2, MPFR_RNDN);
    }
}

/* On [0, 1]. */
static void set_variate(tb_variate *variate)
{
    const double peak = variate->shape.numbers[0];
    variate->centre = (1 + peak) / 3;
    variate->sigma = sqrt((1 - peak + peak * peak) / 18);
    variate->least = 0;
    variate->most = 1;
    variate->end_powers[0] = variate->end_powers[1] = 2;
    variate->kink = peak;
}

static tb_tails tails(const tb_variate *variate, double offset)
{
    const double peak = variate->shape.numbers[0], x = offset, y = 1 - offset;
    if (x < peak) {
        return (tb_tails){x * x / peak, 1 - peak + (peak - x) * (peak + x) / peak};
    }
    return (tb_tails){peak + (x - peak) * (1 - peak + y) / (1 - peak), y * y / (1 - peak)};
}

static long double log_density(const tb_variate *variate, const tb_abscissa *at)
{
    const long double peak = variate->shape.numbers[0];
    return logl(peak == 1 || at->above_least < peak ? at->above_least / peak
                                                    : at->below_most / (1 - peak));
}

static double draw(const tb_variate *variate, tb_random *random)
{
    const double peak = variate->shape.numbers[0], u = tb_random_uniform(random);
    return u < peak ? sqrt(u * peak) : 1 - sqrt((1 - u) * (1 - peak));
}

const tb_family_entry tb_triangular_family = {
    .info = {.name = "triangular",
             .aliases = {"triangle"},
             .fields = {{"lower", TB_FIELD_FINITE, .example = -1},
                        {"mode", TB_FIELD_FINITE, .example = 0},
                        {"upper", TB_FIELD_FINITE, .example = 1}}},
    .summarise = summarise,
    .raw_moments = raw_moments,
    .set_variate = set_variate,
    .tails = tails,
    .log_density = log_density,
    .draw = draw,
};

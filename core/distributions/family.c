#include "distributions/family.h"

#include "base/error.h"
#include "distributions/continuous.h"
#include "distributions/density.h"
#include "distributions/discrete.h"
#include "distributions/given_moments.h"
#include "distributions/mgf.h"
#include "distributions/tails.h"
#include "distributions/truncated_normal.h"

#include <math.h>

static const tb_family_entry families[] = {
    [TB_DEGENERATE] = {.name = "degenerate",
                       .fields = {{"value", TB_FIELD_FINITE}},
                       .summarise = tb_degenerate_summarise},
    [TB_UNIFORM] = {.name = "uniform",
                    .fields = {{"lower", TB_FIELD_FINITE}, {"upper", TB_FIELD_FINITE}},
                    .summarise = tb_uniform_summarise,
                    .raw_moments = tb_uniform_moments,
                    .frame = tb_uniform_frame,
                    .tails = tb_uniform_tails},
    [TB_NORMAL] = {.name = "normal",
                   .fields = {{"sigma", TB_FIELD_NOT_NEGATIVE}, {"mean", TB_FIELD_FINITE}},
                   .summarise = tb_normal_summarise,
                   .raw_moments = tb_normal_moments,
                   .tails = tb_normal_tails},
    [TB_LAPLACE] = {.name = "laplace",
                    .fields = {{"sigma", TB_FIELD_NOT_NEGATIVE}, {"mean", TB_FIELD_FINITE}},
                    .summarise = tb_laplace_summarise,
                    .raw_moments = tb_laplace_moments,
                    .tails = tb_laplace_tails,
                    .log_density = tb_laplace_log_density},
    [TB_TRUNCATED_NORMAL] = {.name = "truncated_normal",
                             .fields = {{"sigma", TB_FIELD_NOT_NEGATIVE},
                                        {"mean", TB_FIELD_FINITE},
                                        {"lower", TB_FIELD_BOUND},
                                        {"upper", TB_FIELD_BOUND}},
                             .summarise = tb_truncated_normal_summarise,
                             .raw_moments = tb_truncated_normal_moments,
                             .frame = tb_truncated_normal_frame,
                             .tails = tb_truncated_normal_tails,
                             .log_density = tb_truncated_normal_log_density},
    [TB_TRIANGULAR] = {.name = "triangular",
                       .fields = {{"lower", TB_FIELD_FINITE},
                                  {"mode", TB_FIELD_FINITE},
                                  {"upper", TB_FIELD_FINITE}},
                       .summarise = tb_triangular_summarise,
                       .raw_moments = tb_triangular_moments,
                       .frame = tb_triangular_frame,
                       .tails = tb_triangular_tails,
                       .log_density = tb_triangular_log_density},
    [TB_GAMMA] = {.name = "gamma",
                  .fields = {{"shape", TB_FIELD_POSITIVE}, {"rate", TB_FIELD_POSITIVE}},
                  .summarise = tb_gamma_summarise,
                  .raw_moments = tb_gamma_moments,
                  .frame = tb_gamma_frame,
                  .tails = tb_gamma_tails,
                  .log_density = tb_gamma_log_density},
    [TB_CHI_SQUARED] = {.name = "chi_squared",
                        .fields = {{"dof", TB_FIELD_POSITIVE}},
                        .summarise = tb_chi_squared_summarise},
    [TB_EXPONENTIAL] = {.name = "exponential",
                        .fields = {{"rate", TB_FIELD_POSITIVE}},
                        .summarise = tb_exponential_summarise},
    [TB_BETA] = {.name = "beta",
                 .fields = {{"alpha", TB_FIELD_POSITIVE}, {"beta", TB_FIELD_POSITIVE}},
                 .summarise = tb_beta_summarise,
                 .raw_moments = tb_beta_moments,
                 .frame = tb_beta_frame,
                 .tails = tb_beta_tails,
                 .log_density = tb_beta_log_density},
    [TB_BERNOULLI] = {.name = "bernoulli",
                      .fields = {{"p", TB_FIELD_PROBABILITY}},
                      .summarise = tb_bernoulli_summarise},
    [TB_BINOMIAL] = {.name = "binomial",
                     .fields = {{"n", TB_FIELD_COUNT}, {"p", TB_FIELD_PROBABILITY}},
                     .summarise = tb_binomial_summarise,
                     .raw_moments = tb_binomial_moments,
                     .frame = tb_binomial_frame,
                     .tails = tb_binomial_tails,
                     .log_density = tb_binomial_log_density},
    [TB_POISSON] = {.name = "poisson",
                    .fields = {{"rate", TB_FIELD_NOT_NEGATIVE}},
                    .summarise = tb_poisson_summarise,
                    .raw_moments = tb_poisson_moments,
                    .frame = tb_poisson_frame,
                    .tails = tb_poisson_tails,
                    .log_density = tb_poisson_log_density},
    [TB_GEOMETRIC] = {.name = "geometric",
                      .fields = {{"p", TB_FIELD_PROBABILITY}, {"first", TB_FIELD_FINITE}},
                      .summarise = tb_geometric_summarise,
                      .raw_moments = tb_geometric_moments,
                      .frame = tb_geometric_frame,
                      .tails = tb_geometric_tails,
                      .log_density = tb_geometric_log_density},
    [TB_MGF] = {.name = "mgf", .expand = tb_mgf_expand, .spell = tb_mgf_spell},
    [TB_MOMENTS] = {.name = "moments",
                    .expand = tb_given_moments_expand,
                    .spell = tb_given_moments_spell},
};

const tb_family_entry *tb_family_find(tb_family family)
{
    const bool listed = (size_t)family < sizeof families / sizeof *families;
    return listed && families[family].name ? &families[family] : NULL;
}

/* What the value should have been, or NULL if it keeps the rule. */
static const char *broken_rule(tb_field_rule rule, double value)
{
    if (isnan(value) || (isinf(value) && rule != TB_FIELD_BOUND)) {
        return "a finite number";
    }
    switch (rule) {
    case TB_FIELD_NOT_NEGATIVE:
        return value >= 0 ? NULL : "0 or more";
    case TB_FIELD_POSITIVE:
        return value > 0 ? NULL : "above 0";
    case TB_FIELD_PROBABILITY:
        return value >= 0 && value <= 1 ? NULL : "between 0 and 1";
    case TB_FIELD_COUNT:
        return value >= 0 && value == floor(value) ? NULL : "a whole number, 0 or more";
    default:
        return NULL;
    }
}

tb_status tb_family_summarise(tb_summary *summary, const tb_law *law, tb_error *error)
{
    const tb_family_entry *family = &families[law->family];
    for (size_t i = 0; i < TB_LAW_FIELDS && family->fields[i].name; i++) {
        const char *wanted = broken_rule(family->fields[i].rule, law->fields[i]);
        if (wanted) {
            tb_error_set(error, TB_INVALID, "The %s distribution's \"%s\" is %.15g. Make it %s.",
                         family->name, family->fields[i].name, law->fields[i], wanted);
            tb_error_prefix_place(error, "/%s", family->fields[i].name);
            return TB_INVALID;
        }
    }
    *summary = (tb_summary){0};
    TB_TRY(family->summarise(summary, law->fields, error));
    if (!isfinite(summary->mean) || !isfinite(summary->sigma)) {
        return TB_REFUSE(error, "",
                         "The mean or the spread of this %s distribution is beyond the range of a "
                         "double. Use less extreme numbers.",
                         family->name);
    }
    return TB_OK;
}

mpfr_prec_t tb_table_precision(double offset)
{
    /* Enough for a Hankel matrix whose pivots and entries lie a double's whole range apart. */
    const mpfr_prec_t base = 2048;
    const int lost_per_degree = offset > 1 ? ilogb(fmin(offset, 0x1p1023)) : 0;
    return base + (mpfr_prec_t)(TB_MAX_TABLE_DEGREE + 2) * lost_per_degree;
}

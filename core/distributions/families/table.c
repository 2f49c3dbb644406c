/* The table of families, and the checks that they share. */
#include "base/error.h"
#include "distributions/families/family.h"

#define FAMILIES(ROW)                                                                              \
    ROW(TB_DEGENERATE, tb_degenerate_family)                                                       \
    ROW(TB_UNIFORM, tb_uniform_family)                                                             \
    ROW(TB_NORMAL, tb_normal_family)                                                               \
    ROW(TB_LAPLACE, tb_laplace_family)                                                             \
    ROW(TB_TRUNCATED_NORMAL, tb_truncated_normal_family)                                           \
    ROW(TB_TRIANGULAR, tb_triangular_family)                                                       \
    ROW(TB_GAMMA, tb_gamma_family)                                                                 \
    ROW(TB_CHI_SQUARED, tb_chi_squared_family)                                                     \
    ROW(TB_EXPONENTIAL, tb_exponential_family)                                                     \
    ROW(TB_BETA, tb_beta_family)                                                                   \
    ROW(TB_BERNOULLI, tb_bernoulli_family)                                                         \
    ROW(TB_BINOMIAL, tb_binomial_family)                                                           \
    ROW(TB_POISSON, tb_poisson_family)                                                             \
    ROW(TB_GEOMETRIC, tb_geometric_family)                                                         \
    ROW(TB_MULTIVARIATE_NORMAL, tb_multivariate_normal_family)                                     \
    ROW(TB_MGF, tb_mgf_family)                                                                     \
    ROW(TB_MOMENTS, tb_moments_family)                                                             \
    ROW(TB_MIXTURE, tb_mixture_family)                                                             \
    ROW(TB_SAMPLES, tb_samples_family)

#define DECLARE(family, entry) extern const tb_family_entry entry;
#define LIST(family, entry) [family] = &(entry),
FAMILIES(DECLARE)
static const tb_family_entry *const families[] = {FAMILIES(LIST)};
_Static_assert(sizeof families / sizeof(void *) == TB_FAMILY_COUNT, "each tb_family needs a row");

const tb_family_entry *tb_family_find(tb_family family)
{
    return (size_t)family < TB_FAMILY_COUNT ? families[family] : NULL;
}

const tb_family_info *tb_family_describe(tb_family family)
{
    return (size_t)family < TB_FAMILY_COUNT ? &families[family]->info : NULL;
}

/* What the value should have been, or NULL if it is in range. */
static const char *out_of_range(tb_field_range range, double value)
{
    if (range != TB_FIELD_OTHER && (isnan(value) || (isinf(value) && range != TB_FIELD_BOUND))) {
        return "a finite number";
    }
    switch (range) {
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
    const tb_family_info *family = &families[law->family]->info;
    for (size_t i = 0; i < TB_LAW_FIELDS && family->fields[i].name; i++) {
        const char *wanted = out_of_range(family->fields[i].range, law->fields[i]);
        if (wanted) {
            tb_error_set(error, TB_INVALID, "The %s distribution's \"%s\" is %.15g. Make it %s.",
                         family->name, family->fields[i].name, law->fields[i], wanted);
            tb_error_prefix_place(error, "/%s", family->fields[i].name);
            return TB_INVALID;
        }
    }
    *summary = (tb_summary){0};
    TB_TRY(families[law->family]->summarise(summary, law->fields, error));
    if (!isfinite(summary->mean) || !isfinite(summary->sigma)) {
        return TB_REFUSE(error, "",
                         "The mean or the spread of this %s distribution is beyond the range of a "
                         "double. Use less extreme numbers.",
                         family->name);
    }
    return TB_OK;
}

tb_status tb_check_bounds(double lower, double upper, tb_error *error)
{
    if (lower > upper) {
        return TB_REFUSE(error, "/lower",
                         "\"lower\" (%.15g) is above \"upper\" (%.15g). Swap them.", lower, upper);
    }
    return TB_OK;
}

void tb_set_count_variate(tb_variate *variate, double mean, double variance)
{
    variate->discrete = true;
    variate->base = round(mean);
    variate->centre = mean - variate->base;
    variate->sigma = sqrt(variance);
    variate->least = -variate->base;
}

mpfr_prec_t tb_table_precision(double mean_in_sigmas)
{
    /* Enough for a Hankel matrix whose pivots and entries lie a double's whole range apart. */
    const mpfr_prec_t base = 2048;
    const int lost_per_degree = mean_in_sigmas > 1 ? ilogb(fmin(mean_in_sigmas, 0x1p1023)) : 0;
    return base + (mpfr_prec_t)(TB_MAX_TABLE_DEGREE + 2) * lost_per_degree;
}

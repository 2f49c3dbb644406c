/* From raw moments to a moment table. */
#include "distributions/moment_table.h"

#include "base/error.h"
#include "distributions/numerics/hankel.h"

#include <float.h>
#include <math.h>

/* The relative error that rounding may put in a central moment. Those up to LOW_DEGREE show in the
 * result at first order; the others only correct it. */
#define LOW_DEGREE_ERROR 1e-6
#define HIGH_DEGREE_ERROR 1e-3
enum { LOW_DEGREE = 6 };

/* A generous bound on the relative error of moments worked out in extended precision. */
#define EXTENDED_ROUNDING 0x1p-1000

static const char *place_of(const tb_raw_moments *raw)
{
    return raw->place ? raw->place : "";
}

static tb_status refuse_impossible(const tb_raw_moments *raw, unsigned degree, tb_error *error)
{
    const char *cause = degree == 2
                            ? "the variance is negative"
                            : "it does not fit the lower ones (their Hankel matrix rules it out)";
    if (raw->rounded) {
        return TB_REFUSE(error, raw->place,
                         "No distribution has these moments: at E[X^%u], %s. Give the raw moments "
                         "E[X], E[X^2], ... with at least 15 digits each.",
                         degree, cause);
    }
    return TB_REFUSE(error, place_of(raw),
                     "This is not the moment generating function of any distribution: at its "
                     "moment of degree %u, %s. Check that it is E[exp(s*X)].",
                     degree, cause);
}

static tb_status refuse_rounding(const tb_raw_moments *raw, unsigned degree, tb_error *error)
{
    return TB_REFUSE(
        error, place_of(raw),
        "Rounding in these raw moments destroys the central moment of degree %u: the mean is too "
        "large beside the spread. Centre them: give the moments of X less its mean, and add the "
        "mean to the quantity's value or as a \"degenerate\" source.",
        degree);
}

/* Turns the moments of X into those of X + shift. */
static void shift_moments(mpfr_ptr moments, unsigned degree, mpfr_srcptr shift, mpfr_ptr term)
{
    for (unsigned pass = 1; pass <= degree; pass++) {
        for (unsigned k = degree; k >= pass; k--) {
            mpfr_mul(term, shift, moments + k - 1, MPFR_RNDN);
            mpfr_add(moments + k, moments + k, term, MPFR_RNDN);
        }
    }
}

/* Centres the moments. For a written-out distribution, sizes[k] is the sum of the magnitudes that
 * went into central moment k. */
static void centre(tb_raw_moments *raw, mpfr_ptr sizes, mpfr_ptr scratch)
{
    if (raw->place) {
        for (unsigned k = 0; k <= raw->degree; k++) {
            mpfr_abs(sizes + k, raw->moments + k, MPFR_RNDN);
        }
        mpfr_abs(scratch, raw->moments + 1, MPFR_RNDN);
        shift_moments(sizes, raw->degree, scratch, scratch + 1);
    }
    mpfr_neg(scratch, raw->moments + 1, MPFR_RNDN);
    shift_moments(raw->moments, raw->degree, scratch, scratch + 1);
}

/* The degree of the first central moment that is not zero, or 0 if there is no spread. */
static unsigned first_spread(const tb_raw_moments *raw, mpfr_srcptr sizes)
{
    for (unsigned k = 2; k <= raw->degree; k++) {
        if (!tb_mpfr_is_negligible(raw->moments + k, sizes + k, raw->storage.precision * 3 / 4)) {
            return k;
        }
    }
    return 0;
}

/* Refuses central moments that the rounding of the raw ones has swamped. An odd moment may well be
 * zero, so the even ones speak for it. */
static tb_status check_rounding(const tb_raw_moments *raw, mpfr_srcptr sizes, mpfr_ptr scratch,
                                tb_error *error)
{
    for (unsigned k = 2; k <= raw->degree; k += 2) {
        mpfr_mul_d(scratch, sizes + k, -TB_WRITTEN_ROUNDING, MPFR_RNDN);
        if (mpfr_lessequal_p(raw->moments + k, scratch)) {
            return refuse_impossible(raw, k, error);
        }
        const double allowed = k <= LOW_DEGREE ? LOW_DEGREE_ERROR : HIGH_DEGREE_ERROR;
        mpfr_mul_d(scratch, sizes + k, DBL_EPSILON / 2 / allowed, MPFR_RNDN);
        if (mpfr_less_p(raw->moments + k, scratch)) {
            return refuse_rounding(raw, k, error);
        }
    }
    return TB_OK;
}

/* Divides by powers of sigma. Unrounded moments lost nothing in centring, so their sizes become
 * their own. */
static void scale(tb_raw_moments *raw, mpfr_ptr sizes, mpfr_srcptr sigma, mpfr_ptr power)
{
    mpfr_set_ui(power, 1, MPFR_RNDN);
    for (unsigned k = 1; k <= raw->degree; k++) {
        mpfr_div(power, power, sigma, MPFR_RNDN);
        mpfr_mul(raw->moments + k, raw->moments + k, power, MPFR_RNDN);
        if (raw->rounded) {
            mpfr_mul(sizes + k, sizes + k, power, MPFR_RNDN);
        } else {
            mpfr_abs(sizes + k, raw->moments + k, MPFR_RNDN);
        }
    }
}

static tb_status fill_table(tb_moment_table *table, tb_raw_moments *raw, mpfr_srcptr sizes,
                            tb_error *error)
{
    for (unsigned k = 0; k <= table->degree; k++) {
        table->moments[k] = mpfr_get_d(raw->moments + k, MPFR_RNDN) + 0.0;
        if (!isfinite(table->moments[k])) {
            return TB_REFUSE(error, place_of(raw),
                             "This distribution's tail is so long that its standardised moment of "
                             "degree %u overflows a double, and degree %u is needed. Keep "
                             "\"order\" times \"moments\" below %u, or use a less extreme shape.",
                             k, table->degree, k);
        }
    }
    const tb_hankel hankel = {
        .moments = raw->moments,
        .degree = raw->degree,
        .atoms = raw->atoms,
        .sizes = raw->place ? sizes : NULL,
        .noise = raw->rounded ? TB_WRITTEN_ROUNDING : EXTENDED_ROUNDING,
    };
    unsigned at_fault = 0;
    switch (tb_hankel_factor(table, &at_fault, &hankel, &raw->storage)) {
    case TB_HANKEL_FACTORED:
        return TB_OK;
    case TB_HANKEL_IMPOSSIBLE:
        return refuse_impossible(raw, at_fault, error);
    case TB_HANKEL_UNRESOLVED:
        return TB_REFUSE(error, place_of(raw),
                         "From degree %u on, rounding hides whether a distribution has these "
                         "moments. Centre them if their mean is not 0, keep \"order\" times "
                         "\"moments\" below %u, or give the distribution as an \"mgf\".",
                         at_fault, at_fault);
    default:
        return TB_FAIL_MEMORY(error);
    }
}

tb_status tb_standardise(tb_moment_table *table, tb_summary *summary, tb_raw_moments *raw,
                         tb_error *error)
{
    mpfr_ptr sizes = tb_mpfr_new(&raw->storage, raw->degree + 1);
    mpfr_ptr scratch = tb_mpfr_new(&raw->storage, 2);
    if (!sizes || !scratch) {
        return TB_FAIL_MEMORY(error);
    }
    mpfr_add(scratch, raw->moments + 1, raw->origin ? raw->origin : scratch, MPFR_RNDN);
    summary->mean = mpfr_get_d(scratch, MPFR_RNDN);
    summary->sigma = 0;

    centre(raw, sizes, scratch);
    const unsigned spread = first_spread(raw, sizes);
    if (spread == 0) {
        return TB_OK;
    }
    if (raw->rounded && (spread == 2 || !mpfr_zero_p(sizes + 2))) {
        TB_TRY(check_rounding(raw, sizes, scratch, error));
    }
    if (spread > 2 || mpfr_sgn(raw->moments + 2) < 0) {
        return refuse_impossible(raw, spread, error);
    }
    mpfr_sqrt(scratch, raw->moments + 2, MPFR_RNDN);
    summary->sigma = mpfr_get_d(scratch, MPFR_RNDN);
    scale(raw, sizes, scratch, scratch + 1);
    return fill_table(table, raw, sizes, error);
}

/* The shape is three numbers in units of the parent's sigma: the peak (the point of the interval
 * nearest the parent's mean), and the two ends measured from the peak. Unlike the ends alone, they
 * keep their digits when a narrow interval lies far out. */
#include "distributions/families/family.h"

#include "base/error.h"

#define FARTHEST_PEAK 1e12 /* in sigmas from the parent's mean; the manual states it */
/* A density whose logarithm varies by less than this is uniform to rounding. */
#define FLAT 1e-18
/* Beyond a fall of e^-50 the density adds nothing to the mean or the variance. */
#define DEEPEST_FALL 50.0
/* About the peak, uniform proposals beat normal ones on intervals narrower than this. */
#define NARROW_INTERVAL 2.5

enum { PANELS = 16, PAIRS = 4 };

/* The positive half of the 8-point Gauss-Legendre rule. */
static const double nodes[PAIRS] = {0.18343464249564980, 0.52553240991632899, 0.79666647741362674,
                                    0.96028985649753623};
static const double weights[PAIRS] = {0.36268378337836198, 0.31370664587788729, 0.22238103445337447,
                                      0.10122853629037626};

/* A bound on how much the logarithm of the density varies over the interval. */
static double log_density_range(double peak, double from, double to)
{
    return (to - from) * (fabs(peak) + (to - from));
}

/* Mean and sigma of the density exp(-peak u - u^2 / 2) on [from, to], by 8-point Gauss-Legendre
 * panels. The closed forms cancel in a tail and on a narrow interval; this does not. Mirrored
 * nodes are summed together, so a symmetric distribution has a mean of exactly 0. */
static void integrate(double *mean, double *sigma, double peak, double from, double to)
{
    const double cutoff = 2 * DEEPEST_FALL / (fabs(peak) + sqrt(peak * peak + 2 * DEEPEST_FALL));
    from = fmax(from, -cutoff);
    to = fmin(to, cutoff);
    const double centre = (from + to) / 2, half = (to - from) / 2;

    long double mass = 0, first = 0, second = 0;
    for (int panel = 0; panel < PANELS; panel++) {
        for (int i = 0; i < 2 * PAIRS; i++) {
            const double node = i < PAIRS ? nodes[i] : -nodes[i - PAIRS];
            const long double step = half * (panel + 0.5L + node / 2) / PANELS;
            const long double left = centre - step, right = centre + step;
            const long double at_left =
                weights[i % PAIRS] * exp((double)(-left * (peak + left / 2)));
            const long double at_right =
                weights[i % PAIRS] * exp((double)(-right * (peak + right / 2)));
            mass += at_left + at_right;
            first += at_left * left + at_right * right;
            second += at_left * left * left + at_right * right * right;
        }
    }
    *mean = (double)(first / mass);
    *sigma = sqrt((double)((second - first * first / mass) / mass));
}

static tb_status summarise(tb_summary *summary, const double *fields, tb_error *error)
{
    const double sigma = fields[0], mean = fields[1], lower = fields[2], upper = fields[3];
    if (lower > upper || lower == INFINITY || upper == -INFINITY) {
        return TB_REFUSE(error, "/lower",
                         "Nothing lies between \"lower\" (%.15g) and \"upper\" (%.15g). Put "
                         "\"lower\" below \"upper\".",
                         lower, upper);
    }
    const double nearest = fmin(fmax(mean, lower), upper);
    if (lower == upper || (sigma == 0 && nearest == mean)) {
        summary->mean = nearest;
        return TB_OK;
    }
    if (sigma == 0 || fabs(nearest - mean) / sigma > FARTHEST_PEAK) {
        return TB_REFUSE(error, "/sigma",
                         "The interval lies more than %g times \"sigma\" from \"mean\", where the "
                         "normal distribution has no mass. Raise \"sigma\" or move the interval.",
                         FARTHEST_PEAK);
    }

    const double peak = (nearest - mean) / sigma;
    const double from = (lower - nearest) / sigma, to = (upper - nearest) / sigma;
    if (isinf(from) && isinf(to)) {
        return tb_family_summarise(summary, &(tb_law){.family = TB_NORMAL, .fields = {sigma, mean}},
                                   error);
    }
    if (log_density_range(peak, from, to) < FLAT) {
        return tb_family_summarise(
            summary, &(tb_law){.family = TB_UNIFORM, .fields = {lower, upper}}, error);
    }
    double shift = 0, spread = 0;
    integrate(&shift, &spread, peak, from, to);
    summary->mean = nearest + sigma * shift;
    summary->sigma = sigma * spread;
    summary->shape = (tb_family_shape){TB_TRUNCATED_NORMAL, {peak, from, to}, 3};
    summary->mean_in_sigmas = (1 + fabs(peak)) / spread;
    return TB_OK;
}

/* The offset is measured from the peak, in the parent's sigmas. */
static void set_variate(tb_variate *variate)
{
    variate->least = variate->shape.numbers[1];
    variate->most = variate->shape.numbers[2];
    integrate(&variate->centre, &variate->sigma, variate->shape.numbers[0], variate->least,
              variate->most);
}

/* The integral of exp(-peak u - u^2 / 2) over 0 <= near <= u <= far, for peak >= 0. */
static double slope_mass(double peak, double near, double far)
{
    const double slope = peak + near, width = far - near;
    double mass = 0;
    if (log_density_range(slope, 0, width) < 1) {
        for (int i = 0; i < 2 * PAIRS; i++) {
            const double u = width / 2 * (1 + (i < PAIRS ? nodes[i] : -nodes[i - PAIRS]));
            mass += width / 2 * weights[i % PAIRS] * exp(-u * (slope + u / 2));
        }
    } else {
        mass = tb_mills_ratio(slope) -
               exp(-width * (slope + width / 2)) * tb_mills_ratio(slope + width);
    }
    return mass * exp(-near * (peak + near / 2));
}

static double mass_between(double peak, double from, double to)
{
    return (to > 0 ? slope_mass(peak, fmax(from, 0), to) : 0) +
           (from < 0 ? slope_mass(-peak, fmax(-to, 0), -from) : 0);
}

static tb_tails tails(const tb_variate *variate, double offset)
{
    const double below = mass_between(variate->shape.numbers[0], variate->least, offset);
    const double above = mass_between(variate->shape.numbers[0], offset, variate->most);
    return (tb_tails){below / (below + above), above / (below + above)};
}

/* exp(x^2 / 2) times the integral of exp(-u^2 / 2) from x >= 0 up. Uses two numbers of scratch. */
static void mills_ratio(mpfr_ptr ratio, mpfr_srcptr x, mpfr_ptr scratch)
{
    mpfr_ptr square = scratch, term = scratch + 1;
    const mpfr_prec_t bits = mpfr_get_prec(ratio);
    mpfr_sqr(square, x, MPFR_RNDN);
    if (mpfr_cmp_si(square, 2 * bits) > 0) {
        /* erfc may underflow here, and the asymptotic series reaches full precision. */
        mpfr_ui_div(term, 1, x, MPFR_RNDN);
        mpfr_set(ratio, term, MPFR_RNDN);
        for (long odd = 1; !tb_mpfr_is_negligible(term, ratio, bits); odd += 2) {
            mpfr_mul_si(term, term, -odd, MPFR_RNDN);
            mpfr_div(term, term, square, MPFR_RNDN);
            mpfr_add(ratio, ratio, term, MPFR_RNDN);
        }
        return;
    }
    mpfr_div_2ui(square, square, 1, MPFR_RNDN);
    mpfr_sqrt(term, square, MPFR_RNDN);
    mpfr_erfc(ratio, term, MPFR_RNDN);
    mpfr_exp(term, square, MPFR_RNDN);
    mpfr_mul(ratio, ratio, term, MPFR_RNDN);
    mpfr_const_pi(term, MPFR_RNDN);
    mpfr_div_2ui(term, term, 1, MPFR_RNDN);
    mpfr_sqrt(term, term, MPFR_RNDN);
    mpfr_mul(ratio, ratio, term, MPFR_RNDN);
}

/* Gives an end of the interval and the density there, which is 1 at the peak. An infinite end
 * leaves both at 0. */
static void measure_end(mpfr_ptr end, mpfr_ptr density, double peak, double from_peak)
{
    if (isinf(from_peak)) {
        return;
    }
    mpfr_set_d(end, peak, MPFR_RNDN);
    mpfr_add_d(end, end, from_peak, MPFR_RNDN);
    mpfr_add_d(density, end, peak, MPFR_RNDN);
    mpfr_mul_d(density, density, -from_peak / 2, MPFR_RNDN);
    mpfr_exp(density, density, MPFR_RNDN);
}

/* The mass between an end and the nearer infinity. Uses three numbers of scratch. */
static void tail_mass(mpfr_ptr tail, mpfr_srcptr end, mpfr_srcptr density, mpfr_ptr scratch)
{
    mpfr_abs(scratch, end, MPFR_RNDN);
    mills_ratio(tail, scratch, scratch + 1);
    mpfr_mul(tail, tail, density, MPFR_RNDN);
}

/* The signed mass from the peak to a near end, by the density's power series. A narrow interval
 * needs so many bits that erfc would take seconds. Uses three numbers of scratch. */
static void near_mass(mpfr_ptr mass, double peak, double from_peak, mpfr_ptr scratch)
{
    mpfr_ptr term = scratch, earlier = scratch + 1, part = scratch + 2;
    const mpfr_prec_t bits = mpfr_get_prec(mass);
    mpfr_set_d(term, from_peak, MPFR_RNDN);
    mpfr_set_zero(earlier, 1);
    mpfr_set_zero(mass, 1);
    for (long k = 1;
         !tb_mpfr_is_negligible(term, mass, bits) || !tb_mpfr_is_negligible(earlier, mass, bits);
         k++) {
        mpfr_div_si(part, term, k, MPFR_RNDN);
        mpfr_add(mass, mass, part, MPFR_RNDN);
        mpfr_mul_d(part, earlier, from_peak, MPFR_RNDN);
        mpfr_set(earlier, term, MPFR_RNDN);
        mpfr_mul_d(term, term, peak, MPFR_RNDN);
        mpfr_add(term, term, part, MPFR_RNDN);
        mpfr_mul_d(term, term, from_peak, MPFR_RNDN);
        mpfr_div_si(term, term, -k, MPFR_RNDN);
    }
}

/* By parts, on [a, b] with density f: m_k = (k - 1) m_(k-2) + a^(k-1) f(a) - b^(k-1) f(b). */
static void raw_moments(mpfr_ptr moments, unsigned degree, const double *shape, mpfr_ptr scratch)
{
    const double peak = shape[0], from = shape[1], to = shape[2];
    mpfr_ptr a = scratch, at_a = scratch + 1, b = scratch + 2, at_b = scratch + 3;
    mpfr_ptr mass = scratch + 4, term = scratch + 5, spare = scratch + 6;
    measure_end(a, at_a, peak, from);
    measure_end(b, at_b, peak, to);
    if (log_density_range(peak, from, to) < 1) {
        near_mass(mass, peak, to, spare);
        near_mass(term, peak, from, spare);
    } else {
        tail_mass(mass, a, at_a, spare);
        tail_mass(term, b, at_b, spare);
        if (peak == 0) {
            mpfr_add(term, term, mass, MPFR_RNDN);
            mpfr_const_pi(mass, MPFR_RNDN);
            mpfr_mul_2ui(mass, mass, 1, MPFR_RNDN);
            mpfr_sqrt(mass, mass, MPFR_RNDN);
        }
    }
    mpfr_sub(mass, mass, term, MPFR_RNDN);
    mpfr_abs(mass, mass, MPFR_RNDN);
    mpfr_div(at_a, at_a, mass, MPFR_RNDN);
    mpfr_div(at_b, at_b, mass, MPFR_RNDN);

    for (unsigned k = 1; k <= degree; k++) {
        mpfr_sub(moments + k, at_a, at_b, MPFR_RNDN);
        if (k >= 2) {
            mpfr_mul_ui(term, moments + k - 2, k - 1, MPFR_RNDN);
            mpfr_add(moments + k, moments + k, term, MPFR_RNDN);
        }
        mpfr_mul(at_a, at_a, a, MPFR_RNDN);
        mpfr_mul(at_b, at_b, b, MPFR_RNDN);
    }
}

static long double log_density(const tb_variate *variate, const tb_abscissa *at)
{
    return -at->offset * (variate->shape.numbers[0] + at->offset / 2);
}

/* From exp(-slope u - u^2 / 2) on [0, width], by Robert's exponential proposals. */
static double draw_normal_slope(double slope, double width, tb_random *random)
{
    const double rate = (slope + sqrt(slope * slope + 4)) / 2, span = expm1(-rate * width);
    for (;;) {
        const double u = -log1p(span * tb_random_uniform(random)) / rate, excess = u - 1 / rate;
        if (tb_random_uniform(random) <= exp(-excess * excess / 2)) {
            return fmin(u, width);
        }
    }
}

static double draw(const tb_variate *variate, tb_random *random)
{
    const double peak = variate->shape.numbers[0], width = variate->most - variate->least;
    if (variate->least == 0 || variate->most == 0) {
        return (variate->least == 0 ? 1 : -1) * draw_normal_slope(fabs(peak), width, random);
    }
    while (width < NARROW_INTERVAL) {
        const double u = variate->least + width * tb_random_uniform(random);
        if (tb_random_uniform(random) <= exp(-u * u / 2)) {
            return u;
        }
    }
    for (;;) {
        const double u = tb_random_normal(random);
        if (u >= variate->least && u <= variate->most) {
            return u;
        }
    }
}

const tb_family_entry tb_truncated_normal_family = {
    .info = {.name = "truncated_normal",
             .aliases = {"truncated_gaussian"},
             .fields = {{"sigma", TB_FIELD_NOT_NEGATIVE, .example = 1},
                        {"mean", TB_FIELD_FINITE, .optional = true},
                        {"lower", TB_FIELD_BOUND, .example = -2, .optional = true,
                         .fallback = -INFINITY},
                        {"upper", TB_FIELD_BOUND, .example = 2, .optional = true,
                         .fallback = INFINITY}}},
    .summarise = summarise,
    .raw_moments = raw_moments,
    .set_variate = set_variate,
    .tails = tails,
    .log_density = log_density,
    .draw = draw,
};

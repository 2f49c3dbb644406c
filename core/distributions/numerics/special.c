#include "distributions/numerics/special.h"

#include <float.h>
#include <math.h>

#define ROOT_TWO_PI 2.5066282746310005
#define LOG_ROOT_TWO_PI 0.91893853320467274178L
/* From here on a saddle point is good to 1e-10, and the series would take thousands of terms. */
#define LARGE_SHAPE 1e5

enum { MOST_TERMS = 10000 };

double tb_log1p_minus(double x)
{
    if (fabs(x) > 0.1) {
        return log1p(x) - x;
    }
    const double r = x / (2 + x);
    double sum = 0;
    for (int odd = 15; odd > 1; odd -= 2) {
        sum = (sum + 1.0 / odd) * r * r;
    }
    return r * (2 * sum - x);
}

double tb_stirling_error(double x)
{
    if (x < 16) {
        return log(tgamma(x + 1) / ROOT_TWO_PI) - (x + 0.5) * log(x) + x;
    }
    const double r = 1 / (x * x);
    return (1.0 / 12 - r * (1.0 / 360 - r * (1.0 / 1260 - r * (1.0 / 1680 - r / 1188)))) / x;
}

double tb_mills_ratio(double x)
{
    if (x < 10) {
        return ROOT_TWO_PI / 2 * exp(x * x / 2) * erfc(x * M_SQRT1_2);
    }
    double fraction = x;
    for (int k = 16; k > 0; k--) {
        fraction = x + k / fraction;
    }
    return 1 / fraction;
}

tb_tails tb_normal_integral(double x)
{
    const double far = erfc(fabs(x) * M_SQRT1_2) / 2;
    return x < 0 ? (tb_tails){far, 1 - far} : (tb_tails){1 - far, far};
}

/* As tb_log_ratio_long. */
static double log_ratio(double a, double x, double excess)
{
    return fabs(excess) < a / 2 ? a * tb_log1p_minus(excess / a) : a * (log(x) - log(a)) - excess;
}

double tb_log_poisson(double count, double mean, double excess)
{
    if (count == 0) {
        return -mean;
    }
    return log_ratio(count, mean, -excess) - tb_stirling_error(count) -
           log(ROOT_TWO_PI * sqrt(count));
}

/* Lugannani and Rice's formula, `score` standard deviations out. */
static tb_tails saddle_point(double fall, double score, double skewness)
{
    const double root = copysign(sqrt(-2 * fall), score);
    const double correction = fabs(root) < 1e-5 ? -skewness / 6 : 1 / score - 1 / root;
    const double change = exp(fall) / ROOT_TWO_PI * correction;
    const tb_tails normal = tb_normal_integral(root);
    return (tb_tails){fmax(normal.below - change, 0), fmax(normal.above + change, 0)};
}

/* A continued fraction, evaluated forwards by Lentz's method. */
typedef struct {
    double value, upper, lower;
} fraction;

/* Appends numerator / (denominator + ...). Nonzero while that still changes the value. */
static int extend(fraction *f, double numerator, double denominator)
{
    f->lower = 1 / (denominator + numerator * f->lower);
    f->upper = denominator + numerator / f->upper;
    f->value *= f->upper * f->lower;
    return fabs(f->upper * f->lower - 1) > 2 * DBL_EPSILON;
}

tb_tails tb_gamma_integral(double a, double x, double excess)
{
    if (x <= 0 || isinf(x)) {
        return (tb_tails){x > 0, x <= 0};
    }
    const double fall = log_ratio(a, x, excess);
    if (a > LARGE_SHAPE) {
        return saddle_point(fall, excess / sqrt(a), 2 / sqrt(a));
    }
    const double front = exp(fall - tb_stirling_error(a)) * sqrt(a) / ROOT_TWO_PI;
    if (excess < 1) {
        double term = 1, sum = 1;
        for (int k = 1; k < MOST_TERMS && term > sum * DBL_EPSILON / 8; k++) {
            term *= x / (a + k);
            sum += term;
        }
        const double below = fmin(front / a * sum, 1);
        return (tb_tails){below, 1 - below};
    }
    fraction f = {excess + 1, excess + 1, 0};
    for (int k = 1; k < MOST_TERMS && extend(&f, k * (a - k), excess + 1 + 2 * k);) {
        k++;
    }
    return (tb_tails){1 - front / f.value, front / f.value};
}

/* x^a y^b / B(a, b) over the lower integral, by DiDonato and Morris's fraction. */
static double beta_fraction(double a, double b, double x, double excess)
{
    const double first = a / (a + 1) * (1 - excess);
    fraction f = {first, first, 0};
    for (int m = 1; m < MOST_TERMS; m++) {
        const double span = a + (2 * m - 1), rest = m * (b - m) * x;
        const double numerator = (a + (m - 1)) / span * ((a + b + (m - 1)) * x / span) * rest;
        const double denominator =
            m + rest / span + (a + m) / (span + 2) * (1 - excess + m * (2 - x));
        if (!extend(&f, numerator, denominator)) {
            break;
        }
    }
    return f.value;
}

tb_tails tb_beta_integral(double a, double b, double x, double y, double excess)
{
    if (x <= 0 || y <= 0) {
        return (tb_tails){x > 0, x <= 0};
    }
    const double sum = a + b, spread = sqrt(a) * sqrt(b / sum);
    const double fall = log_ratio(a, sum * x, excess) + log_ratio(b, sum * y, -excess);
    if (fmin(a, b) > LARGE_SHAPE) {
        return saddle_point(fall, excess / spread, 2 * ((b - a) / sum) / spread);
    }
    const double front =
        exp(fall + tb_stirling_error(sum) - tb_stirling_error(a) - tb_stirling_error(b)) * spread /
        ROOT_TWO_PI;
    if (excess < y - x) {
        const double below = fmin(front / beta_fraction(a, b, x, excess), 1);
        return (tb_tails){below, 1 - below};
    }
    const double above = fmin(front / beta_fraction(b, a, y, -excess), 1);
    return (tb_tails){1 - above, above};
}

long double tb_log_ratio_long(long double a, long double x, long double excess)
{
    if (fabsl(excess) > a / 8) {
        return a * logl(x / a) - excess;
    }
    const long double r = excess / (2 * a + excess);
    long double sum = 0;
    for (int odd = 17; odd > 1; odd -= 2) {
        sum = (sum + 1.0L / odd) * r * r;
    }
    return r * (2 * a * sum - excess);
}

long double tb_log_poisson_long(long double count, long double mean, long double excess)
{
    if (count < 32) {
        return count * logl(mean) - mean - logl(tgammal(count + 1));
    }
    const long double r = 1 / (count * count);
    const long double stirling =
        (1.0L / 12 - r * (1.0L / 360 - r * (1.0L / 1260 - r * (1.0L / 1680 - r / 1188)))) / count;
    return tb_log_ratio_long(count, mean, -excess) - stirling - logl(count) / 2 - LOG_ROOT_TWO_PI;
}

/* Special functions behind the distribution functions. Each takes its argument's distance from the
 * centre separately, so that huge parameters cancel nothing. */
#pragma once

/* P(X <= x) and P(X > x). A small one keeps its relative accuracy. */
typedef struct {
    double below, above;
} tb_tails;

/* log(1 + x) - x. */
double tb_log1p_minus(double x);
/* log(x!) less Stirling's formula, for x > 0. */
double tb_stirling_error(double x);
/* The logarithm of the Poisson probability of `count`, where excess = count - mean. */
double tb_log_poisson(double count, double mean, double excess);
/* The same in long doubles, of a count that need not be whole. */
long double tb_log_poisson_long(long double count, long double mean, long double excess);
/* The gamma's log likelihood ratio, a log(x / a) - excess, where x = a + excess. */
long double tb_log_ratio_long(long double a, long double x, long double excess);
/* The normal distribution's upper tail over its density, for x >= 0. */
double tb_mills_ratio(double x);

tb_tails tb_normal_integral(double x);
/* The regularised incomplete gamma functions at x >= 0, where excess = x - a. */
tb_tails tb_gamma_integral(double a, double x, double excess);
/* The regularised incomplete beta function at x, where y = 1 - x and excess = (a + b) x - a. */
tb_tails tb_beta_integral(double a, double b, double x, double y, double excess);

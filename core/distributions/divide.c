#include "distributions/divide.h"

#include "base/error.h"
#include "distributions/window.h"

#include <math.h>

#define LEAST_SHARE 1e-300

void tb_law_support(double *low, double *high, const tb_law *law)
{
    const tb_window *window = &law->window;
    if (window->sigma > 0) {
        const long double width = (long double)window->far - window->near;
        *low = (double)((fminl(width, 0) - window->shift) / window->sigma);
        *high = (double)((fmaxl(width, 0) - window->shift) / window->sigma);
        return;
    }
    tb_variate variate;
    const bool known = tb_variate_init(&variate, law);
    *low = known ? tb_variate_standardise(&variate, variate.least) : -INFINITY;
    *high = known ? tb_variate_standardise(&variate, variate.most) : INFINITY;
}

/* The halves get a family of their own, since unlike normals they cannot be turned. */
static void halve_normal(tb_law_part parts[2])
{
    const double mean = sqrt(2 / M_PI), sigma = sqrt(1 - 2 / M_PI);
    const tb_law lower = {.family = TB_TRUNCATED_NORMAL, .fields = {1, 0, -INFINITY, 0}};
    const tb_law upper = {.family = TB_TRUNCATED_NORMAL, .fields = {1, 0, 0, INFINITY}};
    parts[0] = (tb_law_part){lower, 0.5, -mean, sigma};
    parts[1] = (tb_law_part){upper, 0.5, mean, sigma};
}

/* A whole law is cut at its mean. */
static void cut_whole(tb_window halves[2], const tb_variate *whole)
{
    const double cut = whole->discrete ? floor(whole->centre) : whole->centre;
    halves[0] = (tb_window){.near = cut, .far = whole->least};
    halves[1] = (tb_window){.near = cut + whole->discrete, .far = whole->most};
}

/* A window is cut in the middle, or a sigma past its mean if that is nearer. */
static void cut_window(tb_window halves[2], const tb_window *window, bool discrete)
{
    const bool upwards = window->far > window->near;
    const double side = upwards ? 1 : -1;
    const double distance =
        fmin(fabs(window->far - window->near) / 2, fabs((double)window->shift) + window->sigma);
    const double cut = window->near + side * (discrete ? floor(distance) : distance);
    halves[!upwards] = (tb_window){.near = window->near, .far = cut};
    halves[upwards] = (tb_window){.near = cut + side * discrete, .far = window->far};
}

static tb_status divide_by_windows(tb_law_part parts[2], const tb_law *law, const tb_variate *whole,
                                   tb_error *error)
{
    tb_window parent = law->window;
    tb_window halves[2];
    if (parent.sigma > 0) {
        cut_window(halves, &parent, whole->discrete);
    } else {
        parent = (tb_window){.near = whole->centre, .sigma = whole->sigma};
        cut_whole(halves, whole);
    }
    long double log_mass[2];
    TB_TRY(tb_window_weigh(&halves[0], &log_mass[0], whole, error));
    TB_TRY(tb_window_weigh(&halves[1], &log_mass[1], whole, error));
    for (int side = 0; side < 2; side++) {
        const tb_window *half = &halves[side];
        const long double mean = (long double)half->near - parent.near + half->shift - parent.shift;
        parts[side] =
            (tb_law_part){*law, (double)(1 / (1 + expl(log_mass[!side] - log_mass[side]))),
                          (double)(mean / parent.sigma), half->sigma / parent.sigma};
        parts[side].law.window = *half;
        if (!(parts[side].share > LEAST_SHARE)) {
            return TB_FAIL(error, TB_INVALID, "This distribution has too little mass to divide.");
        }
    }
    return TB_OK;
}

tb_status tb_law_divide(tb_law_part parts[2], const tb_law *law, tb_error *error)
{
    tb_variate whole;
    if (!tb_variate_init(&whole, law)) {
        return TB_FAIL(error, TB_INVALID, "Only a built-in family with spread can be divided.");
    }
    if (whole.shape.family == TB_UNIFORM) {
        parts[0] = (tb_law_part){*law, 0.5, -sqrt(3) / 2, 0.5};
        parts[1] = (tb_law_part){*law, 0.5, sqrt(3) / 2, 0.5};
        return TB_OK;
    }
    if (whole.shape.family == TB_NORMAL) {
        halve_normal(parts);
        return TB_OK;
    }
    return divide_by_windows(parts, law, &whole, error);
}

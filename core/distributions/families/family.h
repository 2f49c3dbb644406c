/* What a family provides. Each is one file of this folder, and a row of table.c. */
#pragma once

#include "distributions/numerics/multiprecision.h"
#include "distributions/numerics/random.h"
#include "distributions/numerics/special.h"

#include <math.h>
#include <tensorbit/moment_table.h>

enum { TB_SHAPE_NUMBERS = 3 };

/* What is left of a distribution without its location and scale. */
typedef struct {
    tb_family family; /* the most general of the families that share it */
    double numbers[TB_SHAPE_NUMBERS];
    unsigned number_count;
} tb_family_shape;

typedef struct {
    double mean, sigma; /* with sigma 0 it is one value, and the rest has no meaning */
    tb_family_shape shape;
    double skewness;       /* roughly; it tells which shapes may overflow a double */
    double mean_in_sigmas; /* roughly, and unsigned, of the variable that `raw_moments` describes */
    unsigned atoms;        /* how many values it takes; 0 if more than a table can tell apart */
    /* 0 for tails no heavier than a gamma's. Otherwise only the moments of lower degree exist: it
     * is `dof` for Student's t, and infinite for a lognormal. */
    double tail_index;
} tb_summary;

/* The moments of X - origin, and how far to trust them. */
typedef struct {
    tb_mpfr_arena storage;
    mpfr_ptr moments; /* [degree + 1] */
    mpfr_ptr origin;  /* NULL for 0 */
    unsigned degree;
    unsigned atoms;    /* as in tb_summary */
    const char *place; /* where the user wrote them; NULL for a built-in family, which is exact */
    bool rounded;      /* they were given as doubles */
} tb_raw_moments;

/* A built-in distribution, standardised to z of mean 0 and variance 1. Its family works in an
 * offset of its own choosing: centre + sigma z. A discrete one's offset is its count less `base`, a
 * whole number near the mean, so that no count is too large to resolve. */
typedef struct {
    tb_family_shape shape;
    double skewness, tail_index; /* as in tb_summary */
    double centre, sigma;
    double least, most; /* the ends of the offset's support; may be infinite */
    bool discrete;
    double base;

    /* Where quadrature must take care. Near `least` and `most` the density goes as the distance to
     * these powers less 1; they are 0 where its logarithm is smooth. */
    double end_powers[2];
    bool branch_points; /* the powers need not be whole */
    double kink; /* an offset, other than the mean, where the density's slope jumps; or NAN */
} tb_variate;

/* An offset, and its distances from the ends of the support, which keep their digits near them. */
typedef struct {
    long double offset, above_least, below_most;
} tb_abscissa;

/* Within a part, the variate is mean + sigma z', with z' the part's distribution standardised. */
typedef struct {
    tb_law law; /* of no meaning if sigma is 0 */
    double share, mean, sigma;
} tb_split_part;

/* One exact draw of the offset, in a form that cancels nothing at extreme shapes. */
typedef double tb_draw_method(const tb_variate *variate, tb_random *random);

enum { TB_FAMILY_SCRATCH = 9 }; /* numbers in `scratch` */

typedef struct {
    tb_family_info info;

    /* A built-in family gets fields that are in range and a zeroed summary, and makes any further
     * checks. If its shapes all name other families, it needs nothing more. */
    tb_status (*summarise)(tb_summary *summary, const double *fields, tb_error *error);
    /* Fills moments[1..degree] of any shifted and positively scaled copy of the distribution;
     * moments[0] is 1, and the rest start as 0. */
    void (*raw_moments)(mpfr_ptr moments, unsigned degree, const double *shape, mpfr_ptr scratch);
    /* Changes whatever differs from a smooth, unbounded offset equal to z. May be NULL. */
    void (*set_variate)(tb_variate *variate);
    /* Gets an offset from `least` to just short of `most`, which is whole if the variate is
     * discrete. Quantiles follow from it. */
    tb_tails (*tails)(const tb_variate *variate, double offset);
    tb_draw_method *draw;
    /* One of these two, for domain splitting. The density's logarithm, up to a constant, lets
     * quadrature find the parts; a discrete one must be smooth between its values. `split` gives
     * them in closed form, the lower first. */
    long double (*log_density)(const tb_variate *variate, const tb_abscissa *at);
    void (*split)(tb_split_part parts[2], const tb_law *law);

    /* A family known only by its moments has these instead. `expand` gets a zeroed `raw` and fills
     * it to at least `degree`. `key_text` gives what goes in the brackets of its table's key, for
     * free(), or NULL without memory. */
    tb_status (*expand)(tb_raw_moments *raw, const tb_law *law, unsigned degree, tb_budget *budget,
                        tb_error *error);
    char *(*key_text)(const tb_law *law);
} tb_family_entry;

/* NULL if there is no such family. */
const tb_family_entry *tb_family_find(tb_family family);

/* Checks a built-in distribution and gives its summary, whatever its window. */
tb_status tb_family_summarise(tb_summary *summary, const tb_law *law, tb_error *error);

/* Bits that leave a table accurate after centring cancels such a mean to the highest degree. They
 * do not depend on the degree asked for, so neither does any entry of a table. */
mpfr_prec_t tb_table_precision(double mean_in_sigmas);

/* Refuses the fields "lower" and "upper" if they are out of order. */
tb_status tb_check_bounds(double lower, double upper, tb_error *error);

/* For a count from 0 up. */
void tb_set_count_variate(tb_variate *variate, double mean, double variance);

/* On (-1, 1). */
static inline double tb_draw_uniform(const tb_variate *variate, tb_random *random)
{
    (void)variate;
    return 2 * tb_random_uniform(random) - 1;
}

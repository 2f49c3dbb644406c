/* The families of one-variable laws. Each is one entry in the table of family.c. */
#ifndef TB_DISTRIBUTIONS_FAMILY_H
#define TB_DISTRIBUTIONS_FAMILY_H

#include "distributions/reals.h"
#include "distributions/special.h"

#include <tensorbit/moment_table.h>

enum { TB_SHAPE_NUMBERS = 3 };

/* What is left of a law without its location and scale. */
typedef struct {
    tb_family family; /* the most general of the families that share it */
    double numbers[TB_SHAPE_NUMBERS];
    unsigned number_count;
} tb_law_shape;

typedef struct {
    double mean, sigma; /* with sigma 0 the law is one value, and the rest has no meaning */
    tb_law_shape shape;
    double skewness; /* roughly; it tells which shapes may overflow a double */
    double offset;   /* roughly |mean| / sigma, of the variable that `raw_moments` describes */
    unsigned atoms;  /* how many values the law takes; 0 if more than a table can tell apart */
} tb_summary;

/* The moments of X - origin, and how far to trust them. */
typedef struct {
    tb_reals reals;
    mpfr_ptr moments; /* [degree + 1] */
    mpfr_ptr origin;  /* NULL for 0 */
    unsigned degree;
    unsigned atoms;    /* as in tb_summary */
    const char *place; /* where the user wrote them; NULL for a built-in family, which is exact */
    bool rounded;      /* they were given as doubles */
} tb_raw_moments;

/* Work that may still be spent on written-out laws, in products of 2048-bit numbers. */
typedef struct {
    double left;
} tb_budget;

#define TB_LAW_BUDGET 4e6

typedef enum {
    TB_FIELD_FINITE,
    TB_FIELD_BOUND, /* may be infinite */
    TB_FIELD_NOT_NEGATIVE,
    TB_FIELD_POSITIVE,
    TB_FIELD_PROBABILITY,
    TB_FIELD_COUNT,
} tb_field_rule;

typedef struct tb_variate tb_variate;

/* An offset, and its distances from the ends of the support, which keep their digits near them. */
typedef struct {
    long double offset, above_least, below_most;
} tb_spot;

typedef struct {
    const char *name;
    struct {
        const char *name;
        tb_field_rule rule;
    } fields[TB_LAW_FIELDS];

    /* A built-in family. `summarise` gets fields that keep their rules and a zeroed summary.
     * `raw_moments`, needed only if a shape names this family, fills moments[1..degree] of any
     * shifted and positively scaled copy of the law; moments[0] is 1, and the rest start as 0. */
    tb_status (*summarise)(tb_summary *summary, const double *fields, tb_error *error);
    void (*raw_moments)(mpfr_ptr moments, unsigned degree, const double *shape, mpfr_ptr scratch);
    /* Likewise for a shape. `frame` changes whatever differs from a continuous, unbounded offset
     * equal to z, and may be NULL. `tails` gets an offset from `least` to just short of `most`,
     * which is whole if the law is discrete. */
    void (*frame)(tb_variate *variate);
    tb_tails (*tails)(const tb_variate *variate, double offset);
    /* For a shape that is divided by windows, up to a constant. A discrete law's is smooth between
     * its values. */
    long double (*log_density)(const tb_variate *variate, const tb_spot *at);

    /* A written-out family. `expand` gets a zeroed `raw` and fills it to at least `degree`.
     * `spell` gives the text inside the key's brackets, for free(), or NULL without memory. */
    tb_status (*expand)(tb_raw_moments *raw, const tb_law *law, unsigned degree, tb_budget *budget,
                        tb_error *error);
    char *(*spell)(const tb_law *law);
} tb_family_entry;

enum { TB_FAMILY_SCRATCH = 9 }; /* numbers in `scratch` */

/* NULL unless the family is one of one-variable laws. */
const tb_family_entry *tb_family_find(tb_family family);

/* Checks a built-in law and gives its summary, whatever its window. */
tb_status tb_family_summarise(tb_summary *summary, const tb_law *law, tb_error *error);

/* Bits that leave a table accurate after centring cancels `offset` to the highest degree. They do
 * not depend on the degree asked for, so neither does any entry of a table. */
mpfr_prec_t tb_table_precision(double offset);

#endif

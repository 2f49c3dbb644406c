/* Along a line through 0 the function is an MGF of one variable, whose series removes 0/0. Its
 * moment of degree k is a polynomial in the line's direction (1, x), with the joint moments as
 * coefficients. Newton interpolation on a simplex of directions recovers them. */
#include "distributions/joint_mgf.h"

#include "base/error.h"
#include "distributions/families/mgf.h"
#include "distributions/joint_factor.h"
#include "distributions/numerics/series.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PLACE "/expression"
#define TABLE_BUDGET                                                                               \
    (15 * TB_MGF_BUDGET) /* a worker builds the table, while the check holds up a request */

enum {
    MOST_NAMES = 12,
    CHECK_BITS = 1024,  /* the precision of the check by first moments */
    TABLE_BITS = 512,   /* that of a table, besides what each degree loses */
    CHECKED_DEGREE = 3, /* up to it, spare lines show whether the moments are polynomials */
    AGREED_BITS = 24,   /* how closely they must */
    LOST_BITS = 320,    /* by the series and the interpolation, besides 4 for each degree */
};

typedef struct {
    const char *expression;
    size_t names, width;
    const double *axes; /* [width][names]: s is the direction times this */
    unsigned degree;
    tb_budget *budget;

    tb_mpfr_arena storage;
    tb_raw_moments raw;
    tb_basis grid; /* a monomial's exponents number the nodes of a direction */
    unsigned char *exponents;
    mpfr_ptr values[TB_MAX_TABLE_DEGREE + 1]; /* [degree][direction] */
    mpfr_ptr s, mean, term;
} interpolation;

/* Exact in a few bits, and unlike on each axis, so that no simple sum of them vanishes. */
static double node(size_t axis, unsigned index)
{
    const double fraction = fmod(sqrt(2.5 + 3.3 * (double)axis), 1);
    const double step = index % 2 ? -(index + 1.0) / 2 : index / 2.0;
    return (step + ldexp(round(ldexp(fraction, 30)), -30)) / 4;
}

static unsigned depth_of(const interpolation *work, unsigned k)
{
    return k <= CHECKED_DEGREE && k < work->degree ? k + 1 : k;
}

static unsigned exponent(const interpolation *work, size_t monomial, size_t axis)
{
    return work->exponents[monomial * work->grid.variables + axis];
}

static void set_direction(interpolation *work, size_t direction)
{
    for (size_t i = 0; i < work->names; i++) {
        mpfr_set_d(work->s + i, work->axes[i], MPFR_RNDN);
        for (size_t axis = 0; axis + 1 < work->width; axis++) {
            mpfr_set_d(work->term, work->axes[(axis + 1) * work->names + i], MPFR_RNDN);
            mpfr_mul_d(work->term, work->term, node(axis, exponent(work, direction, axis)),
                       MPFR_RNDN);
            mpfr_add(work->s + i, work->s + i, work->term, MPFR_RNDN);
        }
    }
}

/* Keeps the mean of the latest line, and its higher moments about that mean. */
static void record(interpolation *work, size_t direction)
{
    mpfr_ptr moments = work->raw.moments;
    mpfr_set(work->mean, moments + 1, MPFR_RNDN);
    for (unsigned pass = 1; pass <= work->degree && !mpfr_zero_p(work->mean); pass++) {
        for (unsigned k = work->degree; k >= pass; k--) {
            mpfr_mul(work->term, work->mean, moments + k - 1, MPFR_RNDN);
            mpfr_sub(moments + k, moments + k, work->term, MPFR_RNDN);
            tb_series_chop(moments + k, work->term);
        }
    }
    mpfr_add(moments + 1, work->mean, work->raw.origin, MPFR_RNDN);
    for (unsigned k = 0; k <= work->degree; k++) {
        if (direction < work->grid.first[depth_of(work, k) + 1]) {
            mpfr_set(work->values[k] + direction, moments + k, MPFR_RNDN);
        }
    }
}

static void divide_differences(const interpolation *work, mpfr_ptr c, unsigned depth, size_t axis)
{
    const uint32_t *raise = tb_basis_raise(&work->grid, axis);
    for (unsigned pass = 1; pass <= depth; pass++) {
        for (size_t m = work->grid.first[depth]; m-- > 0;) {
            const unsigned index = exponent(work, m, axis) + 1;
            if (index >= pass) {
                mpfr_sub(c + raise[m], c + raise[m], c + m, MPFR_RNDN);
                mpfr_div_d(c + raise[m], c + raise[m], node(axis, index) - node(axis, index - pass),
                           MPFR_RNDN);
            }
        }
    }
}

static void multiply_out(const interpolation *work, mpfr_ptr c, unsigned depth, size_t axis)
{
    const uint32_t *raise = tb_basis_raise(&work->grid, axis);
    for (unsigned pass = depth; pass-- > 0;) {
        const double x = node(axis, pass);
        for (size_t m = 0; m < work->grid.first[depth]; m++) {
            if (exponent(work, m, axis) >= pass) {
                mpfr_mul_d(work->term, c + raise[m], x, MPFR_RNDN);
                mpfr_sub(c + m, c + m, work->term, MPFR_RNDN);
            }
        }
    }
}

/* In how many orders the k factors of a monomial can come. */
static long double arrangements(const interpolation *work, size_t monomial, unsigned k)
{
    long double count = 1;
    for (size_t axis = 0; axis < work->grid.variables; axis++) {
        for (unsigned e = 1; e <= exponent(work, monomial, axis); e++) {
            count = count * k-- / e;
        }
    }
    return count;
}

/* Writes the moments of degree k. False if the lines fit no polynomial of that degree. */
static bool interpolate(double *moments, const interpolation *work, unsigned k)
{
    const tb_basis *grid = &work->grid;
    const unsigned depth = depth_of(work, k);
    mpfr_ptr c = work->values[k], largest = work->mean;
    mpfr_set_zero(largest, 1);
    for (size_t m = 0; m < grid->first[depth + 1]; m++) {
        mpfr_set(largest, mpfr_cmpabs(c + m, largest) > 0 ? c + m : largest, MPFR_RNDN);
    }
    for (size_t axis = 0; axis < grid->variables; axis++) {
        divide_differences(work, c, depth, axis);
    }
    for (size_t m = grid->first[k + 1]; m < grid->first[depth + 1]; m++) {
        if (!mpfr_zero_p(c + m) && !tb_mpfr_is_negligible(c + m, largest, AGREED_BITS)) {
            return false;
        }
    }
    for (size_t axis = 0; axis < grid->variables; axis++) {
        multiply_out(work, c, k, axis);
    }
    const long sound_bits = work->storage.precision - LOST_BITS - 4L * work->degree;
    for (size_t m = 0; m < grid->first[k + 1]; m++) {
        moments[m] = tb_mpfr_is_negligible(c + m, largest, sound_bits)
                         ? 0
                         : (double)(mpfr_get_ld(c + m, MPFR_RNDN) / arrangements(work, m, k));
    }
    return true;
}

static bool prepare(interpolation *work)
{
    tb_arena *arena = &work->storage.arena;
    if (!tb_basis_init(&work->grid, arena, work->width - 1, work->degree)) {
        return false;
    }
    work->exponents = tb_arena_alloc(arena, tb_basis_terms(&work->grid), work->width);
    for (unsigned k = 0; k <= work->degree; k++) {
        work->values[k] = tb_mpfr_new(&work->storage, work->grid.first[depth_of(work, k) + 1]);
    }
    work->s = tb_mpfr_new(&work->storage, work->names);
    work->mean = tb_mpfr_new(&work->storage, 1);
    work->term = tb_mpfr_new(&work->storage, 1);
    if (arena->failed) {
        return false;
    }
    tb_basis_exponents(&work->grid, work->exponents);
    work->raw =
        (tb_raw_moments){.storage.precision = work->storage.precision, .degree = work->degree};
    return true;
}

static tb_status expand_along_lines(double *moments, interpolation *work, tb_error *error)
{
    tb_mgf *mgf = NULL;
    TB_TRY(tb_mgf_parse(&mgf, &work->storage.arena, work->expression, work->names, work->budget,
                        error));
    if (!prepare(work)) {
        return TB_FAIL_MEMORY(error);
    }
    const size_t directions = tb_basis_terms(&work->grid);
    for (size_t d = 0; d < directions; d++) {
        const double before = work->budget->left;
        set_direction(work, d);
        TB_TRY(tb_mgf_along(&work->raw, mgf, work->s, error));
        record(work, d);
        /* Lines cost alike, so one that would overspend in the end is refused at the next. */
        if (d == 1 && (before - work->budget->left) * (double)(directions - 2) > before) {
            work->budget->left = -1;
        }
    }
    for (unsigned k = 0; k <= work->degree; moments += work->grid.first[++k]) {
        if (!interpolate(moments, work, k)) {
            return TB_REFUSE(error, PLACE,
                             "The expression has no power series about 0: its slopes there depend "
                             "on the direction. Check that it is E[exp(s1*X1 + s2*X2 + ...)].");
        }
    }
    return TB_OK;
}

/* Fills moments[monomial]: central ones, but for the means at degree 1. */
static tb_status find_moments(double *moments, interpolation *work, tb_error *error)
{
    const tb_status status = expand_along_lines(moments, work, error);
    tb_mpfr_free(&work->raw.storage);
    tb_mpfr_free(&work->storage);
    return status;
}

/* With nothing to pivot on, a name would have s = 0 on every line, where 0/0 cannot be removed.
 * So the first input also takes a combination of the names that is constant. */
static void involve_every_name(const tb_joint *joint, const tb_inputs *vector,
                               const double *covariance)
{
    const size_t n = joint->names;
    double extra[MOST_NAMES] = {0};
    for (size_t i = 0; i < n; i++) {
        bool involved = false;
        for (size_t k = 0; k < joint->width; k++) {
            involved = involved || joint->whitener[k * n + i] != 0;
        }
        const double variance = covariance[i * n + i];
        const double amount = involved ? 0 : node(n + i, 0) / (variance > 0 ? sqrt(variance) : 1);
        extra[i] += amount;
        for (size_t k = 0; k < joint->width; k++) {
            for (size_t other = 0; other < n; other++) {
                extra[other] -=
                    amount * vector->loading[i * joint->width + k] * joint->whitener[k * n + other];
            }
        }
    }
    for (size_t i = 0; joint->width > 0 && i < n; i++) {
        joint->whitener[i] += extra[i];
    }
}

static tb_status find_covariance(double *mean, double *covariance, tb_arena *scratch,
                                 interpolation *work, tb_error *error)
{
    const size_t n = work->names;
    tb_basis basis;
    if (!tb_basis_init(&basis, scratch, n, work->degree)) {
        return TB_FAIL_MEMORY(error);
    }
    double *moments = TB_NEW(scratch, double, tb_basis_terms(&basis));
    double *axes = tb_arena_alloc(scratch, n * n, sizeof(double));
    if (!axes) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < n; i++) {
        axes[i * n + i] = 1;
    }
    work->axes = axes;
    TB_TRY(find_moments(moments, work, error));
    for (size_t i = 0; i < n; i++) {
        mean[i] = moments[1 + i];
        moments[1 + i] = 0;
        for (size_t j = 0; j < n; j++) {
            covariance[i * n + j] = moments[tb_basis_raise(&basis, i)[1 + j]];
        }
    }
    tb_joint_factor factor;
    TB_TRY_AT(tb_joint_factor_init(&factor, scratch, &basis, moments, work->degree / 2, error),
              error, PLACE);
    return TB_OK;
}

tb_status tb_vector_of_mgf(tb_inputs *vector, tb_arena *arena, const char *expression, size_t names,
                           tb_budget *budget, tb_error *error)
{
    if (names > MOST_NAMES) {
        return TB_REFUSE_SIZE(
            error, "/on",
            "A joint moment generating function may be on %d quantities, and this one is "
            "on %zu. Split it into independent sources.",
            MOST_NAMES, names);
    }
    if (!tb_vector_init(vector, arena, names, 0)) {
        return TB_FAIL_MEMORY(error);
    }
    double covariance[MOST_NAMES * MOST_NAMES] = {0};
    interpolation work = {.expression = expression,
                          .names = names,
                          .width = names,
                          .degree = names <= 3 ? 8 : 4,
                          .budget = budget,
                          .storage.precision = CHECK_BITS};
    tb_arena scratch = {0};
    const tb_status status = find_covariance(vector->mean, covariance, &scratch, &work, error);
    tb_arena_free(&scratch);
    TB_TRY(status);
    tb_joint *joint = NULL;
    TB_TRY_AT(tb_vector_whiten(vector, &joint, arena, TB_MGF, covariance, error), error, PLACE);
    involve_every_name(joint, vector, covariance);
    joint->expression = expression;
    for (size_t i = 0; i < names; i++) {
        const double sigma = sqrt(covariance[i * names + i]);
        joint->offset = fmax(joint->offset, sigma > 0 ? fabs(vector->mean[i]) / sigma : 0);
    }
    return TB_OK;
}

char *tb_joint_mgf_key(const tb_joint *joint)
{
    char *inside = tb_mgf_key_text(&(tb_law){.expression = joint->expression});
    const size_t size = inside ? strlen(inside) + sizeof "mgf(;000)" : 0;
    char *key = inside ? malloc(size) : NULL;
    if (key) {
        snprintf(key, size, "mgf(%s;%zu)", inside, joint->names);
    }
    free(inside);
    return key;
}

static tb_status compute(tb_moment_table **table, const tb_joint *joint, unsigned degree,
                         tb_error *error)
{
    *table = tb_joint_table_create(joint->width, degree);
    if (!*table) {
        return TB_FAIL_MEMORY(error);
    }
    const int centring_bits = ilogb(fmin(fmax(joint->offset, 1), 0x1p60));
    interpolation work = {.expression = joint->expression,
                          .names = joint->names,
                          .width = joint->width,
                          .axes = joint->whitener,
                          .degree = degree,
                          .budget = &(tb_budget){TABLE_BUDGET},
                          .storage.precision =
                              TABLE_BITS + (mpfr_prec_t)degree * (4 + centring_bits)};
    const tb_status status = find_moments((*table)->moments, &work, error);
    memset((*table)->moments + 1, 0, joint->width * sizeof(double));
    if (status != TB_OK) {
        tb_moment_table_free(*table);
        *table = NULL;
    }
    return status;
}

tb_status tb_joint_table_obtain(tb_moment_table **table, bool *hit, const tb_joint *joint,
                                unsigned degree, const tb_table_cache *cache, tb_error *error)
{
    char *key = tb_joint_mgf_key(joint);
    if (!key) {
        return TB_FAIL_MEMORY(error);
    }
    *table = cache ? cache->fetch(cache->user, key, degree) : NULL;
    *hit = *table && (*table)->variables == joint->width;
    tb_status status = TB_OK;
    if (!*hit) {
        tb_moment_table_free(*table);
        status = compute(table, joint, degree, error);
    }
    if (status == TB_OK && !*hit && cache) {
        cache->keep(cache->user, key, *table);
    }
    free(key);
    return status;
}

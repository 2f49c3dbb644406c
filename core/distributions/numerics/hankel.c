#include "distributions/numerics/hankel.h"

#include <math.h>

/* A pivot that is lost in rounding ends the distribution's values only if it fell this far in one
 * step. */
#define SUDDEN_FALL 1e-6
/* The usual error of a pivot, as a share of the worst case. */
#define USUAL_SHARE 0x1p-8
/* How closely, relatively, the factor must give the moments back: past the last of a distribution's
 * values, and where rounding hides the pivots. */
#define SINGULAR_MISFIT 1e-7
#define UNRESOLVED_MISFIT 1e-3

typedef struct {
    const tb_hankel *hankel;
    size_t width;
    mpfr_ptr factor;      /* [degree + 1][width] */
    mpfr_ptr polynomials; /* [width][width]: the monic orthogonal polynomials */
    mpfr_ptr roots;       /* [width]: square roots of the even sizes */
    mpfr_ptr term, ratio, bound, limit;
} elimination;

static mpfr_ptr entry(const elimination *work, size_t row, size_t column)
{
    return work->factor + row * work->width + column;
}

/* Entry (i, j) of the matrix, less what the first `columns` of the factor explain. */
static void unexplained(mpfr_ptr rest, const elimination *work, size_t i, size_t j, size_t columns)
{
    mpfr_set(rest, work->hankel->moments + i + j, MPFR_RNDN);
    for (size_t c = 0; c < columns; c++) {
        mpfr_mul(work->term, entry(work, i, c), entry(work, j, c), MPFR_RNDN);
        mpfr_sub(rest, rest, work->term, MPFR_RNDN);
    }
}

/* Pivot k is E[p^2] for the monic orthogonal polynomial p of degree k. Sets `bound` to the most
 * that it moves when each moment moves by its size. */
static void bound_pivot(const elimination *work, size_t k)
{
    mpfr_ptr polynomial = work->polynomials + k * work->width;
    mpfr_set_ui(polynomial + k, 1, MPFR_RNDN);
    for (size_t j = 0; j < k; j++) {
        mpfr_div(work->ratio, entry(work, k, j), entry(work, j, j), MPFR_RNDN);
        for (size_t i = 0; i <= j; i++) {
            mpfr_mul(work->term, work->ratio, work->polynomials + j * work->width + i, MPFR_RNDN);
            mpfr_sub(polynomial + i, polynomial + i, work->term, MPFR_RNDN);
        }
    }
    mpfr_sqrt(work->roots + k, work->hankel->sizes + 2 * k, MPFR_RNDN);
    mpfr_set_zero(work->bound, 1);
    for (size_t i = 0; i <= k; i++) {
        mpfr_mul(work->term, polynomial + i, work->roots + i, MPFR_RNDN);
        mpfr_abs(work->term, work->term, MPFR_RNDN);
        mpfr_add(work->bound, work->bound, work->term, MPFR_RNDN);
    }
    mpfr_sqr(work->bound, work->bound, MPFR_RNDN);
}

/* The moments to degree 2 rank - 1 of a distribution on `rank` values fix all the others. */
static tb_hankel_outcome check_later_moments(unsigned *at_fault, const elimination *work,
                                             unsigned rank)
{
    const tb_hankel *hankel = work->hankel;
    for (unsigned n = 2 * rank; n <= hankel->degree; n++) {
        mpfr_abs(work->limit, hankel->moments + n, MPFR_RNDN);
        mpfr_max(work->limit, work->limit, hankel->moments + (n - n % 2), MPFR_RNDN);
        mpfr_mul_d(work->limit, work->limit, SINGULAR_MISFIT, MPFR_RNDN);
        mpfr_mul_d(work->term, hankel->sizes + n, n * hankel->noise, MPFR_RNDN);
        mpfr_add(work->limit, work->limit, work->term, MPFR_RNDN);
        unexplained(work->ratio, work, n - n / 2, n / 2, rank);
        if (mpfr_cmpabs(work->ratio, work->limit) > 0) {
            *at_fault = n;
            return TB_HANKEL_IMPOSSIBLE;
        }
    }
    return TB_HANKEL_FACTORED;
}

/* Checks pivot k against the errors of the moments. It leaves the pivot positive, or zero if the
 * distribution has just k values. */
static tb_hankel_outcome check_pivot(unsigned *at_fault, const elimination *work, unsigned k)
{
    mpfr_ptr pivot = entry(work, k, k);
    bound_pivot(work, k);
    *at_fault = 2 * k;
    mpfr_mul_d(work->limit, work->bound, -TB_WRITTEN_ROUNDING, MPFR_RNDN);
    if (mpfr_less_p(pivot, work->limit)) {
        return TB_HANKEL_IMPOSSIBLE;
    }
    mpfr_mul_d(work->bound, work->bound, work->hankel->noise, MPFR_RNDN);
    if (k < 2 || mpfr_greater_p(pivot, work->bound)) {
        return TB_HANKEL_FACTORED;
    }
    mpfr_sqr(work->limit, entry(work, k - 1, k - 1), MPFR_RNDN);
    mpfr_mul_d(work->limit, work->limit, SUDDEN_FALL, MPFR_RNDN);
    if (mpfr_less_p(work->bound, work->limit)) {
        mpfr_set_zero(pivot, 1);
        return check_later_moments(at_fault, work, k);
    }
    /* Rounding hides this pivot. Raising it to the level of the rounding changes one entry of the
     * matrix by as little, where dropping the column would lose all the higher moments. */
    mpfr_mul_d(work->bound, work->bound, USUAL_SHARE, MPFR_RNDN);
    mpfr_abs(work->term, pivot, MPFR_RNDN);
    mpfr_max(work->term, work->term, work->bound, MPFR_RNDN);
    mpfr_sub(work->bound, work->term, pivot, MPFR_RNDN);
    mpfr_set(pivot, work->term, MPFR_RNDN);
    mpfr_mul_d(work->limit, work->hankel->moments + *at_fault, UNRESOLVED_MISFIT, MPFR_RNDN);
    return mpfr_less_p(work->bound, work->limit) ? TB_HANKEL_FACTORED : TB_HANKEL_UNRESOLVED;
}

static tb_hankel_outcome eliminate(unsigned *at_fault, const elimination *work)
{
    const tb_hankel *hankel = work->hankel;
    for (unsigned k = 0; k < work->width && (!hankel->atoms || k < hankel->atoms); k++) {
        mpfr_ptr pivot = entry(work, k, k);
        unexplained(pivot, work, k, k, k);
        const tb_hankel_outcome outcome =
            hankel->sizes ? check_pivot(at_fault, work, k) : TB_HANKEL_FACTORED;
        if (outcome != TB_HANKEL_FACTORED || mpfr_zero_p(pivot)) {
            return outcome;
        }
        mpfr_sqrt(pivot, pivot, MPFR_RNDN);
        for (unsigned i = k + 1; i + k <= hankel->degree; i++) {
            unexplained(entry(work, i, k), work, i, k, k);
            mpfr_div(entry(work, i, k), entry(work, i, k), pivot, MPFR_RNDN);
        }
    }
    return TB_HANKEL_FACTORED;
}

tb_hankel_outcome tb_hankel_factor(tb_moment_table *table, unsigned *at_fault,
                                   const tb_hankel *hankel, tb_mpfr_arena *storage)
{
    elimination work = {.hankel = hankel, .width = hankel->degree / 2 + 1};
    work.factor = tb_mpfr_new(storage, (hankel->degree + 1) * work.width);
    work.polynomials = tb_mpfr_new(storage, hankel->sizes ? work.width * work.width : 0);
    work.roots = tb_mpfr_new(storage, work.width);
    work.term = tb_mpfr_new(storage, 1);
    work.ratio = tb_mpfr_new(storage, 1);
    work.bound = tb_mpfr_new(storage, 1);
    work.limit = tb_mpfr_new(storage, 1);
    if (storage->arena.failed) {
        return TB_HANKEL_NO_MEMORY;
    }
    const tb_hankel_outcome outcome = eliminate(at_fault, &work);
    const size_t width = table->degree / 2 + 1;
    for (size_t i = 0; i <= table->degree; i++) {
        for (size_t j = 0; j <= i && i + j <= table->degree; j++) {
            /* Adding 0 turns -0 into 0, which survives any store unchanged. */
            table->factor[i * width + j] = mpfr_get_d(entry(&work, i, j), MPFR_RNDN) + 0.0;
        }
    }
    return outcome;
}

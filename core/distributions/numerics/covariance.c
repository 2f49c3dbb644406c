/* Everything is judged on correlations, so the units of the quantities do not matter. */
#include "distributions/numerics/covariance.h"

#include "base/error.h"
#include "distributions/numerics/eigen.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Changes to a correlation: what arithmetic in doubles explains, and what printing to four digits
 * does (up to 1e-3 in each entry, and as much again from the repair). */
#define SILENT_CHANGE 1e-12
#define PRINTED_CHANGE 2e-3

typedef struct {
    size_t size;
    const double *covariance;
    const char *const *names;
    double *sigma;
    double *correlation; /* [size][size]; a quantity with no variance has a zero row */
    double *rest;        /* [size][size]: what the columns so far leave unexplained */
    double *columns;     /* [size][size]: the factor, one column in each row */
    size_t rank;
    double change;
} factoring;

static tb_status find_sigmas(factoring *work, tb_error *error)
{
    const size_t n = work->size;
    for (size_t i = 0; i < n * n; i++) {
        if (!isfinite(work->covariance[i])) {
            return TB_FAIL(error, TB_INVALID,
                           "Entry [%zu][%zu] of the covariance is %g. Make it a finite number.",
                           i / n, i % n, work->covariance[i]);
        }
    }
    for (size_t i = 0; i < n; i++) {
        const double variance = work->covariance[i * n + i];
        if (variance < 0) {
            return TB_FAIL(error, TB_INVALID,
                           "Entry [%zu][%zu] of the covariance, the variance of %s, is %.15g. Make "
                           "it 0 or more.",
                           i, i, work->names[i], variance);
        }
        work->sigma[i] = sqrt(variance);
        work->correlation[i * n + i] = variance > 0;
    }
    return TB_OK;
}

static tb_status find_correlation(factoring *work, size_t i, size_t j, tb_error *error)
{
    const size_t n = work->size;
    const double below = work->covariance[i * n + j], above = work->covariance[j * n + i];
    if (below == 0 && above == 0) {
        return TB_OK;
    }
    if (work->sigma[i] == 0 || work->sigma[j] == 0) {
        return TB_FAIL(error, TB_INVALID,
                       "The covariance gives %s no variance, yet entry [%zu][%zu] or [%zu][%zu] is "
                       "not 0. Give it a variance, or a row and a column of zeros.",
                       work->names[work->sigma[i] == 0 ? i : j], i, j, j, i);
    }
    const double asymmetry = fabs(below / 2 - above / 2) / work->sigma[i] / work->sigma[j];
    if (asymmetry > PRINTED_CHANGE / 4) {
        return TB_FAIL(error, TB_INVALID,
                       "The covariance is not symmetric: entry [%zu][%zu] (%s with %s) is %.15g, "
                       "and [%zu][%zu] is %.15g. Make them equal.",
                       i, j, work->names[i], work->names[j], below, j, i, above);
    }
    const double correlation = (below + (above - below) / 2) / work->sigma[i] / work->sigma[j];
    if (fabs(correlation) > 1 + PRINTED_CHANGE) {
        return TB_FAIL(error, TB_INVALID,
                       "The covariance is not positive semidefinite: entry [%zu][%zu] gives %s and "
                       "%s a correlation of %.6g. Keep it between -1 and 1; check the units, and "
                       "that the diagonal holds variances.",
                       i, j, work->names[i], work->names[j], correlation);
    }
    work->correlation[i * n + j] = work->correlation[j * n + i] = correlation;
    work->change = fmax(work->change, asymmetry);
    return TB_OK;
}

/* Cholesky with the largest pivot first, stopped at rounding. Gives the largest entry left over. */
static double factor(factoring *work)
{
    const size_t n = work->size;
    const double null_variance = (32 + 4 * (double)n) * DBL_EPSILON;
    double *rest = memcpy(work->rest, work->correlation, n * n * sizeof *rest);
    for (work->rank = 0; work->rank < n; work->rank++) {
        size_t pivot = 0;
        for (size_t i = 1; i < n; i++) {
            pivot = rest[i * n + i] > rest[pivot * n + pivot] ? i : pivot;
        }
        if (!(rest[pivot * n + pivot] > null_variance)) {
            break;
        }
        const double root = sqrt(rest[pivot * n + pivot]);
        double *column = work->columns + work->rank * n;
        for (size_t i = 0; i < n; i++) {
            column[i] = rest[pivot * n + i] / root;
        }
        for (size_t i = 0; i < n; i++) {
            for (size_t j = 0; column[i] != 0 && j < n; j++) {
                rest[i * n + j] -= column[i] * column[j];
            }
        }
        for (size_t i = 0; i < n; i++) {
            rest[i * n + pivot] = rest[pivot * n + i] = 0;
        }
    }
    double largest = 0;
    for (size_t i = 0; i < n * n; i++) {
        largest = fmax(largest, fabs(rest[i]));
    }
    return largest;
}

/* Sets `rest` to the correlation with its negative eigenvalues raised to 0. Gives the lowest. */
static double clip_eigenvalues(factoring *work, double *scratch)
{
    const size_t n = work->size;
    double *values = scratch, *vectors = work->columns, lowest = 0;
    memcpy(work->rest, work->correlation, n * n * sizeof(double));
    tb_symmetric_eigen(values, vectors, work->rest, n, scratch + n);
    memcpy(work->rest, work->correlation, n * n * sizeof(double));
    for (size_t k = 0; k < n; k++) {
        const double *vector = vectors + k * n;
        lowest = fmin(lowest, values[k]);
        for (size_t i = 0; values[k] < 0 && i < n; i++) {
            for (size_t j = 0; j < n; j++) {
                work->rest[i * n + j] -= values[k] * (vector[i] * vector[j]);
            }
        }
    }
    return lowest;
}

/* Moves the correlation to a nearby semidefinite one with the same diagonal. */
static tb_status repair(factoring *work, double *scratch, tb_error *error)
{
    const size_t n = work->size;
    const double lowest = clip_eigenvalues(work, scratch);
    size_t row = 0, column = 0;
    double worst = 0;
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < i; j++) {
            if (work->sigma[i] == 0 || work->sigma[j] == 0) {
                continue;
            }
            const double repaired =
                work->rest[i * n + j] / sqrt(work->rest[i * n + i] * work->rest[j * n + j]);
            const double change = fabs(repaired - work->correlation[i * n + j]);
            if (change > worst) {
                worst = change, row = i, column = j;
            }
            work->correlation[i * n + j] = work->correlation[j * n + i] = repaired;
        }
    }
    /* The variances are rescaled after clipping, which spreads a little more over many entries. */
    if (worst > PRINTED_CHANGE * fmax(1, sqrt((double)n) / 4)) {
        return TB_FAIL(
            error, TB_INVALID,
            "The covariance is not positive semidefinite: its correlations have an eigenvalue of "
            "%.3g, more than rounding explains. Entry [%zu][%zu] (%s with %s) fits the others "
            "worst, by %.2g in correlation. Check the entries, and give them with more digits.",
            lowest, row, column, work->names[row], work->names[column], worst);
    }
    work->change = fmax(work->change, worst);
    return TB_OK;
}

/* Back to the quantities' units. Each row is scaled to give exactly its variance. */
static void write_loading(double *loading, const factoring *work)
{
    const size_t n = work->size;
    for (size_t i = 0; i < n; i++) {
        double square = 0;
        for (size_t k = 0; k < work->rank; k++) {
            square += work->columns[k * n + i] * work->columns[k * n + i];
        }
        for (size_t k = 0; square > 0 && k < work->rank; k++) {
            loading[i * work->rank + k] =
                work->sigma[i] * (work->columns[k * n + i] / sqrt(square));
        }
    }
}

static tb_status whiten(factoring *work, tb_arena *scratch, tb_error *error)
{
    const size_t n = work->size;
    work->sigma = TB_NEW(scratch, double, n);
    work->correlation = TB_NEW(scratch, double, n *n);
    work->rest = TB_NEW(scratch, double, n *n);
    work->columns = TB_NEW(scratch, double, n *n);
    double *vectors = TB_NEW(scratch, double, 3 * n);
    if (scratch->failed) {
        return TB_FAIL_MEMORY(error);
    }
    TB_TRY(find_sigmas(work, error));
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < i; j++) {
            TB_TRY(find_correlation(work, i, j, error));
        }
    }
    if (factor(work) > SILENT_CHANGE) {
        TB_TRY(repair(work, vectors, error));
        const double left_over = factor(work);
        work->change = fmax(work->change, left_over);
    }
    return TB_OK;
}

tb_status tb_whiten(tb_whitening *whitening, tb_arena *arena, const double *covariance,
                    const char *const *names, size_t size, tb_error *error)
{
    tb_arena scratch = {0};
    factoring work = {.size = size, .covariance = covariance, .names = names};
    tb_status status = whiten(&work, &scratch, error);
    if (status == TB_OK) {
        whitening->rank = work.rank;
        whitening->repair = work.change > SILENT_CHANGE ? work.change : 0;
        whitening->loading = TB_NEW(arena, double, size *work.rank);
        if (whitening->loading) {
            write_loading(whitening->loading, &work);
        } else {
            status = TB_FAIL_MEMORY(error);
        }
    }
    tb_arena_free(&scratch);
    return status;
}

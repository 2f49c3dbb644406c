#include "poly/harmonics.h"

#include "base/numeric.h"

#include <stdlib.h>
#include <string.h>

/* Of the point mass's derivative of the same order: a thousandth of its rounding error. */
static const double negligible = 1e-19;

static unsigned larger(unsigned a, unsigned b)
{
    return a > b ? a : b;
}

static size_t width_of(tb_harmonic_range range)
{
    return range.high_order - range.low_order + 1;
}

static size_t rectangle(tb_harmonic_range range)
{
    return 2 * width_of(range) * (range.high_degree - range.low_degree + 1);
}

static size_t place_in(tb_harmonic_range range, unsigned n, unsigned m)
{
    return 2 * ((n - range.low_degree) * width_of(range) + m - range.low_order);
}

static tb_harmonic_range differentiated(tb_harmonic_range range, unsigned times)
{
    return (tb_harmonic_range){range.low_degree + times, range.high_degree + times,
                               larger(range.low_order, times) - times, range.high_order + times};
}

static size_t column_length(tb_harmonic_range range, unsigned m)
{
    return range.high_degree + 1 - larger(range.low_degree, m);
}

static size_t term_count(tb_harmonic_range range)
{
    size_t count = 0;
    for (unsigned m = range.low_order; m <= range.high_order; m++) {
        count += column_length(range, m);
    }
    return count;
}

/* The derivative along an axis, per radius. `root[k]` is the square root of k. */
static void differentiate(double *out, const double *terms, tb_harmonic_range range, int axis,
                          const double *root)
{
    const tb_harmonic_range next = differentiated(range, 1);
    memset(out, 0, rectangle(next) * sizeof *out);
    for (unsigned n = range.low_degree; n <= range.high_degree; n++) {
        const double ratio = root[2 * n + 1] / root[2 * n + 3];
        for (unsigned m = range.low_order; m <= range.high_order && m <= n; m++) {
            const double *term = terms + place_in(range, n, m);
            const double c = ratio * term[0];
            const double s = m > 0 ? ratio * term[1] : 0;
            double *level = out + place_in(next, n + 1, m);
            if (axis == 2) {
                level[0] = -root[n + m + 1] * root[n - m + 1] * c;
                level[1] = -root[n + m + 1] * root[n - m + 1] * s;
                continue;
            }
            const double up = root[n + m + 1] * root[n + m + 2] * (m == 0 ? M_SQRT1_2 : 0.5);
            level[2] -= up * (axis == 0 ? c : -s);
            level[3] -= up * (axis == 0 ? s : c);
            if (m > 0) {
                const double down = root[n - m + 1] * root[n - m + 2] * (m == 1 ? M_SQRT1_2 : 0.5);
                level[-2] += down * (axis == 0 ? c : s);
                level[-1] += down * (axis == 0 ? s : -c);
            }
        }
    }
}

/* What building one table needs. */
typedef struct {
    const tb_harmonics *series;
    unsigned derivative;
    tb_harmonic_table table;
    double *root;       /* [k] */
    double *normaliser; /* [m][n, within the range]: a normalised harmonic over M(n, m) */
    double *buffers[2];
} table_builder;

static void fill_recurrence(table_builder *b)
{
    const tb_harmonic_range range = b->table.range;
    double *recurrence = b->table.recurrence;
    double *normaliser = b->normaliser;
    double sectoral = 1;
    for (unsigned m = 0; m <= range.high_order; m++) {
        double factor = sectoral;
        for (unsigned n = m; m >= range.low_order && n <= range.high_degree; n++) {
            const double below = n - 1.0;
            *recurrence++ = 4 * (below * below - (double)m * m) / (4 * below * below - 1);
            if (n > m) {
                factor *=
                    b->root[2 * n + 1] * b->root[2 * n - 1] / (2 * b->root[n - m] * b->root[n + m]);
            }
            if (n >= range.low_degree) {
                *normaliser++ = factor;
            }
        }
        sectoral *= sqrt((m == 0 ? 2.0 : 1.0) * (2 * m + 3) / (2 * m + 2));
    }
}

static void fill_negligible(table_builder *b)
{
    const tb_harmonic_range range = b->series->range;
    double least = INFINITY;
    for (unsigned n = range.high_degree; n >= range.low_degree; n--) {
        double bound = b->series->amplitude[n] * b->root[2 * n + 1];
        for (unsigned k = 1; k <= b->derivative; k++) {
            bound *= (double)(n + k) / k;
        }
        least = tb_min(pow(negligible / bound, 2.0 / n), least);
        b->table.negligible_below[n + b->derivative] = least;
    }
}

static void fill_row(table_builder *b, unsigned row)
{
    const unsigned j = b->derivative;
    const unsigned in_z = row > j;
    const unsigned in_y = row - in_z * (j + 1);
    const unsigned powers[] = {j - in_y - in_z, in_y, in_z};
    const double *terms = b->series->terms;
    double scale = 1 / b->series->radius;
    for (unsigned axis = 0, done = 0; axis < 3; axis++) {
        for (unsigned k = 1; k <= powers[axis]; k++, done++) {
            differentiate(b->buffers[done % 2], terms, differentiated(b->series->range, done),
                          (int)axis, b->root);
            terms = b->buffers[done % 2];
            scale /= k * b->series->radius;
        }
    }
    const tb_harmonic_range range = b->table.range;
    const size_t rows = 2 * (size_t)j + 1;
    const size_t leader = row - row % TB_HARMONIC_GROUP;
    const size_t group = rows - leader < TB_HARMONIC_GROUP ? rows - leader : TB_HARMONIC_GROUP;
    const double *normaliser = b->normaliser;
    double *column = b->table.coefficients;
    for (unsigned m = range.low_order; m <= range.high_order; m++) {
        double *out = column + 2 * (leader * column_length(range, m) + row - leader);
        for (unsigned n = larger(range.low_degree, m); n <= range.high_degree; n++) {
            const double factor = scale * *normaliser++;
            out[0] = factor * terms[place_in(range, n, m)];
            out[1] = factor * terms[place_in(range, n, m) + 1];
            out += 2 * group;
        }
        column += 2 * rows * column_length(range, m);
    }
}

static bool build_table(tb_harmonics *series, unsigned derivative)
{
    const tb_harmonic_range range = differentiated(series->range, derivative);
    const size_t degrees = (size_t)range.high_degree + 1;
    const size_t roots = 2 * degrees + 4;
    const size_t recurrences =
        term_count((tb_harmonic_range){0, range.high_degree, range.low_order, range.high_order});
    const size_t rows = 2 * (size_t)derivative + 1;
    const size_t numbers = degrees + recurrences + 2 * rows * term_count(range);
    double *kept = calloc(numbers, sizeof *kept);
    double *work = calloc(roots + term_count(range) + 2 * rectangle(range), sizeof *work);
    if (!kept || !work) {
        free(kept);
        free(work);
        return false;
    }
    double *buffers = work + roots + term_count(range);
    table_builder b = {.series = series,
                       .derivative = derivative,
                       .table = {range, kept, kept + degrees, kept + degrees + recurrences},
                       .root = work,
                       .normaliser = work + roots,
                       .buffers = {buffers, buffers + rectangle(range)}};
    for (size_t k = 0; k < roots; k++) {
        b.root[k] = sqrt((double)k);
    }
    fill_recurrence(&b);
    fill_negligible(&b);
    for (unsigned row = 0; row < rows; row++) {
        fill_row(&b, row);
    }
    free(work);
    series->tables[derivative] = b.table;
    series->bytes += numbers * sizeof *kept;
    return true;
}

bool tb_harmonics_prepare(tb_harmonics *series, unsigned derivative)
{
    bool sound = true;
    pthread_mutex_lock(&series->lock);
    for (unsigned j = 1; j <= derivative && sound; j++) {
        sound = series->tables[j].coefficients || build_table(series, j);
    }
    pthread_mutex_unlock(&series->lock);
    return sound;
}

double tb_harmonics_size(const tb_harmonics *series, unsigned derivative)
{
    double size = 0;
    for (unsigned j = 1; j <= derivative; j++) {
        const tb_harmonic_range range = differentiated(series->range, j);
        size += (double)term_count(range) * (4 * j + 2) +
                (double)width_of(range) * (range.high_degree + 1);
    }
    return size;
}

static tb_harmonics *create(double radius, tb_harmonic_range range)
{
    const size_t numbers = rectangle(range) + range.high_degree + 1;
    tb_harmonics *series = calloc(1, sizeof *series + numbers * sizeof(double));
    if (!series || pthread_mutex_init(&series->lock, NULL) != 0) {
        free(series);
        return NULL;
    }
    series->bytes = sizeof *series + numbers * sizeof(double);
    series->radius = radius;
    series->range = range;
    series->terms = (double *)(series + 1);
    series->amplitude = series->terms + rectangle(range);
    return series;
}

static tb_harmonics *finish(tb_harmonics *series)
{
    if (series && !tb_harmonics_prepare(series, 1)) {
        tb_harmonics_free(series);
        return NULL;
    }
    return series;
}

tb_harmonics *tb_harmonics_of_field(const tb_gravity_field *field, unsigned degree, unsigned order)
{
    tb_harmonics *series = create(field->radius, (tb_harmonic_range){1, degree, 0, order});
    for (unsigned n = 1; series && n <= degree; n++) {
        double square = 0;
        for (unsigned m = 0; m <= n && m <= order; m++) {
            const tb_harmonic *given = &field->harmonics[n * (n + 1) / 2 + m];
            double *term = series->terms + place_in(series->range, n, m);
            term[0] = given->c;
            term[1] = m > 0 ? given->s : 0;
            square += term[0] * term[0] + term[1] * term[1];
        }
        series->amplitude[n] = sqrt(square);
    }
    return finish(series);
}

tb_harmonics *tb_harmonics_of_term(double radius, unsigned n, unsigned m, bool sine)
{
    tb_harmonics *series = create(radius, (tb_harmonic_range){n, n, m, m});
    if (series) {
        series->terms[sine] = series->amplitude[n] = 1;
    }
    return finish(series);
}

void tb_harmonics_free(tb_harmonics *series)
{
    if (!series) {
        return;
    }
    for (unsigned j = 1; j <= TB_MAX_DERIVATIVE; j++) {
        free(series->tables[j].negligible_below);
    }
    pthread_mutex_destroy(&series->lock);
    free(series);
}

#include "map/piecewise.h"

#include "base/error.h"
#include "base/numeric.h"

/* Of a variable's whole variance: added to each piece's, as a piece may be flat in any direction.
 */
static const double ridge = 1e-8;
/* Roughly the nanoseconds a point: for a monomial, for a term of a lone piece's row and of
 * another's, and for an entry of a metric. */
static const double monomial_cost = 0.25, shared_term_cost = 0.1, own_term_cost = 0.6,
                    metric_cost = 0.4;

static size_t triangle(size_t n)
{
    return n * (n + 1) / 2;
}

void tb_mahalanobis_metric(double *metric, const double *covariance, const double *variance,
                           size_t n)
{
    for (size_t v = 0; v < n; v++) {
        double *row = metric + triangle(v);
        for (size_t w = 0; w <= v; w++) {
            const double *above = metric + triangle(w);
            double sum = covariance[w * n + v - triangle(w)];
            for (size_t k = 0; k < w; k++) {
                sum -= row[k] * above[k];
            }
            row[w] = w < v ? sum * above[w]
                           : 1 / sqrt(tb_max(sum, 0) + ridge * (variance ? variance[v] : 1));
        }
    }
}

double tb_evaluator_bytes(size_t variables, unsigned order, size_t pieces)
{
    const double metrics = pieces > 1 ? (double)(pieces * triangle(variables)) : 0;
    return metrics * sizeof(double) +
           (tb_term_count(variables, order) + (double)variables) * sizeof(tb_lanes);
}

double tb_evaluator_cost(const tb_piecewise_map *map, size_t rows)
{
    const size_t n = map->basis->variables;
    const double terms = (double)tb_basis_terms(map->basis);
    if (map->count == 1) {
        return terms * (monomial_cost + shared_term_cost * (double)rows);
    }
    return terms * (monomial_cost + own_term_cost * (double)rows) +
           metric_cost * (double)(map->count * (triangle(n) + 2 * n + 2));
}

bool tb_evaluator_init(tb_evaluator *e, tb_arena *arena, const tb_piecewise_map *map,
                       const tb_kernels *kernels)
{
    *e = (tb_evaluator){.map = map, .kernels = kernels};
    e->local = TB_NEW(arena, tb_lanes, map->basis->variables);
    e->monomials = TB_RESERVE(arena, tb_lanes, tb_basis_terms(map->basis));
    return e->monomials != NULL;
}

static tb_lanes square_distance(tb_evaluator *e, const tb_map_piece *piece,
                                const tb_lanes *deviation)
{
    tb_lanes sum = {{0}};
    for (size_t v = 0; v < e->map->basis->variables; v++) {
        const double *row = piece->metric + triangle(v);
        const double centre = piece->centre[v], scale = row[v];
        tb_lanes white;
        e->kernels->series->mix(&white, row, e->local, v);
        for (int l = 0; l < TB_LANES; l++) {
            white.at[l] = (deviation[v].at[l] - centre - white.at[l]) * scale;
            sum.at[l] += white.at[l] * white.at[l];
        }
        e->local[v] = white;
    }
    return sum;
}

static void choose_pieces(tb_evaluator *e, const tb_lanes *deviation)
{
    tb_lanes least = square_distance(e, e->map->pieces, deviation);
    size_t nearest[TB_LANES] = {0};
    for (size_t k = 1; k < e->map->count; k++) {
        const tb_lanes distance = square_distance(e, &e->map->pieces[k], deviation);
        for (int l = 0; l < TB_LANES; l++) {
            nearest[l] = distance.at[l] < least.at[l] ? k : nearest[l];
            least.at[l] = tb_min(distance.at[l], least.at[l]);
        }
    }
    for (int l = 0; l < TB_LANES; l++) {
        e->piece[l] = nearest[l];
    }
}

void tb_evaluator_place(tb_evaluator *e, const tb_lanes *deviation)
{
    if (e->map->count > 1) {
        choose_pieces(e, deviation);
        for (int l = 0; l < TB_LANES; l++) {
            const double *centre = e->map->pieces[e->piece[l]].centre;
            for (size_t v = 0; v < e->map->basis->variables; v++) {
                e->local[v].at[l] = deviation[v].at[l] - centre[v];
            }
        }
        deviation = e->local;
    }
    e->kernels->series->monomials(e->monomials, e->map->basis, deviation);
}

static void read_row(const tb_evaluator *e, tb_lanes *value, size_t row)
{
    const size_t terms = tb_basis_terms(e->map->basis);
    const double *rows[TB_LANES];
    tb_lanes change = {{0}};
    for (int l = 0; l < TB_LANES; l++) {
        rows[l] = e->map->pieces[e->piece[l]].coefficients + row * terms;
    }
    if (e->map->count == 1) {
        e->kernels->series->mix(&change, rows[0] + 1, e->monomials + 1, terms - 1);
    }
    for (size_t m = 1; e->map->count > 1 && m < terms; m++) {
        for (int l = 0; l < TB_LANES; l++) {
            change.at[l] += rows[l][m] * e->monomials[m].at[l];
        }
    }
    /* The constant comes last, so that it rounds the small terms only once. */
    for (int l = 0; l < TB_LANES; l++) {
        value->at[l] = rows[l][0] + change.at[l];
    }
}

void tb_evaluator_read(const tb_evaluator *e, tb_lanes *values, size_t first, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        read_row(e, &values[i], first + i);
    }
}

void tb_lanes_load(tb_lanes *lanes, const double *table, size_t rows, size_t width,
                   const double *unit)
{
    for (size_t l = 0; l < rows && l < TB_LANES; l++) {
        for (size_t i = 0; i < width; i++) {
            lanes[i].at[l] = table[l * width + i] / (unit ? unit[i] : 1);
        }
    }
}

void tb_lanes_store(double *table, const tb_lanes *lanes, size_t rows, size_t width)
{
    for (size_t l = 0; l < rows && l < TB_LANES; l++) {
        for (size_t i = 0; i < width; i++) {
            table[l * width + i] = lanes[i].at[l];
        }
    }
}

tb_status tb_check_evaluated(const double *table, size_t rows, size_t width, tb_error *error)
{
    for (size_t row = 0; row < rows; row++) {
        if (!tb_all_finite(table + row * width, width)) {
            return TB_FAIL(error, TB_SINGULAR,
                           "The map overflows at row %zu. Give smaller deviations.", row);
        }
    }
    return TB_OK;
}

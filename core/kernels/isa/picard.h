/* Picard iteration at the Gauss nodes: of a tape's equations, and of linear ones. */
#pragma once

#include "kernels/isa/vector.h"

/* Rows integrated together: as many as leave registers for the matrix. */
enum { BATCH = TB_WIDTH == 2 ? 1 : 3 };
/* The sums that it takes to keep two multiply-add units busy. */
enum { BUSY_SUMS = 8 };

/* sum[r] = the sum over j of matrix[j] * rows[r]->at[j]. Few rows are summed in two halves, for
 * shorter chains of dependent operations. */
INLINE void apply_matrix(vec sum[][VECTORS], const tb_lanes *matrix, const tb_lanes *const *rows,
                         int count)
{
    const bool halves = count * VECTORS < BUSY_SUMS;
    vec odd[BATCH][VECTORS];
    UNROLLED
    for (int j = 0; j < TB_LANES; j++) {
        UNROLLED
        for (int i = 0; i < count * VECTORS; i++) {
            const int r = i % count, k = i / count;
            const vec term = V(matrix[j])[k] * rows[r]->at[j];
            if (halves && j % 2) {
                odd[r][k] = j > 1 ? odd[r][k] + term : term;
            } else {
                sum[r][k] = j > 0 ? sum[r][k] + term : term;
            }
        }
    }
    if (halves) {
        UNROLLED
        for (int i = 0; i < count * VECTORS; i++) {
            sum[i % count][i / count] += odd[i % count][i / count];
        }
    }
}

/* Stands for x = start + slope * time + factor * an integral of the rate. */
typedef struct {
    tb_lanes *x;
    const tb_lanes *rate;
    double start, slope, factor, absolute;
} row_update;

/* `at` is the place of a column's first state. */
INLINE row_update update_of_state(tb_lanes *x, const tb_lanes *rate, const tb_equation *equation,
                                  const tb_iteration *iteration, size_t at)
{
    const size_t i = at + equation->state;
    return (row_update){&x[i], &rate[i], iteration->start[i], 0, 1, iteration->absolute[i]};
}

INLINE row_update update_of_position(tb_lanes *x, const tb_lanes *rate, const tb_equation *equation,
                                     const tb_iteration *iteration, size_t at)
{
    const size_t i = at + equation->position, v = at + equation->state;
    const double factor = iteration->step * equation->weight;
    return (row_update){&x[i],
                        &rate[v],
                        iteration->start[i],
                        factor * iteration->start[v],
                        factor,
                        iteration->absolute[i]};
}

INLINE bool update_batch(const row_update *updates, int count, const tb_lanes *matrix,
                         double relative, bool converged)
{
    const tb_lanes *rows[BATCH];
    UNROLLED
    for (int r = 0; r < count; r++) {
        rows[r] = updates[r].rate;
    }
    vec next[BATCH][VECTORS];
    apply_matrix(next, matrix, rows, count);
    UNROLLED
    for (int r = 0; r < count; r++) {
        const row_update own = updates[r];
        EACH_VECTOR (k) {
            next[r][k] = own.start + own.slope * V(tb_gauss.time)[k] + own.factor * next[r][k];
        }
        if (converged) {
            vec change = splat(0);
            vec size = splat(0);
            EACH_VECTOR (k) {
                change = vec_max(change, vec_abs(next[r][k] - V(*own.x)[k]));
                size = vec_max(size, vec_abs(next[r][k]));
            }
            converged = vec_greatest(change) <= own.absolute + relative * vec_greatest(size);
        }
        EACH_VECTOR (k) {
            V(*own.x)[k] = next[r][k];
        }
    }
    return converged;
}

/* Apart, or the compiler finds the products that they share first, and runs out of registers. */
#define UPDATE_BATCH(name, count)                                                                  \
    __attribute__((noinline)) static bool name(const row_update *updates, const tb_lanes *matrix,  \
                                               double relative, bool converged)                    \
    {                                                                                              \
        return update_batch(updates, count, matrix, relative, converged);                          \
    }

UPDATE_BATCH(update_one, 1)
UPDATE_BATCH(update_pair, BATCH > 1 ? 2 : 1)
UPDATE_BATCH(update_full_batch, BATCH)

/* If all was `converged` so far, says whether these rows are too. */
INLINE bool update_rows(const row_update *updates, size_t count, const tb_lanes *matrix,
                        double relative, bool converged)
{
    /* Two pairs are faster than three and one. */
    for (; count >= BATCH && (count != 4 || BATCH == 1); count -= BATCH, updates += BATCH) {
        converged = update_full_batch(updates, matrix, relative, converged);
    }
    for (; count >= 2; count -= 2, updates += 2) {
        converged = update_pair(updates, matrix, relative, converged);
    }
    return count > 0 ? update_one(updates, matrix, relative, converged) : converged;
}

INLINE void lanes_scale(tb_lanes *out, double factor, const tb_lanes *in)
{
    EACH_VECTOR (k) {
        V(*out)[k] = factor * V(*in)[k];
    }
}

/* ---- A tape's equations, whose rates all come from the sweep before ---- */

enum { MOST_UPDATES = 12 }; /* listed at a time */

INLINE void read_rates(tb_lanes *rate, const tb_lanes *value, const tb_term *roots,
                       const tb_iteration *iteration)
{
    for (size_t q = 0; q < iteration->equation_count; q++) {
        const uint32_t i = iteration->equations[q].state;
        lanes_scale(&rate[i], iteration->step * roots[i].weight, &value[roots[i].slot]);
    }
}

typedef enum { POSITIONS, COUPLED_STATES, OTHER_STATES } row_choice;

INLINE bool update_chosen(tb_lanes *value, const tb_lanes *rate, const tb_iteration *iteration,
                          row_choice choice, bool converged)
{
    for (size_t q = 0; q < iteration->equation_count;) {
        row_update updates[MOST_UPDATES];
        size_t count = 0;
        for (; q < iteration->equation_count && count < MOST_UPDATES; q++) {
            const tb_equation *equation = &iteration->equations[q];
            if (choice == POSITIONS && equation->position != TB_ABSENT) {
                updates[count++] = update_of_position(value, rate, equation, iteration, 0);
            } else if (choice != POSITIONS && equation->coupled == (choice == COUPLED_STATES)) {
                updates[count++] = update_of_state(value, rate, equation, iteration, 0);
            }
        }
        const tb_lanes *matrix = choice == POSITIONS ? tb_gauss_second_integral : tb_gauss.integral;
        converged = update_rows(updates, count, matrix, iteration->relative, converged);
    }
    return converged;
}

static bool relax(tb_lanes *value, tb_lanes *rate, const tb_term *roots,
                  const tb_iteration *iteration)
{
    read_rates(rate, value, roots, iteration);
    const bool converged = update_chosen(value, rate, iteration, COUPLED_STATES, true);
    return update_chosen(value, rate, iteration, POSITIONS, converged);
}

INLINE void read_position_rates(tb_lanes *rate, const tb_lanes *x, const tb_iteration *iteration)
{
    for (size_t q = 0; q < iteration->equation_count; q++) {
        const tb_equation *equation = &iteration->equations[q];
        if (equation->position != TB_ABSENT) {
            lanes_scale(&rate[equation->position], iteration->step * equation->weight,
                        &x[equation->state]);
        }
    }
}

static void finish(tb_lanes *value, tb_lanes *rate, const tb_term *roots,
                   const tb_iteration *iteration)
{
    read_rates(rate, value, roots, iteration);
    update_chosen(value, rate, iteration, OTHER_STATES, false);
    read_position_rates(rate, value, iteration);
}

/* ---- Linear equations, each of which sees the updates of those before it ----
 * In a planar problem or a long chain most rows stay zero. So each state has a bit for each column
 * in which it may not be, and the rest are left alone. */

static void start_columns(tb_lanes *x, tb_lanes *rate, const tb_linear_problem *problem,
                          const tb_iteration *iteration)
{
    for (size_t q = 0; q < iteration->equation_count; q++) {
        const tb_equation *equation = &iteration->equations[q];
        const uint32_t i = equation->state;
        const tb_lanes *forcing = problem->forcing ? problem->forcing[i].source : NULL;
        uint32_t nonzero = 0;
        for (size_t c = 0, at = 0; c < problem->columns; c++, at += iteration->states) {
            bool moves = iteration->start[at + i] != 0 || (forcing && !lanes_zero(&forcing[c]));
            lanes_set(&x[at + i], iteration->start[at + i]);
            lanes_set(&rate[at + i], 0);
            if (equation->position != TB_ABSENT) {
                const row_update own = update_of_position(x, rate, equation, iteration, at);
                EACH_VECTOR (k) {
                    V(*own.x)[k] = own.start + own.slope * V(tb_gauss.time)[k];
                }
                moves |= own.start != 0;
            }
            nonzero |= (uint32_t)moves << c;
        }
        problem->nonzero[i] = nonzero;
        problem->nonzero[equation->position != TB_ABSENT ? equation->position : i] = nonzero;
    }
}

/* Finds an equation's rate in each column where it may not be zero, and lists those columns'
 * places. */
INLINE size_t find_rates(size_t *places, tb_lanes *rate, const tb_lanes *x,
                         const tb_linear_problem *problem, const tb_equation *equation,
                         size_t states)
{
    const uint32_t i = equation->state;
    const uint32_t first = problem->pattern.start[i], end = problem->pattern.start[i + 1];
    const uint32_t *column = problem->pattern.column;
    const tb_lanes *matrix = problem->matrix;
    const tb_forcing forcing = problem->forcing ? problem->forcing[i] : (tb_forcing){0};
    uint32_t nonzero = problem->nonzero[i];
    for (uint32_t e = first; e < end; e++) {
        nonzero |= problem->nonzero[column[e]];
    }
    problem->nonzero[i] = nonzero;
    problem->nonzero[equation->position != TB_ABSENT ? equation->position : i] = nonzero;
    size_t count = 0;
    for (; nonzero; nonzero &= nonzero - 1) {
        const size_t c = (size_t)__builtin_ctz(nonzero);
        const tb_lanes *own = x + c * states;
        vec sum[VECTORS] = {{0}};
        if (forcing.source) {
            EACH_VECTOR (k) {
                sum[k] = forcing.weight * V(forcing.source[c])[k];
            }
        }
        for (uint32_t e = first; e < end; e++) {
            EACH_VECTOR (k) {
                sum[k] += V(matrix[e])[k] * V(own[column[e]])[k];
            }
        }
        EACH_VECTOR (k) {
            V(rate[c * states + i])[k] = sum[k];
        }
        places[count++] = c * states;
    }
    return count;
}

/* The last sweep is of the states that are not coupled, which the others leave out. */
static bool sweep_columns(tb_lanes *x, tb_lanes *rate, const tb_linear_problem *problem,
                          const tb_iteration *iteration, bool last)
{
    bool converged = !last;
    for (size_t q = 0; q < iteration->equation_count; q++) {
        const tb_equation equation = iteration->equations[q];
        const bool of_state = equation.coupled != last;
        const bool of_position = equation.position != TB_ABSENT && !last;
        if (!of_state && !of_position) {
            continue;
        }
        size_t places[TB_MOST_COLUMNS];
        row_update updates[TB_MOST_COLUMNS];
        const size_t count = find_rates(places, rate, x, problem, &equation, iteration->states);
        if (of_state) {
            for (size_t c = 0; c < count; c++) {
                updates[c] = update_of_state(x, rate, &equation, iteration, places[c]);
            }
            converged =
                update_rows(updates, count, tb_gauss.integral, iteration->relative, converged);
        }
        if (of_position) {
            for (size_t c = 0; c < count; c++) {
                updates[c] = update_of_position(x, rate, &equation, iteration, places[c]);
            }
            converged = update_rows(updates, count, tb_gauss_second_integral, iteration->relative,
                                    converged);
        }
    }
    return converged;
}

static unsigned solve_linear(tb_lanes *x, tb_lanes *rate, const tb_linear_problem *problem,
                             const tb_iteration *iteration)
{
    start_columns(x, rate, problem, iteration);
    for (unsigned sweep = 1; sweep <= iteration->most_sweeps; sweep++) {
        if (sweep_columns(x, rate, problem, iteration, false)) {
            sweep_columns(x, rate, problem, iteration, true);
            for (size_t c = 0; c < problem->columns; c++) {
                const size_t at = c * iteration->states;
                read_position_rates(rate + at, x + at, iteration);
            }
            return sweep;
        }
    }
    return 0;
}

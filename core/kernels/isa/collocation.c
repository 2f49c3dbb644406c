#include "kernels/isa/vector.h"

/* Rows integrated together: as many as leave registers for the matrix. */
enum { BATCH = TB_WIDTH == 2 ? 1 : TB_WIDTH == 4 ? 3 : 6 };

INLINE void integrate_batch(tb_lanes *out, const tb_rule *rule, const double *start,
                            const tb_lanes *rate)
{
    vec sum[BATCH][VECTORS];
    UNROLLED
    for (int r = 0; r < BATCH; r++) {
        EACH_VECTOR (k) {
            sum[r][k] = splat(start[r]);
        }
    }
    for (int j = 0; j < TB_LANES; j++) {
        EACH_VECTOR (k) {
            const vec share = V(rule->integral[j])[k];
            UNROLLED
            for (int r = 0; r < BATCH; r++) {
                sum[r][k] += share * rate[r].at[j];
            }
        }
    }
    UNROLLED
    for (int r = 0; r < BATCH; r++) {
        EACH_VECTOR (k) {
            V(out[r])[k] = sum[r][k];
        }
    }
}

/* One row, summed in two halves for a shorter chain of dependent operations. */
INLINE void integrate_row(vec *out, const tb_rule *rule, double start, const tb_lanes *rate)
{
    vec odd[VECTORS];
    EACH_VECTOR (k) {
        out[k] = odd[k] = splat(0);
    }
    UNROLLED
    for (int j = 0; j < TB_LANES; j += 2) {
        EACH_VECTOR (k) {
            out[k] += V(rule->integral[j])[k] * rate->at[j];
            odd[k] += V(rule->integral[j + 1])[k] * rate->at[j + 1];
        }
    }
    EACH_VECTOR (k) {
        out[k] = start + (out[k] + odd[k]);
    }
}

static void integrate(tb_lanes *out, const tb_rule *rule, const double *start, const tb_lanes *rate,
                      size_t count)
{
    size_t m = 0;
    for (; m + BATCH <= count; m += BATCH) {
        integrate_batch(out + m, rule, start + m, rate + m);
    }
    for (; m < count; m++) {
        vec row[VECTORS];
        integrate_row(row, rule, start[m], &rate[m]);
        EACH_VECTOR (k) {
            V(out[m])[k] = row[k];
        }
    }
}

static void total(double *end, const tb_lanes *weights, const double *start, const tb_lanes *rate,
                  size_t count)
{
    tb_lanes weight;
    lanes_copy(&weight, weights);
    for (size_t m = 0; m < count; m++) {
        end[m] = start[m] + lanes_dot(&weight, &rate[m]);
    }
}

static void spectrum(tb_spectrum *out, const tb_lanes *rows, size_t count)
{
    for (size_t m = 0; m < count; m++) {
        double size[4];
        UNROLLED
        for (int i = 0; i < 4; i++) {
            size[i] = fabs(lanes_dot(&tb_legendre_tail[i], &rows[m]));
        }
        out[m] = (tb_spectrum){lanes_peak(&rows[m]), size[2] + size[3], size[0] + size[1]};
    }
}

/* Replaces x by the integral of its rate. If `settled`, says whether this row has too. */
INLINE bool update_row(tb_lanes *x, const tb_lanes *rate, double start, bool settled,
                       double absolute, double relative)
{
    vec next[VECTORS];
    /* In a planar problem, nearly half of the rows stay zero. */
    if (lanes_zero(rate)) {
        EACH_VECTOR (k) {
            next[k] = splat(start);
        }
    } else {
        integrate_row(next, &tb_gauss, start, rate);
    }
    if (settled) {
        vec change = splat(0);
        vec size = splat(0);
        EACH_VECTOR (k) {
            change = vec_max(change, vec_abs(next[k] - V(*x)[k]));
            size = vec_max(size, vec_abs(next[k]));
        }
        settled = vec_greatest(change) <= absolute + relative * vec_greatest(size);
    }
    EACH_VECTOR (k) {
        V(*x)[k] = next[k];
    }
    return settled;
}

static bool relax(tb_lanes *value, tb_lanes *rate, const tb_term *roots, const double *start,
                  double step, const tb_iteration *iteration)
{
    bool settled = true;
    for (size_t r = 0; r < iteration->rows; r++) {
        const uint32_t i = iteration->order[r];
        EACH_VECTOR (k) {
            V(rate[i])[k] = step * roots[i].weight * V(value[roots[i].slot])[k];
        }
        settled = update_row(&value[i], &rate[i], start[i], settled, iteration->absolute[i],
                             iteration->relative);
    }
    return settled;
}

static unsigned solve_linear(tb_lanes *x, tb_lanes *rate, const tb_pattern *pattern,
                             const tb_lanes *matrix, const double *start,
                             const tb_iteration *iteration)
{
    for (size_t i = 0; i < iteration->rows; i++) {
        lanes_set(&x[i], start[i]);
    }
    for (unsigned sweep = 1; sweep <= iteration->most_sweeps; sweep++) {
        bool settled = true;
        for (size_t r = 0; r < iteration->rows; r++) {
            const uint32_t i = iteration->order[r];
            vec sum[VECTORS] = {{0}};
            for (uint32_t e = pattern->start[i]; e < pattern->start[i + 1]; e++) {
                EACH_VECTOR (k) {
                    sum[k] += V(matrix[e])[k] * V(x[pattern->column[e]])[k];
                }
            }
            EACH_VECTOR (k) {
                V(rate[i])[k] = sum[k];
            }
            settled = update_row(&x[i], &rate[i], start[i], settled, iteration->absolute[i],
                                 iteration->relative);
        }
        if (settled) {
            return sweep;
        }
    }
    return 0;
}

/* Gauss-Jordan elimination, with the inverse taking the place of the columns cleared. */
static bool invert(tb_lanes *matrix, size_t n, double least_pivot)
{
    for (size_t p = 0; p < n; p++) {
        tb_lanes *pivot_row = matrix + p * n;
        tb_lanes factor;
        EACH_VECTOR (k) {
            V(factor)[k] = 1 / V(pivot_row[p])[k];
        }
        if (!(lanes_peak(&factor) * least_pivot <= 1)) {
            return false;
        }
        lanes_set(&pivot_row[p], 1);
        for (size_t j = 0; j < n; j++) {
            EACH_VECTOR (k) {
                V(pivot_row[j])[k] *= V(factor)[k];
            }
        }
        for (size_t i = 0; i < n; i++) {
            tb_lanes *row = matrix + i * n;
            if (i == p || lanes_zero(&row[p])) {
                continue;
            }
            lanes_copy(&factor, &row[p]);
            lanes_set(&row[p], 0);
            for (size_t j = 0; j < n; j++) {
                EACH_VECTOR (k) {
                    V(row[j])[k] -= V(factor)[k] * V(pivot_row[j])[k];
                }
            }
        }
    }
    return true;
}

const tb_collocation_kernels EXPORTED(tb_collocation) = {integrate, total,        spectrum,
                                                         relax,     solve_linear, invert};

/* An orbit's arc at the Gauss nodes, about a point mass with J2. */
#include "kernels/isa/vector.h"

/* Rows are independent, so their chains of additions overlap. */
INLINE void apply(tb_lanes *out, const tb_lanes *matrix, const tb_lanes *rows, int count)
{
    enum { PART = VECTORS > 4 ? 4 : VECTORS };
    for (int first = 0; first < VECTORS; first += PART) {
        vec sum[3][PART] = {{{0}}};
        UNROLLED
        for (int j = 0; j < TB_LANES; j++) {
            UNROLLED
            for (int i = 0; i < count * PART; i++) {
                sum[i / PART][i % PART] += V(matrix[j])[first + i % PART] * rows[i / PART].at[j];
            }
        }
        UNROLLED
        for (int i = 0; i < count * PART; i++) {
            V(out[i / PART])[first + i % PART] = sum[i / PART][i % PART];
        }
    }
}

static void transform(tb_lanes *out, const tb_lanes *matrix, const tb_lanes *rows, size_t count)
{
    size_t done = 0;
    for (; done + 3 <= count; done += 3) {
        apply(out + done, matrix, rows + done, 3);
    }
    for (; done < count; done++) {
        apply(out + done, matrix, rows + done, 1);
    }
}

INLINE void attract_nodes(tb_lanes *out, const tb_central_body *body, const tb_lanes *position)
{
    const double *pole = body->pole;
    EACH_VECTOR (k) {
        const vec x = V(position[0])[k], y = V(position[1])[k], z = V(position[2])[k];
        const vec inverse = 1 / vec_sqrt(x * x + y * y + z * z);
        const vec square = inverse * inverse;
        const vec height = pole[0] * x + pole[1] * y + pole[2] * z;
        const vec point = -body->mu * inverse * square;
        const vec oblate = 1.5 * body->oblateness * square * point;
        const vec radial = point + oblate * (1 - 5 * height * height * square);
        const vec polar = 2 * height * oblate;
        V(out[0])[k] = radial * x + polar * pole[0];
        V(out[1])[k] = radial * y + polar * pole[1];
        V(out[2])[k] = radial * z + polar * pole[2];
    }
}

static void attract(tb_lanes *out, const tb_central_body *body, const tb_lanes *position)
{
    attract_nodes(out, body, position);
}

/* One Picard sweep. Returns the largest change in a coordinate, or NaN. */
INLINE double sweep(const tb_orbit_nodes *nodes, const double *start, double step)
{
    tb_lanes twice[3];
    UNROLLED
    for (int i = 0; i < 3; i++) {
        EACH_VECTOR (k) {
            V(nodes->acceleration[i])[k] = V(nodes->central[i])[k] + V(nodes->perturbation[i])[k];
        }
    }
    apply(twice, tb_gauss_second_integral, nodes->acceleration, 3);
    vec change = splat(0);
    vec zero_if_finite = splat(0);
    UNROLLED
    for (int i = 0; i < 3; i++) {
        EACH_VECTOR (k) {
            const vec next =
                start[i] + step * (start[3 + i] * V(tb_gauss.time)[k] + step * V(twice[i])[k]);
            change = vec_max(change, vec_abs(next - V(nodes->position[i])[k]));
            zero_if_finite += 0 * next;
            V(nodes->position[i])[k] = next;
        }
    }
    return vec_greatest(change) + vec_total(zero_if_finite);
}

static bool picard(const tb_orbit_nodes *nodes, const tb_central_body *body, const double *start,
                   double step, double least_change, unsigned most_sweeps)
{
    for (unsigned sweeps = 1;; sweeps++) {
        const double change = sweep(nodes, start, step);
        if (change <= least_change) {
            break;
        }
        if (sweeps == most_sweeps || isnan(change)) {
            return false;
        }
        attract_nodes(nodes->central, body, nodes->position);
    }
    apply(nodes->velocity, tb_gauss.integral, nodes->acceleration, 3);
    for (int i = 0; i < 3; i++) {
        EACH_VECTOR (k) {
            V(nodes->velocity[i])[k] = start[3 + i] + step * V(nodes->velocity[i])[k];
        }
    }
    return true;
}

static double distance(const tb_lanes *a, const tb_lanes *b)
{
    vec largest = splat(0);
    for (int i = 0; i < 3; i++) {
        EACH_VECTOR (k) {
            largest = vec_max(largest, vec_abs(V(a[i])[k] - V(b[i])[k]));
        }
    }
    return vec_greatest(largest);
}

const tb_orbit_kernels EXPORTED(tb_orbit) = {transform, attract, picard, distance};

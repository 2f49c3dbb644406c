/* The terms of a tb_taylor, run for one order of the series or for two at once. */
#pragma once

#include "kernels/isa/vector.h"

/* Stores `count` coefficients from j on. `integral` holds the step over j + 1, and over j + 2. */
INLINE void store_term(vec part[][VECTORS], int count, const tb_taylor_term *term, int j,
                       const tb_lanes *integral)
{
    if (term->addend) {
        UNROLLED
        for (int i = 0; i < count * VECTORS; i++) {
            part[i / VECTORS][i % VECTORS] += V(term->addend[j])[i];
        }
    }
    if (term->is_rate) {
        UNROLLED
        for (int i = 0; i < count * VECTORS; i++) {
            part[i / VECTORS][i % VECTORS] *= V(*integral)[i];
        }
    }
    vec *out = V(term->out[j]);
    UNROLLED
    for (int i = 0; i < count * VECTORS; i++) {
        out[i] = part[i / VECTORS][i % VECTORS];
    }
}

/* ---- One order ----
 * Sums take the terms i and j - i together, in two chains. Loops have a fixed bound and leave
 * early, so that they unroll into fixed offsets. */

INLINE void half_square(vec *part, const tb_lanes *a, int j)
{
    const tb_lanes *a_end = a + j;
    EACH_VECTOR (k) {
        part[k] = j % 2 ? splat(0) : 0.5 * V(a[j / 2])[k] * V(a[j / 2])[k];
    }
    UNROLLED
    for (int i = 0; i <= TB_MAX_TIME_ORDER / 2; i++) {
        if (2 * i >= j) {
            break;
        }
        EACH_VECTOR (k) {
            part[k] += V(a[i])[k] * V(a_end[-i])[k];
        }
    }
}

/* The sum over i from 1 of a[i] b[j - i], each times base + slope i if `weighted`. */
INLINE void convolve(vec *low, const tb_lanes *a, const tb_lanes *b, int j, bool weighted,
                     double base, double slope)
{
    const tb_lanes *a_end = a + j, *b_end = b + j;
    const double last = weighted ? base + slope * j : 1;
    const double middle = weighted ? (base + last) / 2 : 1;
    vec rising = splat(weighted ? base : 1), falling = splat(last);
    vec high[VECTORS];
    EACH_VECTOR (k) {
        low[k] = j % 2 ? splat(0) : middle * V(a[j / 2])[k] * V(b[j / 2])[k];
        high[k] = falling * V(*b)[k] * V(*a_end)[k];
    }
    UNROLLED
    for (int i = 1; i <= TB_MAX_TIME_ORDER / 2; i++) {
        if (2 * i >= j) {
            break;
        }
        if (weighted) {
            rising += splat(slope);
            falling -= splat(slope);
        }
        EACH_VECTOR (k) {
            low[k] += rising * V(a[i])[k] * V(b_end[-i])[k];
            high[k] += falling * V(a_end[-i])[k] * V(b[i])[k];
        }
    }
    EACH_VECTOR (k) {
        low[k] += high[k];
    }
}

INLINE void run_term(const tb_taylor_term *term, int j, double inverse_j, const tb_lanes *integral,
                     unsigned order)
{
    const tb_lanes *a = term->a, *b = term->b;
    const double weight = term->weight;
    vec part[1][VECTORS];
    vec *sum = part[0];
    if (term->kind == TB_TAYLOR_LINEAR) {
        EACH_VECTOR (k) {
            sum[k] = weight * V(a[j])[k];
        }
    } else if (term->kind == TB_TAYLOR_SCALED) {
        EACH_VECTOR (k) {
            sum[k] = weight * V(*b)[k] * V(a[j])[k];
        }
    } else if (term->kind == TB_TAYLOR_SQUARE) {
        half_square(sum, a, j);
        EACH_VECTOR (k) {
            sum[k] *= 2 * weight;
        }
    } else if (term->kind == TB_TAYLOR_PRODUCT) {
        convolve(sum, a, b, j, false, 0, 0);
        EACH_VECTOR (k) {
            sum[k] = weight * (sum[k] + V(*a)[k] * V(b[j])[k]);
        }
    } else if (term->kind == TB_TAYLOR_QUOTIENT) {
        convolve(sum, a, b, j, false, 0, 0);
        EACH_VECTOR (k) {
            sum[k] = (V(term->dividend[j])[k] - sum[k]) * V(b[order])[k];
        }
    } else {
        const bool power = term->kind == TB_TAYLOR_POWER;
        convolve(sum, a, b, j, true, power ? -1 : 0, (weight + power) * inverse_j);
        EACH_VECTOR (k) {
            sum[k] = power ? sum[k] * V(b[order])[k] : sum[k];
        }
    }
    store_term(part, 1, term, j, integral);
}

/* ---- Two orders, an odd j and j + 1 ----
 * Each coefficient that is loaded serves both, and the terms are read once. The coefficients that
 * were found last are needed last, so that a term's sums overlap the term before. */

/* Adds x[m] y[j - m] to first and x[m] y[j + 1 - m] to second, for m up to `last`, leaving out
 * y[j + 1] unless it is `known`. If `weighted`, they have the weights w and w - 1, where w = base +
 * slope m. Leaves y[j - last] in `carried`. */
INLINE void convolve_two(vec *first, vec *second, vec *carried, const tb_lanes *x,
                         const tb_lanes *y, int j, int last, bool known, bool weighted, double base,
                         double slope)
{
    const tb_lanes *y_end = y + j;
    vec weight = splat(base);
    UNROLLED
    for (int m = 0; m < TB_MAX_TIME_ORDER - 1; m++) {
        EACH_VECTOR (k) {
            const vec factor = V(x[m])[k];
            const vec early = weighted ? weight * factor : factor;
            const vec late = weighted ? early - factor : factor;
            second[k] = m       ? second[k] + late * carried[k]
                        : known ? late * V(y_end[1])[k]
                                : splat(0);
            carried[k] = V(y_end[-m])[k];
            first[k] = m ? first[k] + early * carried[k] : early * carried[k];
        }
        weight += slope;
        if (m == last) {
            break;
        }
    }
}

INLINE void run_term_twice(const tb_taylor_term *term, int j, const double *inverse_j,
                           const tb_lanes *integral, unsigned order)
{
    const tb_lanes *a = term->a, *b = term->b;
    const double weight = term->weight;
    vec part[2][VECTORS], carried[VECTORS];
    vec *first = part[0], *second = part[1];
    if (term->kind == TB_TAYLOR_PRODUCT) {
        convolve_two(first, second, carried, a, b, j, j, true, false, 0, 0);
        EACH_VECTOR (k) {
            first[k] *= weight;
            second[k] = weight * (second[k] + V(a[j + 1])[k] * carried[k]);
        }
    } else if (term->kind == TB_TAYLOR_SQUARE) {
        convolve_two(first, second, carried, a, a, j, j / 2, true, false, 0, 0);
        EACH_VECTOR (k) {
            first[k] *= 2 * weight;
            second[k] = weight * (2 * second[k] + carried[k] * carried[k]);
        }
    } else if (term->kind == TB_TAYLOR_LINEAR) {
        EACH_VECTOR (k) {
            first[k] = weight * V(a[j])[k];
            second[k] = weight * V(a[j + 1])[k];
        }
    } else if (term->kind == TB_TAYLOR_SCALED) {
        EACH_VECTOR (k) {
            first[k] = weight * V(*b)[k] * V(a[j])[k];
            second[k] = weight * V(*b)[k] * V(a[j + 1])[k];
        }
    } else if (term->kind == TB_TAYLOR_QUOTIENT) {
        convolve_two(first, second, carried, a + 1, b, j - 1, j - 1, false, false, 0, 0);
        EACH_VECTOR (k) {
            const vec inverse = V(b[order])[k];
            first[k] = (V(term->dividend[j])[k] - first[k]) * inverse;
            second[k] = (V(term->dividend[j + 1])[k] - second[k] - V(a[j + 1])[k] * carried[k] -
                         V(a[1])[k] * first[k]) *
                        inverse;
        }
    } else {
        convolve_two(first, second, carried, a + 1, b, j - 1, j - 1, false, true, weight + 1 - j,
                     weight + 1);
        EACH_VECTOR (k) {
            const vec inverse = V(b[order])[k];
            first[k] *= inverse_j[0] * inverse;
            second[k] += weight * (j + 1) * carried[k] * V(a[j + 1])[k];
            second[k] =
                (second[k] + (weight - j) * V(a[1])[k] * first[k]) * (inverse_j[1] * inverse);
        }
    }
    store_term(part, 2, term, j, integral);
}

#include "jet/rounding.h"

#include "base/numeric.h"

#include <float.h>

/* A root's bound is measured if it is over this many rounding errors of the root itself. */
static const double suspect_bound = 64;
/* Of the largest measured error: rounding is under half as large, and may line up in sign. */
static const double margin_of_measure = 16;

double tb_rounding_bytes(const tb_shape *shape, unsigned order)
{
    return shape->tape.slot_count *
           ((order + 1.0) * sizeof(tb_magnitude) + sizeof(tb_lanes) + sizeof(double));
}

bool tb_rounding_init(tb_rounding *rounding, tb_arena *arena, const tb_jet *jet)
{
    rounding->jet = jet;
    rounding->stride = jet->algebra->basis.order + 1;
    rounding->errors = TB_RESERVE(arena, tb_lanes, jet->shape->tape.slot_count);
    rounding->real_share = TB_RESERVE(arena, double, jet->shape->tape.slot_count);
    rounding->slots = TB_NEW(arena, tb_magnitude, jet->shape->tape.slot_count * rounding->stride);
    return rounding->slots != NULL;
}

static tb_magnitude *series_of(const tb_rounding *rounding, uint32_t slot)
{
    return rounding->slots + slot * rounding->stride;
}

/* One node is a fair sample of a step, and keeps the magnitudes of all slots consistent. */
static double sample(const tb_lanes *lanes)
{
    return fabs(lanes->at[TB_LANES / 2]);
}

static void measure(tb_rounding *rounding)
{
    const tb_jet *jet = rounding->jet;
    const tb_tape *tape = &jet->shape->tape;
    uint64_t random = 1;
    for (uint32_t s = 0; s < tape->slot_count; s++) {
        const tb_lane_set signs = (tb_lane_set)(tb_lcg_next(&random) * (1U << TB_LANES));
        const double largest = jet->algebra->kernels->series->pass_errors(
            rounding->errors, tape, s, jet->value, jet->partial, signs);
        rounding->real_share[s] =
            tb_min(margin_of_measure * largest / series_of(rounding, s)->noise, 1);
    }
}

static double noise_of(const tb_rounding *rounding, uint32_t slot, unsigned degree)
{
    return DBL_EPSILON * series_of(rounding, slot)[degree].noise *
           (rounding->measured ? rounding->real_share[slot] : 1);
}

void tb_rounding_begin(tb_rounding *rounding)
{
    const tb_jet *jet = rounding->jet;
    const tb_tape *tape = &jet->shape->tape;
    for (uint32_t s = 0; s < tape->slot_count; s++) {
        const tb_op *op = &tape->ops[s];
        const double size = sample(&jet->value[s]);
        double noise = size;
        for (uint32_t i = op->first; i < op->first + op->count; i++) {
            const double passed =
                sample(&jet->partial[i]) * series_of(rounding, tape->arguments[i].slot)->noise;
            noise += isfinite(passed) ? passed : 0;
        }
        *series_of(rounding, s) = (tb_magnitude){size, noise};
    }
    rounding->measured = false;
    for (uint32_t r = 0; r < tape->root_count; r++) {
        const tb_magnitude *root = series_of(rounding, tape->roots[r].slot);
        rounding->measured |= root->noise > suspect_bound * root->size;
    }
    if (rounding->measured) {
        measure(rounding);
    }
}

/* Adds `weight` times the terms of a times b, of the given degree, with a's degree from `least`. */
static void add_product(tb_magnitude *out, double weight, const tb_magnitude *a,
                        const tb_magnitude *b, unsigned least, unsigned degree)
{
    tb_magnitude sum = {0};
    for (unsigned j = least; j <= degree; j++) {
        sum.size += a[j].size * b[degree - j].size;
        sum.noise += a[j].noise * b[degree - j].size + a[j].size * b[degree - j].noise;
    }
    out->size += weight * sum.size;
    out->noise += weight * sum.noise;
}

static tb_magnitude extend_op(const tb_rounding *rounding, uint32_t s, unsigned degree)
{
    const tb_tape *tape = &rounding->jet->shape->tape;
    const tb_op *op = &tape->ops[s];
    const tb_term *arguments = tape->arguments + op->first;
    tb_magnitude result = {0};
    for (uint32_t i = 0; i < op->count; i++) {
        const tb_magnitude *a = series_of(rounding, arguments[i].slot);
        if (op->kind == TB_OP_SUM || op->kind == TB_OP_NATIVE) {
            const double slope = sample(&rounding->jet->partial[op->first + i]);
            result.size += slope * a[degree].size;
            result.noise += slope * a[degree].noise;
        } else if (op->kind == TB_OP_FUNCTION) {
            add_product(&result, fabs(op->slope[i].weight), a,
                        series_of(rounding, op->slope[i].slot), 1, degree);
        } else if (op->kind == TB_OP_POWER) {
            add_product(&result, 1 / a[0].size, a, series_of(rounding, s), 1, degree);
        } else if (i == 0) {
            add_product(&result, 1, a, series_of(rounding, arguments[1].slot), 0, degree);
        }
    }
    return result;
}

void tb_rounding_extend(tb_rounding *rounding, unsigned degree, const double *input_size)
{
    const tb_shape *shape = rounding->jet->shape;
    for (uint32_t s = 0; s < shape->tape.slot_count; s++) {
        if (s < shape->tape.input_count) {
            series_of(rounding, s)[degree] = (tb_magnitude){input_size[s], input_size[s]};
        } else if (shape->slots[s].motion != TB_FIXED) {
            series_of(rounding, s)[degree] = tb_jet_needs(rounding->jet, s, degree)
                                                 ? extend_op(rounding, s, degree)
                                                 : (tb_magnitude){0};
        }
    }
}

double tb_rounding_of_value(const tb_rounding *rounding, uint32_t slot)
{
    return noise_of(rounding, slot, 0);
}

double tb_rounding_of_root(const tb_rounding *rounding, uint32_t root, unsigned degree)
{
    const tb_term term = rounding->jet->shape->tape.roots[root];
    const double noise = fabs(term.weight) * noise_of(rounding, term.slot, degree);
    return isfinite(noise) ? noise : 0;
}

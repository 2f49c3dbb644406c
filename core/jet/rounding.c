#include "jet/rounding.h"

#include "base/numeric.h"

#include <float.h>

bool tb_rounding_init(tb_rounding *rounding, tb_arena *arena, const tb_jet *jet)
{
    rounding->jet = jet;
    rounding->stride = jet->algebra->basis.order + 1;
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
        if (op->kind == TB_OP_SUM) {
            result.size += fabs(arguments[i].weight) * a[degree].size;
            result.noise += fabs(arguments[i].weight) * a[degree].noise;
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
            series_of(rounding, s)[degree] = extend_op(rounding, s, degree);
        }
    }
}

double tb_rounding_of_value(const tb_rounding *rounding, uint32_t slot)
{
    return DBL_EPSILON * series_of(rounding, slot)->noise;
}

double tb_rounding_of_root(const tb_rounding *rounding, uint32_t root, unsigned degree)
{
    const tb_term term = rounding->jet->shape->tape.roots[root];
    const double noise =
        DBL_EPSILON * fabs(term.weight) * series_of(rounding, term.slot)[degree].noise;
    return isfinite(noise) ? noise : 0;
}

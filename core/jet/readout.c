#include "jet/readout.h"

#include "base/numeric.h"

#include <float.h>
#include <string.h>

double tb_readout_bytes(const tb_shape *shape, size_t variables, unsigned order)
{
    return tb_jet_bytes(shape, variables, order) + tb_rounding_bytes(shape, order);
}

bool tb_readout_init(tb_readout *readout, tb_arena *arena, const tb_shape *shape,
                     const tb_algebra *algebra)
{
    readout->input_size = TB_NEW(arena, double, shape->tape.input_count);
    return tb_jet_init(&readout->jet, arena, shape, algebra) &&
           tb_rounding_init(&readout->rounding, arena, &readout->jet);
}

/* Every lane holds the same numbers: this is done too rarely to earn kernels of its own. */
static void begin(tb_readout *readout, size_t rows)
{
    tb_jet *jet = &readout->jet;
    const tb_tape *tape = &jet->shape->tape;
    const size_t terms = tb_basis_terms(&jet->algebra->basis);
    tb_jet_place(jet, readout->seed, readout->inputs, rows);
    tb_jet_evaluate(jet);
    tb_jet_linearise(jet);
    tb_rounding_begin(&readout->rounding);
    for (uint32_t r = 0; r < tape->root_count; r++) {
        readout->roots[r * terms] = tb_jet_value(jet, r);
    }
}

static void read_root(tb_readout *readout, uint32_t r, unsigned degree)
{
    const tb_jet *jet = &readout->jet;
    const tb_basis *basis = &jet->algebra->basis;
    const tb_pattern *depends = &jet->shape->depends;
    const tb_term root = jet->shape->tape.roots[r];
    const size_t width = tb_basis_width(basis, degree);
    const size_t terms = tb_basis_terms(basis);
    const tb_lanes *forcing = tb_jet_forcing(jet, r, degree);
    double *out = readout->roots + r * terms + basis->first[degree];
    for (size_t m = 0; m < width; m++) {
        out[m] = forcing ? root.weight * forcing[m].at[0] : 0;
    }
    for (uint32_t e = depends->start[root.slot]; e < depends->start[root.slot + 1]; e++) {
        const double *input = readout->inputs + depends->column[e] * terms + basis->first[degree];
        jet->algebra->kernels->block->add_scaled(out, root.weight * jet->gradient[e].at[0], input,
                                                 width);
    }
}

/* Keeps an output that is constant but for rounding from showing a spread. Once it has a real
 * term, all later ones stay: the bound on noise outgrows true coefficients at high degree. */
static void drop_noise(tb_readout *readout, unsigned degree)
{
    const tb_shape *shape = readout->jet.shape;
    const tb_basis *basis = &readout->jet.algebra->basis;
    const size_t width = tb_basis_width(basis, degree);
    const size_t terms = tb_basis_terms(basis);
    for (uint32_t i = 0; i < shape->tape.input_count; i++) {
        const tb_motion motion = shape->slots[i].motion;
        readout->input_size[i] =
            motion == TB_MOVING
                ? tb_largest(readout->inputs + i * terms + basis->first[degree], width)
            : motion == TB_AFFINE && degree == 1 ? readout->seed->unit[i]
                                                 : 0;
    }
    tb_rounding_extend(&readout->rounding, degree, readout->input_size);
    for (uint32_t r = 0; r < shape->tape.root_count; r++) {
        double *out = readout->roots + r * terms + basis->first[degree];
        const bool constant =
            tb_largest(readout->roots + r * terms + 1, basis->first[degree] - 1) == 0;
        if (constant && tb_all_finite(out, width) &&
            tb_largest(out, width) <=
                tb_rounding_margin * tb_rounding_of_root(&readout->rounding, r, degree)) {
            memset(out, 0, width * sizeof *out);
        }
    }
}

static void complete(tb_readout *readout, unsigned degree)
{
    tb_jet *jet = &readout->jet;
    const tb_basis *basis = &jet->algebra->basis;
    for (uint32_t r = 0; r < jet->shape->tape.root_count; r++) {
        read_root(readout, r, degree);
    }
    drop_noise(readout, degree);
    if (degree == basis->order) {
        return;
    }
    for (uint32_t i = 0; i < jet->shape->tape.input_count; i++) {
        if (jet->series[i] && jet->shape->slots[i].motion == TB_MOVING) {
            for (size_t m = basis->first[degree]; m < basis->first[degree + 1]; m++) {
                tb_lanes_fill(&jet->series[i][m], readout->inputs[i * tb_basis_terms(basis) + m]);
            }
        }
    }
    tb_jet_complete(jet, degree);
}

void tb_readout_run(tb_readout *readout, double *roots, const tb_seed *seed, const double *inputs,
                    size_t rows)
{
    readout->roots = roots;
    readout->seed = seed;
    readout->inputs = inputs;
    begin(readout, rows);
    for (unsigned degree = 1; degree <= readout->jet.algebra->basis.order; degree++) {
        tb_jet_force(&readout->jet, degree);
        complete(readout, degree);
    }
}

double tb_readout_scale(const tb_readout *readout, uint32_t root, const double *sizes)
{
    const tb_shape *shape = readout->jet.shape;
    const tb_term term = shape->tape.roots[root];
    double scale = tb_rounding_of_root(&readout->rounding, root, 0) / DBL_EPSILON;
    for (uint32_t e = shape->depends.start[term.slot]; e < shape->depends.start[term.slot + 1];
         e++) {
        scale +=
            fabs(term.weight * readout->jet.gradient[e].at[0]) * sizes[shape->depends.column[e]];
    }
    return scale;
}

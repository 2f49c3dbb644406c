#include "moments/atoms.h"

#include "dist/gauss.h"

static const double either_side[] = {-1, 1};
static const double halves[] = {0.5, 0.5};

tb_atoms *tb_atoms_of(size_t *count, tb_arena *arena, const tb_measure *measure, unsigned degree)
{
    *count = measure->inputs->input_count;
    tb_atoms *factors = TB_NEW(arena, tb_atoms, *count);
    const tb_atoms **of_shape = TB_NEW(arena, const tb_atoms *, measure->inputs->shape_count);
    for (size_t j = 0; j < *count && !arena->failed; j++) {
        const tb_atoms **twin = &of_shape[measure->inputs->inputs[j].shape];
        if (*twin) {
            factors[j] = **twin;
            factors[j].first = j;
            continue;
        }
        tb_gauss_rule *rule = TB_NEW(arena, tb_gauss_rule, 1);
        if (rule) {
            *rule = tb_gauss_rule_of(measure->tables[j], measure->degree[j], degree / 2 + 1);
            factors[j] = rule->count > 1 ? (tb_atoms){j, 1, rule->count, rule->nodes, rule->weights}
                                         : (tb_atoms){j, 1, 2, either_side, halves};
            *twin = &factors[j];
        }
    }
    return arena->failed ? NULL : factors;
}

double tb_atoms_count(const tb_inputs *inputs)
{
    return (double)inputs->input_count * TB_MAX_GAUSS_NODES;
}

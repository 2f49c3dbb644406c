#include "moments/atoms.h"

#include "base/numeric.h"
#include "distributions/gauss.h"

#include <string.h>

enum { MIXTURE_POINTS = 2048, LEAST_COMPONENT_POINTS = 8 };

static const double either_side[] = {-1, 1};
static const double halves[] = {0.5, 0.5};

static size_t points_for_each(const tb_joint *mixture)
{
    const size_t pairs = MIXTURE_POINTS / 2 / mixture->count;
    return 2 * pairs > LEAST_COMPONENT_POINTS ? 2 * pairs : LEAST_COMPONENT_POINTS;
}

/* Picks a point by its weight or, for the tails' sake, by the root of it. Multiplies `ratio` by
 * the second way's chance of that point over the first's. */
static const double *pick(const tb_atoms *atoms, bool widened, double *ratio, uint64_t *random)
{
    double roots = 0;
    for (size_t a = 0; a < atoms->count; a++) {
        roots += sqrt(atoms->weight[a]);
    }
    double u = tb_lcg_next(random) * (widened ? roots : 1);
    size_t a = 0;
    for (; a + 1 < atoms->count; a++) {
        u -= widened ? sqrt(atoms->weight[a]) : atoms->weight[a];
        if (u < 0) {
            break;
        }
    }
    *ratio /= roots * sqrt(atoms->weight[a]) + 1e-100;
    return atoms->z + a * atoms->width;
}

/* Fills `count` points of a component, whose weights sum to `share`. */
static bool sample_component(double *z, double *weight, size_t count, const tb_measure *component,
                             double share, unsigned degree, uint64_t *random)
{
    const tb_inputs *draws = component->inputs;
    tb_arena scratch = {0};
    size_t factor_count = 0;
    const tb_atoms *factors = tb_atoms_of(&factor_count, &scratch, component, degree);
    double total = 0;
    for (size_t a = 0; factors && a < count; a++, z += draws->quantity_count) {
        double ratio = 1;
        memcpy(z, draws->mean, draws->quantity_count * sizeof *z);
        for (const tb_atoms *f = factors; f < factors + factor_count; f++) {
            const double *point = pick(f, a % 2, &ratio, random);
            for (size_t k = 0; k < draws->quantity_count; k++) {
                for (size_t j = 0; j < f->width; j++) {
                    z[k] += draws->loading[k * draws->input_count + f->first + j] * point[j];
                }
            }
        }
        weight[a] = 1 / (1 + ratio);
        total += weight[a];
    }
    for (size_t a = 0; factors && a < count; a++) {
        weight[a] *= share / total;
    }
    tb_arena_free(&scratch);
    return factors != NULL;
}

static bool of_mixture(tb_atoms *atoms, tb_arena *arena, const tb_measure *measure, size_t first,
                       unsigned degree)
{
    const tb_joint *joint = measure->inputs->inputs[first].joint;
    const size_t each = points_for_each(joint), count = each * joint->count;
    double *z = tb_arena_alloc(arena, count * joint->width, sizeof *z);
    double *weight = TB_NEW(arena, double, count);
    uint64_t random = first + 7;
    bool sound = weight != NULL;
    for (size_t c = 0; sound && c < joint->count; c++) {
        sound = sample_component(z + c * each * joint->width, weight + c * each, each,
                                 &measure->blocks[first].components[c], joint->weight[c], degree,
                                 &random);
    }
    *atoms = (tb_atoms){first, joint->width, count, z, weight};
    return sound;
}

static bool of_table(tb_atoms *atoms, tb_arena *arena, const tb_measure *measure, size_t j,
                     unsigned degree)
{
    tb_gauss_rule *rule = TB_NEW(arena, tb_gauss_rule, 1);
    if (rule) {
        *rule = tb_gauss_rule_of(measure->tables[j], measure->degree[j], degree / 2 + 1);
        *atoms = rule->count > 1 ? (tb_atoms){j, 1, rule->count, rule->nodes, rule->weights}
                                 : (tb_atoms){j, 1, 2, either_side, halves};
    }
    return rule != NULL;
}

tb_atoms *tb_atoms_of(size_t *count, tb_arena *arena, const tb_measure *measure, unsigned degree)
{
    const tb_inputs *inputs = measure->inputs;
    tb_atoms *factors = TB_NEW(arena, tb_atoms, inputs->input_count);
    const tb_atoms **of_shape = TB_NEW(arena, const tb_atoms *, inputs->shape_count);
    bool sound = !arena->failed;
    *count = 0;
    for (size_t j = 0; sound && j < inputs->input_count; j += factors[(*count)++].width) {
        const tb_joint *joint = inputs->inputs[j].joint;
        tb_atoms *atoms = &factors[*count];
        if (joint && joint->rows) {
            *atoms = (tb_atoms){j, joint->width, joint->count, joint->rows, joint->weight};
        } else if (joint && joint->components) {
            sound = of_mixture(atoms, arena, measure, j, degree);
        } else if (joint) {
            sound = of_table(atoms, arena, measure, j, degree);
        } else if (of_shape[inputs->inputs[j].shape]) {
            *atoms = *of_shape[inputs->inputs[j].shape];
            atoms->first = j;
        } else {
            sound = of_table(atoms, arena, measure, j, degree);
            of_shape[inputs->inputs[j].shape] = atoms;
        }
    }
    return sound ? factors : NULL;
}

double tb_atoms_count(const tb_inputs *inputs)
{
    double count = (double)inputs->input_count * TB_MAX_GAUSS_NODES;
    for (size_t j = 0; j < inputs->input_count; j += tb_input_span(&inputs->inputs[j])) {
        const tb_joint *joint = inputs->inputs[j].joint;
        if (joint) {
            count +=
                (double)joint->count * (joint->components ? (double)points_for_each(joint) : 1);
        }
    }
    return count;
}

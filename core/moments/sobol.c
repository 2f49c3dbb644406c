#include "moments/sobol.h"

#include "base/error.h"
#include "distributions/source.h"
#include "moments/map_moments.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { SUFFIX_SIZE = 24 };

static char *name_group(tb_arena *arena, const tb_sobol_groups *groups, const char *const *names,
                        size_t count)
{
    size_t size = SUFFIX_SIZE, length = 0;
    for (size_t i = 0; i < count; i++) {
        size += strlen(names[i]) + 1;
    }
    char *name = TB_NEW(arena, char, size);
    if (!name) {
        return NULL;
    }
    for (size_t i = 0; i < count; i++) {
        length += (size_t)snprintf(name + length, size - length, "%s%s", i ? "+" : "", names[i]);
    }
    size_t uses = 1;
    for (size_t g = 0; g < groups->count; g++) {
        const char *other = groups->names[g];
        uses += strncmp(other, name, length) == 0 && (!other[length] || other[length] == '#');
    }
    if (uses > 1) {
        snprintf(name + length, size - length, "#%zu", uses);
    }
    return name;
}

bool tb_sobol_names(tb_sobol_groups *groups, tb_arena *arena, const tb_inputs *inputs,
                    const tb_source *sources)
{
    *groups = (tb_sobol_groups){.names = TB_NEW(arena, const char *, inputs->input_count)};
    groups->of_input = TB_NEW(arena, size_t, inputs->input_count);
    for (size_t j = 0; j < inputs->input_count && !arena->failed; j++) {
        const tb_input *input = &inputs->inputs[j];
        const tb_source *source = &sources[input->source];
        const bool joint = tb_distribution_is_joint(&source->law);
        if (!joint || j == 0 || input[-1].source != input->source) {
            const char *name = joint ? name_group(arena, groups, source->on, source->on_count)
                                     : name_group(arena, groups, source->on + input->slot, 1);
            groups->names[groups->count++] = name;
        }
        groups->of_input[j] = groups->count - 1;
    }
    return !arena->failed;
}

double tb_sobol_bytes(const tb_inputs *inputs, size_t outputs, unsigned order)
{
    const tb_central_size size = {inputs->input_count, outputs, order, 2};
    double bytes = tb_central_bytes(size) + tb_moments_bytes(outputs, 2);
    for (size_t j = 0; j < inputs->input_count; j += tb_input_span(&inputs->inputs[j])) {
        const tb_joint *joint = inputs->inputs[j].joint;
        bytes += joint ? tb_block_factor_bytes(joint->width, size) : 0;
    }
    return bytes;
}

static tb_status factor_blocks(tb_central_inputs *out, tb_arena *arena, const tb_measure *measure,
                               tb_central_size size, tb_error *error)
{
    const tb_inputs *inputs = measure->inputs;
    if (isinf(tb_sobol_bytes(inputs, size.outputs, size.order))) {
        return TB_FAIL(error, TB_TOO_LARGE,
                       "A dependent source is on too many quantities for Sobol indices at order "
                       "%u. Give a lower `order`.",
                       size.order);
    }
    const tb_joint_factor **factors = TB_NEW(arena, const tb_joint_factor *, size.inputs);
    if (!factors) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t j = 0; j < size.inputs; j += tb_input_span(&inputs->inputs[j])) {
        if (inputs->inputs[j].joint) {
            TB_TRY_AT(tb_block_factor(&factors[j], arena, measure, j, size, error), error,
                      "/uncertainty/%zu", inputs->inputs[j].source);
        }
    }
    *out = (tb_central_inputs){measure->loading, NULL, measure->tables, factors};
    return TB_OK;
}

static void share_out(double *first, double *total, const tb_central *central, size_t output,
                      const tb_sobol_groups *groups)
{
    const tb_basis *basis = tb_central_basis(central);
    double variance = 0;
    memset(first, 0, groups->count * sizeof *first);
    memset(total, 0, groups->count * sizeof *total);
    for (size_t m = 1; m < tb_basis_terms(basis); m++) {
        const double coefficient = tb_central_coefficient(central, output, m);
        const double square = coefficient * coefficient;
        size_t group = groups->count, involved = 0;
        for (size_t rest = m; rest > 0; rest = basis->parent[rest]) {
            if (groups->of_input[basis->last[rest]] != group) {
                group = groups->of_input[basis->last[rest]];
                total[group] += square;
                involved++;
            }
        }
        first[group] += involved == 1 ? square : 0;
        variance += square;
    }
    for (size_t g = 0; g < groups->count; g++) {
        first[g] = variance > 0 ? first[g] / variance : NAN;
        total[g] = variance > 0 ? total[g] / variance : NAN;
    }
}

tb_status tb_sobol_of_maps(tb_sobol *out, const double *const *maps, size_t count, size_t outputs,
                           const tb_basis *basis, const tb_measure *measure,
                           const tb_sobol_groups *groups, const tb_kernels *kernels,
                           tb_tracker *tracker, tb_error *error)
{
    tb_arena arena = {0};
    const tb_central_size size = {measure->inputs->input_count, outputs, basis->order, 2};
    tb_central *central = tb_central_create(&arena, size, basis, kernels, tracker);
    tb_moments moments;
    tb_status status =
        central && tb_moments_init(&moments, &arena, outputs, 2) ? TB_OK : TB_FAIL_MEMORY(error);
    tb_central_inputs inputs;
    status = status == TB_OK ? factor_blocks(&inputs, &arena, measure, size, error) : status;
    for (size_t m = 0; m < count && status == TB_OK; m++) {
        tb_central_moments(central, &moments, maps[m], &inputs);
        status = tb_tracker_status(tracker, error);
        for (size_t i = 0; i < outputs && status == TB_OK; i++) {
            share_out(out[m].first + i * groups->count, out[m].total + i * groups->count, central,
                      i, groups);
        }
    }
    tb_arena_free(&arena);
    return status;
}

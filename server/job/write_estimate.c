/* The most text that write_result.c can make of a job. The two change together. */
#include "job/write.h"

#include "base/number.h"

#include <string.h>

enum {
    KEY_BYTES = 512,         /* the keys and lone numbers of a point, or of the rest of a result */
    SAMPLED_KEY_BYTES = 768, /* those of a point's monte_carlo */
    LISTS_PER_OUTPUT = 6,    /* nominal, std, skewness, excess_kurtosis and the two radii */
    LONGEST_ESCAPE = 6,      /* \u0001 */
    SPARE_WARNINGS = 6,      /* beside one for each source */
};

static double list_bytes(size_t count, double item_bytes)
{
    return (double)count * (item_bytes + 1) + 2;
}

/* Of a name in a list. States and parameters are identifiers, which need no escapes. */
static double name_bytes(const char *name, size_t bytes_per_letter)
{
    return (double)(strlen(name) * bytes_per_letter + 3);
}

static double quantity_names_bytes(const tb_problem *problem)
{
    double bytes = 0;
    for (size_t i = 0; i < problem->dynamics.state_count; i++) {
        bytes += name_bytes(problem->dynamics.states[i], 1);
    }
    for (size_t i = 0; i < problem->parameter_count; i++) {
        bytes += name_bytes(problem->parameters[i].name, 1);
    }
    return bytes;
}

static double moments_bytes(const tb_plan_size *size, tensor_layout layout)
{
    double bytes = list_bytes(size->output_count, NUMBER_LONGEST);
    for (unsigned rank = 2; rank <= size->moments; rank++) {
        bytes += tensor_text_bytes(layout, size->output_count, rank);
    }
    return bytes;
}

double write_result_bytes(const tb_problem *problem, const tb_plan_size *size, tensor_layout layout)
{
    const double quantity_names = quantity_names_bytes(problem);
    const double moments = moments_bytes(size, layout);
    double point =
        KEY_BYTES + LISTS_PER_OUTPUT * list_bytes(size->output_count, NUMBER_LONGEST) + moments;
    if (problem->verify.samples > 0) {
        point += SAMPLED_KEY_BYTES + 2 * moments;
    }
    if (problem->keep_map) {
        /* Only one exponent of a term can have two digits. */
        point += quantity_names +
                 list_bytes(size->term_count, list_bytes(size->variable_count, 1) + 1) +
                 list_bytes(size->output_count, list_bytes(size->term_count, NUMBER_LONGEST));
    }
    double rest = KEY_BYTES + quantity_names +
                  list_bytes(problem->source_count + SPARE_WARNINGS, 2.0 * TB_DETAIL_SIZE);
    for (size_t i = 0; i < problem->output_count; i++) {
        rest += name_bytes(problem->outputs[i].name, LONGEST_ESCAPE);
    }
    if (problem->period > 0) {
        rest += 2 * list_bytes(problem->dynamics.state_count, NUMBER_LONGEST);
    }
    return (double)size->point_count * point + rest;
}

/* Sobol indices: the share of each input in the variance of each output. */
#include "result/block.h"

static void json_point(report_writer *to)
{
    const tb_sobol *shares = to->point->sobol;
    const size_t outputs = to->result->output_count, inputs = to->result->sobol_input_count;
    if (shares) {
        buffer_append_text(to->out, ",\"sobol\":{\"inputs\":");
        write_texts(to->out, to->result->sobol_inputs, inputs);
        write_rows(to->out, ",\"first\":", shares->first, outputs, inputs);
        write_rows(to->out, ",\"total\":", shares->total, outputs, inputs);
        buffer_append_text(to->out, "}");
    }
}

/* At most, each name of each source is an input. */
static double point_bytes(const report_shape *shape)
{
    enum { SOURCE_LABEL_BYTES = 32 }; /* what tells apart inputs that act on the same names */
    const tb_problem *problem = shape->problem;
    double bytes = PART_KEY_BYTES;
    size_t inputs = 0;
    for (size_t i = 0; i < problem->source_count; i++) {
        for (size_t j = 0; j < problem->sources[i].on_count; j++, inputs++) {
            bytes += SOURCE_LABEL_BYTES + name_bytes(problem->sources[i].on[j], 1);
        }
    }
    bytes += 2 * list_bytes(shape->size.output_count, list_bytes(inputs, NUMBER_LONGEST));
    return problem->keep_sobol ? bytes : 0;
}

const result_block sobol_block = {{[JSON_POINT] = json_point}, .point_bytes = point_bytes};

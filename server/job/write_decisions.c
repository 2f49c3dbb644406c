/* The parts of a point that serve a decision: probabilities, quantiles, densities, shares. */
#include "job/write.h"

static void write_probabilities(buffer *out, const tb_result *result, const tb_probability *items)
{
    buffer_append_text(out, ",\"probabilities\":{");
    for (size_t i = 0; i < result->condition_count; i++) {
        buffer_append_text(out, i > 0 ? "," : "");
        buffer_append_json_string(out, result->conditions[i]);
        write_number(out, ":{\"estimate\":", items[i].estimate);
        write_list(out, ",\"interval\":", items[i].interval, 2);
        write_number(out, ",\"bound\":", items[i].bound);
        buffer_append_text(out, "}");
    }
    buffer_append_text(out, "}");
}

static void write_densities(buffer *out, const tb_result *result, const tb_density *items)
{
    buffer_append_text(out, ",\"density\":[");
    for (size_t i = 0; i < result->output_count; i++) {
        write_list(out, i > 0 ? ",{\"x\":" : "{\"x\":", items[i].x, items[i].count);
        write_list(out, ",\"pdf\":", items[i].pdf, items[i].count);
        buffer_append_text(out, "}");
    }
    buffer_append_text(out, "]");
}

static void write_sobol(buffer *out, const tb_result *result, const tb_sobol *shares)
{
    buffer_append_text(out, ",\"sobol\":{\"inputs\":");
    write_texts(out, result->sobol_inputs, result->sobol_input_count);
    write_rows(out, ",\"first\":", shares->first, result->output_count, result->sobol_input_count);
    write_rows(out, ",\"total\":", shares->total, result->output_count, result->sobol_input_count);
    buffer_append_text(out, "}");
}

void write_decisions(buffer *out, const tb_result *result, const tb_point *point)
{
    if (point->probabilities) {
        write_probabilities(out, result, point->probabilities);
    }
    if (point->quantiles) {
        write_rows(out, ",\"quantiles\":", point->quantiles, result->output_count,
                   result->quantile_count);
    }
    if (point->density) {
        write_densities(out, result, point->density);
    }
    if (point->sobol) {
        write_sobol(out, result, point->sobol);
    }
}

/* The work, the moment tables and the time that the run took. */
#include "result/block.h"

#include <math.h>

static double to_nanosecond(double milliseconds)
{
    return round(milliseconds * 1e6) / 1e6;
}

static void json_tail(report_writer *to)
{
    buffer *out = to->out;
    const tb_result *result = to->result;
    write_number(out, ",\"work\":{\"steps\":", (double)result->work.steps);
    write_number(out, ",\"rejected\":", (double)result->work.rejected);
    write_number(out, ",\"maps\":", (double)result->work.maps);
    write_number(out, "},\"cache\":{\"hits\":", (double)result->cache_hits);
    write_number(out, ",\"misses\":", (double)result->cache_misses);
    write_number(out, "},\"timing\":{\"flow_ms\":", to_nanosecond(result->flow_ms));
    write_number(out, ",\"moments_ms\":", to_nanosecond(result->moments_ms));
    write_number(out, ",\"error_ms\":", to_nanosecond(result->error_ms));
    if (result->sampling_ms > 0) {
        write_number(out, ",\"sampling_ms\":", to_nanosecond(result->sampling_ms));
    }
    if (result->points[0].monte_carlo) {
        write_number(out, ",\"verify_ms\":", to_nanosecond(result->verify_ms));
    }
    write_number(out, ",\"total_ms\":", to_nanosecond(result->total_ms));
    buffer_append_text(out, "}");
}

const result_block costs_block = {.write = {[JSON_TAIL] = json_tail}};

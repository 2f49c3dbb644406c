/* The real trajectories that a sampled answer rests on. */
#include "result/block.h"

static const char *const controls[] = {
    [TB_CONTROL_NONE] = "none", [TB_CONTROL_MAP] = "map", [TB_CONTROL_ELEMENTS] = "elements"};

static void json_point(report_writer *to)
{
    const tb_sampling *sampling = &to->point->sampling;
    if (to->result->method == TB_METHOD_SAMPLES) {
        write_number(to->out, ",\"sampling\":{\"samples\":", (double)sampling->samples);
        write_number(to->out, ",\"failed\":", (double)sampling->failed);
        write_number(to->out, ",\"missed\":", (double)sampling->missed);
        write_string(to->out, ",\"control\":", controls[sampling->control]);
        buffer_append_text(to->out, "}");
    }
}

static void table_point(report_writer *to)
{
    if (to->result->method == TB_METHOD_SAMPLES) {
        table_number(to, "\n  real trajectories:", 15, (double)to->point->sampling.samples);
        write_plain(to->out, ", control variate ", controls[to->point->sampling.control]);
    }
}

const result_block sampling_block = {
    .write = {[JSON_POINT] = json_point, [TABLE_POINT] = table_point}};

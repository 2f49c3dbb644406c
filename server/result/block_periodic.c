/* The corrected periodic orbit. */
#include "result/block.h"

static void json_tail(report_writer *to)
{
    const tb_periodic *orbit = to->result->periodic;
    if (orbit) {
        write_list(to->out, ",\"periodic\":{\"state\":", orbit->state, orbit->state_count);
        write_number(to->out, ",\"period\":", orbit->period);
        write_list(to->out, ",\"stability\":", orbit->stability, orbit->stability_count);
        buffer_append_text(to->out, "}");
    }
}

static void table_head(report_writer *to)
{
    const tb_periodic *orbit = to->result->periodic;
    if (orbit) {
        table_number(to, "\nperiodic orbit: period", 15, orbit->period);
        buffer_append_text(to->out, "\n  state");
        table_list(to, 0, 12, orbit->state, orbit->state_count);
        buffer_append_text(to->out, "\n  stability");
        table_list(to, 0, 6, orbit->stability, orbit->stability_count);
    }
}

static double bytes(const report_shape *shape)
{
    const tb_problem *problem = shape->problem;
    return problem->period > 0 ? 2 * list_bytes(problem->dynamics.state_count, NUMBER_LONGEST) : 0;
}

const result_block periodic_block = {{[JSON_TAIL] = json_tail, [TABLE_HEAD] = table_head},
                                     .bytes = bytes};

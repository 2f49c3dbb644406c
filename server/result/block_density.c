/* The density of each output, on a grid. */
#include "result/block.h"

static void json_point(report_writer *to)
{
    const tb_density *items = to->point->density;
    for (size_t i = 0; items && i < to->result->output_count; i++) {
        write_list(to->out, i > 0 ? ",{\"x\":" : ",\"density\":[{\"x\":", items[i].x,
                   items[i].count);
        write_list(to->out, ",\"pdf\":", items[i].pdf, items[i].count);
        buffer_append_text(to->out, i + 1 < to->result->output_count ? "}" : "}]");
    }
}

static double point_bytes(const report_shape *shape)
{
    enum { MOST_GRID_POINTS = 513 }; /* that the library gives */
    const double each = PART_KEY_BYTES + 2 * list_bytes(MOST_GRID_POINTS, NUMBER_LONGEST);
    return shape->problem->keep_density ? list_bytes(shape->size.output_count, each) : 0;
}

const result_block density_block = {{[JSON_POINT] = json_point}, .point_bytes = point_bytes};

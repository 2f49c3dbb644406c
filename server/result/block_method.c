/* What answered: samples, or maps of some order and number. */
#include "result/block.h"

static void json_head(report_writer *to)
{
    write_string(to->out, ",\"method\":", method_names[to->result->method]);
    write_number(to->out, ",\"order\":", to->result->order);
    write_number(to->out, ",\"piece_count\":", (double)to->result->piece_count);
}

static void table_head(report_writer *to)
{
    if (to->result->method == TB_METHOD_SAMPLES) {
        buffer_append_text(to->out, "samples");
    } else {
        buffer_printf(to->out, "order %u", to->result->order);
    }
    if (to->result->piece_count > 1) {
        buffer_printf(to->out, ", pieces %zu", to->result->piece_count);
    }
}

static void read_head(report_reader *from)
{
    from->result->order = (unsigned)scan_whole(stored_field(from, "order"));
    from->result->piece_count = scan_whole(stored_field(from, "piece_count"));
}

const result_block method_block = {{[JSON_HEAD] = json_head, [TABLE_HEAD] = table_head},
                                   .read = read_head};

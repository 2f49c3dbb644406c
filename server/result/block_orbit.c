/* The centre, frame, object and dates of an orbit. */
#include "result/block.h"

#include <string.h>

static void write_date(report_writer *to, const char *date)
{
    if (*date) {
        buffer_printf(to->out, ",\"epoch\":\"%s %s\"", date, to->content->orbit.time_scale);
    }
}

static void json_head(report_writer *to)
{
    const report_orbit *orbit = &to->content->orbit;
    if (!orbit->centre) {
        return;
    }
    write_string(to->out, ",\"orbit\":{\"centre\":", orbit->centre);
    write_string(to->out, ",\"frame\":", tb_frame_name(orbit->frame));
    if (orbit->time_scale) {
        write_string(to->out, ",\"time_scale\":", orbit->time_scale);
        write_date(to, orbit->epoch);
    }
    if (orbit->object_name) {
        write_string(to->out, ",\"object\":{\"name\":", orbit->object_name);
    }
    if (orbit->object_id) {
        write_string(to->out,
                     orbit->object_name ? ",\"id\":" : ",\"object\":{\"id\":", orbit->object_id);
    }
    buffer_append_text(to->out, orbit->object_name || orbit->object_id ? "}}" : "}");
}

static void json_point(report_writer *to)
{
    if (to->content->orbit.time_scale) {
        write_date(to, to->content->orbit.dates[to->point - to->result->points]);
    }
}

static double bytes(const report_shape *shape)
{
    enum { EPOCH_BYTES = TB_EPOCH_TEXT_SIZE + 16, ORBIT_BYTES = 4096 }; /* two escaped labels */
    return shape->has_orbit ? ORBIT_BYTES + (double)shape->size.point_count * EPOCH_BYTES : 0;
}

static void read_head(report_reader *from)
{
    report_orbit *orbit = &from->content->orbit;
    const char *block = stored_field(from, "orbit");
    const char *frame = stored_text(from, scan_field(block, "frame"));
    from->is_damaged |= frame && !tb_frame_find(&orbit->frame, frame);
    orbit->centre = stored_text(from, scan_field(block, "centre"));
    orbit->object_name = stored_text(from, scan_field(scan_field(block, "object"), "name"));
    orbit->object_id = stored_text(from, scan_field(scan_field(block, "object"), "id"));
    orbit->time_scale = stored_text(from, scan_field(block, "time_scale"));
    if (orbit->time_scale) {
        orbit->dates = stored_allocate(from, from->result->point_count, sizeof *orbit->dates);
    }
}

static void read_point(report_reader *from, tb_point *point)
{
    report_date *dates = from->content->orbit.dates;
    const char *date = dates ? stored_field(from, "epoch") : NULL;
    const size_t size = date ? strcspn(date + 1, " \"") : 0;
    if (date && size < sizeof *dates) {
        memcpy(dates[point - from->result->points], date + 1, size);
    }
}

const result_block orbit_block = {{[JSON_HEAD] = json_head, [JSON_POINT] = json_point},
                                  .bytes = bytes,
                                  .read = read_head,
                                  .read_point = read_point};

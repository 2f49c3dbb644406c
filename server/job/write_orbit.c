#include "job/write.h"

/* `lead` is left out too if the instant is beyond the calendar. */
static void write_date(buffer *out, const char *lead, const job_orbit *orbit, double t)
{
    char date[TB_EPOCH_TEXT_SIZE];
    if (tb_epoch_format(date, tb_epoch_after(orbit->setting.epoch, t), orbit->scale,
                        orbit->setting.leap_seconds)) {
        buffer_printf(out, "%s\"%s %s\"", lead, date, tb_time_scale_name(orbit->scale));
    }
}

void write_epoch(buffer *out, const job_orbit *orbit, double t)
{
    if (orbit_has_epoch(orbit)) {
        write_date(out, ",\"epoch\":", orbit, t);
    }
}

static tb_frame output_frame(const tb_orbit *setting)
{
    if (setting->output_frame != TB_JOB_FRAME) {
        return setting->output_frame;
    }
    if (setting->frame != TB_JOB_FRAME) {
        return setting->frame;
    }
    return setting->body == TB_EARTH ? TB_GCRF : TB_INERTIAL;
}

static void write_object(buffer *out, const job_orbit *orbit)
{
    buffer_append_text(out, ",\"object\":{");
    if (orbit->object_name) {
        buffer_append_text(out, "\"name\":");
        buffer_append_json_string(out, orbit->object_name);
    }
    if (orbit->object_id) {
        buffer_append_text(out, orbit->object_name ? ",\"id\":" : "\"id\":");
        buffer_append_json_string(out, orbit->object_id);
    }
    buffer_append_text(out, "}");
}

void write_orbit(buffer *out, const job_orbit *orbit)
{
    if (!orbit->is_present) {
        return;
    }
    buffer_printf(out, ",\"orbit\":{\"centre\":\"%s\",\"frame\":\"%s\"",
                  orbit->setting.body == TB_EARTH ? "EARTH" : "SMALL_BODY",
                  tb_frame_name(output_frame(&orbit->setting)));
    if (orbit_has_epoch(orbit)) {
        buffer_printf(out, ",\"time_scale\":\"%s\"", tb_time_scale_name(orbit->scale));
        write_epoch(out, orbit, 0);
    }
    if (orbit->object_name || orbit->object_id) {
        write_object(out, orbit);
    }
    buffer_append_text(out, "}");
}

double write_orbit_bytes(const job_orbit *orbit, size_t point_count)
{
    enum { EPOCH_BYTES = TB_EPOCH_TEXT_SIZE + 16, ORBIT_BYTES = 4096 }; /* two escaped labels */
    return orbit->is_present ? ORBIT_BYTES + (double)point_count * EPOCH_BYTES : 0;
}

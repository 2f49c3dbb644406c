/* What a result says of its job's orbit. */
#include "job/orbit.h"

#include <stdlib.h>

static tb_frame output_frame(const tb_orbit *setting)
{
    if (setting->output_frame != TB_JOB_FRAME) {
        return setting->output_frame;
    }
    if (setting->frame != TB_JOB_FRAME) {
        return setting->frame;
    }
    return tb_body_describe(setting->body)->frame;
}

static void format_date(report_date date, const job_orbit *orbit, double t)
{
    if (!tb_epoch_format(date, tb_epoch_after(orbit->setting.epoch, t), orbit->scale,
                         orbit->setting.leap_seconds)) {
        date[0] = '\0';
    }
}

bool orbit_describe(report_orbit *out, const job_orbit *orbit, const tb_result *result)
{
    if (orbit->is_present) {
        *out = (report_orbit){.centre = tb_body_describe(orbit->setting.body)->centre,
                              .frame = output_frame(&orbit->setting),
                              .object_name = orbit->object_name,
                              .object_id = orbit->object_id};
    }
    if (!orbit_has_epoch(orbit)) {
        return true;
    }
    out->time_scale = tb_time_scale_name(orbit->scale);
    format_date(out->epoch, orbit, 0);
    out->dates = calloc(result->point_count, sizeof *out->dates);
    for (size_t i = 0; out->dates && i < result->point_count; i++) {
        format_date(out->dates[i], orbit, result->points[i].t);
    }
    return out->dates != NULL;
}

#include "api/api.h"

#include <math.h>
#include <string.h>

bool job_view_id(exchange *call, identifier *id)
{
    return id_read(id, call->subject) || api_check(call, STORE_MISSING, "job");
}

store_status job_view_read(const exchange *call, const identifier *id, job_part part,
                           job_record *record)
{
    const service *app = call->application;
    const store_status status = store_get_job(app->db, id, part, record);
    const bool visible = call->caller.admin || strcmp(record->owner, call->caller.name) == 0;
    return status == STORE_OK && !visible ? STORE_MISSING : status;
}

static double progress_of(const service *app, const job_record *record)
{
    if (record->status != JOB_RUNNING) {
        return job_has_ended(record) ? 1 : 0;
    }
    const double progress = fmax(queue_progress(app->queue, &record->id), record->progress);
    return progress > 1 ? 1 : progress > 0 ? progress : 0;
}

/* Leaves the object open. */
static void write_members(buffer *out, const service *app, const job_record *record)
{
    buffer_printf(out, "{\"id\":\"%s\",\"name\":", record->id.text);
    if (record->name) {
        buffer_append_json_string(out, record->name);
    } else {
        buffer_append_text(out, "null");
    }
    api_write_owner(out, record->owner);
    buffer_printf(out, ",\"status\":\"%s\",\"progress\":%.4g", job_status_names[record->status],
                  progress_of(app, record));
    api_write_time(out, "created", record->created);
    api_write_time(out, "started", record->started);
    api_write_time(out, "finished", record->finished);
}

void job_view_write(buffer *out, const service *app, const job_record *record)
{
    write_members(out, app, record);
    buffer_append_text(out, "}");
}

void job_view_reply(exchange *call, unsigned status, job_record *record)
{
    buffer *out = reply_json(call, status);
    write_members(out, call->application, record);
    if (record->text.size > 0) {
        buffer_append_text(out, record->status == JOB_SUCCEEDED ? ",\"result\":" : ",\"error\":");
    }
    reply_splice(call, &record->text, "}");
}

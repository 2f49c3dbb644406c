/* An OPM that comes alone. It is stored, and shown, as a job that holds its text. */
#include "job/job.h"

#include "base/duration.h"
#include "base/number.h"
#include "base/text.h"
#include "ccsds/opm.h"

#include <math.h>
#include <string.h>

static bool is_positive(const orbit_message *message, const char *name)
{
    for (size_t i = 0; i < message->parameter_count; i++) {
        if (strcmp(message->parameters[i].name, name) == 0) {
            return message->parameters[i].value > 0;
        }
    }
    return false;
}

/* Drag and radiation act if the message gives all that they need. */
static bool write_dynamics(buffer *out, const buffer *text, fault *refusal)
{
    orbit_message given = {0};
    const bool good = opm_read(&given, text->data, text->size, NULL, refusal);
    const bool mass = is_positive(&given, "mass");
    const bool drag = mass && is_positive(&given, "drag_area") && is_positive(&given, "cd");
    const bool light = mass && is_positive(&given, "radiation_area") && is_positive(&given, "cr");
    buffer_printf(out,
                  "{\"dynamics\":{\"model\":\"%s\",\"third_bodies\":[\"sun\",\"moon\"],"
                  "\"forces\":[%s%s%s]}",
                  tb_body_describe(good ? given.body : TB_EARTH)->name, drag ? "\"drag\"" : "",
                  drag && light ? "," : "", light ? "\"radiation\"" : "");
    return good;
}

static bool read_schedule(const job_schedule *schedule, double *span, double *step, fault *refusal)
{
    if (!schedule->span) {
        return fault_set(refusal, 422, "invalid", "",
                         "An OPM does not say how far to go. Give a span: --span 1d to run, or "
                         "?span=1d to /v1/jobs.");
    }
    const bool backward = schedule->span[0] == '-';
    if (!duration_read(span, schedule->span + backward)) {
        return fault_set(refusal, 422, "invalid", "",
                         "The span must be a duration such as 600s, 90min, 12h or -1d.");
    }
    *step = *span;
    if (schedule->step && !(duration_read(step, schedule->step) && *step > 0)) {
        return fault_set(refusal, 422, "invalid", "",
                         "The step must be a duration above zero, such as 60s, 10min or 1h.");
    }
    *span *= backward ? -1 : 1;
    return true;
}

/* The last step is shorter if it must be. */
static bool write_times(buffer *out, const job_schedule *schedule, size_t most, fault *refusal)
{
    double span = 0;
    double step = 0;
    if (!read_schedule(schedule, &span, &step, refusal)) {
        return false;
    }
    const double rounding = 1e-12; /* relative: so that it makes no further, tiny step */
    const double steps = span == 0 ? 0 : ceil(fabs(span) / step * (1 - rounding));
    if (steps >= (double)most) {
        return fault_set(refusal, 422, "too_large", "",
                         "That step makes %.15g output times, and the limit is %zu. Lengthen it.",
                         steps + 1, most);
    }
    buffer_append_text(out, ",\"times\":[");
    for (size_t i = 0; i < (size_t)steps; i++) {
        number_append(out, i > 0 ? copysign((double)i * step, span) : 0);
        buffer_append_text(out, ",");
    }
    number_append(out, span);
    buffer_append_text(out, "]");
    return true;
}

bool job_wrap_message(buffer *text, const job_schedule *schedule, const job_limits *limits,
                      fault *refusal)
{
    if (!opm_recognise(text->data, text->size)) {
        return (!schedule->span && !schedule->step) ||
               fault_set(refusal, 422, "invalid", "",
                         "A span and a step go with an OPM, and this text %s. Give an OPM, or a "
                         "JSON job with its own \"times\".",
                         text->size > 0 ? "does not start like one" : "is empty");
    }
    buffer message = {0};
    buffer wrapped = {0};
    bool good = text_decode(text->data, text->size, &message, refusal) &&
                write_dynamics(&wrapped, &message, refusal) &&
                write_times(&wrapped, schedule, limits->times, refusal);
    if (good) {
        buffer_append_text(&wrapped, ",\"opm\":");
        buffer_append_json_string(&wrapped, message.data);
        buffer_append_text(&wrapped, "}");
        good = !wrapped.failed || fault_out_of_memory(refusal);
    }
    buffer_free(&message);
    buffer_free(good ? text : &wrapped);
    if (good) {
        *text = wrapped;
    }
    return good;
}

#include "job/message.h"

#include "base/duration.h"
#include "base/number.h"
#include "base/text.h"
#include "ccsds/opm.h"
#include "job/read.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static size_t count_entries(const cursor *root, const char *key)
{
    const json_t *list = cursor_field(root, key).value;
    return json_is_array(list) ? json_array_size(list) : list != NULL;
}

bool message_expand(document *request, message_origin *origin, fault *refusal)
{
    const cursor root = cursor_root(request, refusal);
    const bool has_message = cursor_field(&root, "opm").value != NULL;
    origin->own_sources = count_entries(&root, "uncertainty");
    origin->own_manoeuvres = count_entries(&root, "manoeuvres");
    const bool expanded = opm_expand(request->root, refusal);
    origin->is_present = has_message && expanded;
    return expanded;
}

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

static bool is_entry_from(const char *pointer, const char *list, size_t first)
{
    return starts_with(pointer, list) && strtoul(pointer + strlen(list), NULL, 10) >= first;
}

bool message_blame(const message_origin *origin, fault *problem)
{
    const char *at = problem->pointer;
    if (origin->is_present &&
        (starts_with(at, "/state") || starts_with(at, "/epoch") || starts_with(at, "/frame") ||
         is_entry_from(at, "/uncertainty/", origin->own_sources) ||
         is_entry_from(at, "/manoeuvres/", origin->own_manoeuvres))) {
        snprintf(problem->pointer, sizeof problem->pointer, "/opm");
    }
    return false;
}

static bool is_positive(const json_t *parameters, const char *name)
{
    return json_number_value(json_object_get(parameters, name)) > 0;
}

/* Drag and radiation act if the message gives all that they need. */
static bool write_dynamics(buffer *out, const char *message, fault *refusal)
{
    json_t *trial = json_pack("{ss}", "opm", message);
    const bool good = trial ? opm_expand(trial, refusal) : fault_out_of_memory(refusal);
    const json_t *given = json_object_get(trial, "parameters");
    const bool mass = is_positive(given, "mass");
    const bool drag = mass && is_positive(given, "drag_area") && is_positive(given, "cd");
    const bool light = mass && is_positive(given, "radiation_area") && is_positive(given, "cr");
    json_decref(trial);
    buffer_printf(out,
                  "{\"dynamics\":{\"model\":\"earth\",\"third_bodies\":[\"sun\",\"moon\"],"
                  "\"forces\":[%s%s%s]}",
                  drag ? "\"drag\"" : "", drag && light ? "," : "", light ? "\"radiation\"" : "");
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
    const double steps = span == 0 ? 0 : ceil(fabs(span) / step * (1 - 1e-12));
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
                write_dynamics(&wrapped, message.data, refusal) &&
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

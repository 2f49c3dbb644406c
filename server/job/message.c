/* A job's `opm`: a message that gives its epoch, frame and state, and adds to its other parts. */
#include "job/orbit.h"

#include "ccsds/opm.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool read_message(const cursor *root, job_orbit *orbit)
{
    static const char *const replaced[] = {"state", "elements", "epoch", "frame"};
    const cursor text = cursor_field(root, "opm");
    if (!json_is_string(text.value)) {
        return cursor_refuse(&text, "Give the text of an OPM, as one string.");
    }
    for (size_t i = 0; i < COUNT_OF(replaced); i++) {
        const cursor field = cursor_field(root, replaced[i]);
        if (field.value) {
            return cursor_refuse(&field,
                                 "The OPM gives the epoch, the frame and the state. Remove either "
                                 "\"%s\" or \"opm\".",
                                 replaced[i]);
        }
    }
    orbit_message *message = cursor_allocate(root, 1, sizeof *message);
    if (!message ||
        !opm_read(message, json_string_value(text.value), json_string_length(text.value),
                  orbit->setting.leap_seconds, root->refusal)) {
        return false;
    }
    if (message->body != orbit->setting.body) {
        return cursor_refuse(&text, "The OPM has another centre. Set \"model\" to \"%s\".",
                             tb_body_describe(message->body)->name);
    }
    orbit->message = message;
    orbit->setting.epoch = message->epoch;
    orbit->scale = message->scale;
    orbit->setting.frame = message->frame;
    orbit->object_name = *message->object_name ? message->object_name : NULL;
    orbit->object_id = *message->object_id ? message->object_id : NULL;
    return true;
}

/* One list of the job's `own` items and then the message's. NULL without memory. */
static void *join(const cursor *root, const void *own, size_t own_count, const void *added,
                  size_t added_count, size_t size)
{
    char *all = cursor_allocate(root, own_count + added_count, size);
    if (all && own_count > 0) {
        memcpy(all, own, own_count * size);
    }
    if (all) {
        memcpy(all + own_count * size, added, added_count * size);
    }
    return all;
}

static size_t source_count(const orbit_message *message)
{
    return message->covariance_frame != TB_JOB_FRAME;
}

bool message_merge(const cursor *root, job_orbit *orbit, tb_problem *problem)
{
    const orbit_message *message = orbit->message;
    const cursor own = cursor_field(root, "parameters");
    tb_parameter lacking[MESSAGE_MOST_PARAMETERS];
    size_t count = 0;
    for (size_t i = 0; i < message->parameter_count; i++) {
        if (!cursor_field(&own, message->parameters[i].name).value) {
            lacking[count++] = message->parameters[i];
        }
    }
    problem->state = message->state;
    problem->parameters =
        join(root, problem->parameters, problem->parameter_count, lacking, count, sizeof *lacking);
    problem->parameter_count += count;

    tb_orbit *setting = &orbit->setting;
    const tb_source source = message_source(message, problem->dynamics.states);
    const tb_source_setting axes = {.frame = message->covariance_frame};
    count = source_count(message);
    problem->sources =
        join(root, problem->sources, problem->source_count, &source, count, sizeof source);
    setting->source_settings =
        join(root, setting->source_settings, problem->source_count, &axes, count, sizeof axes);
    problem->source_count += count;

    setting->manoeuvres = join(root, setting->manoeuvres, setting->manoeuvre_count,
                               message->manoeuvres, message->manoeuvre_count, sizeof(tb_manoeuvre));
    setting->manoeuvre_count += message->manoeuvre_count;
    return problem->parameters && problem->sources && setting->source_settings &&
           setting->manoeuvres;
}

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

static bool is_entry_from(const char *pointer, const char *list, size_t first)
{
    return starts_with(pointer, list) && strtoul(pointer + strlen(list), NULL, 10) >= first;
}

bool message_blame(const document *request, const job_orbit *orbit, const tb_problem *problem,
                   const tb_error *error, fault *out)
{
    const orbit_message *message = orbit->message;
    const char *at = error->place;
    /* A parameter's place is where the job could give its own value. */
    if (message && message->parameter_count > 0 && starts_with(at, "/parameters/")) {
        return fault_from_error(out, error);
    }
    document_blame(request, error, out);
    if (message &&
        (starts_with(at, "/state") || starts_with(at, "/epoch") || starts_with(at, "/frame") ||
         is_entry_from(at, "/uncertainty/", problem->source_count - source_count(message)) ||
         is_entry_from(at, "/manoeuvres/",
                       orbit->setting.manoeuvre_count - message->manoeuvre_count))) {
        snprintf(out->pointer, sizeof out->pointer, "/opm");
    }
    return false;
}

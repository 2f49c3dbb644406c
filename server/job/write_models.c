#include "job/job.h"
#include "job/orbit.h"
#include "result/values.h"

#include <math.h>
#include <string.h>

tb_model orbit_model(const tb_body_info *body)
{
    static const char *const cartesian[] = {"x", "y", "z", "vx", "vy", "vz"};
    return (tb_model){.name = body->name,
                      .description = body->description,
                      .dynamics = {.states = cartesian, .state_count = COUNT_OF(cartesian)}};
}

/* The comma before an item, unless it is the first of its list or object. */
static const char *comma(const buffer *out)
{
    return out->failed || strchr("[{", out->data[out->size - 1]) ? "" : ",";
}

/* Those that must be given, as items of a list; or the others, with their values. */
static void write_parameters(buffer *out, const tb_parameter_info *list, bool required)
{
    for (; list && list->name; list++) {
        if (required == (bool)isnan(list->value)) {
            buffer_printf(out, "%s\"%s\"", comma(out), list->name);
            if (!required) {
                write_number(out, ":", list->value);
            }
        }
    }
}

static void write_names(buffer *out, const char *key, tb_force_info (*describe)(tb_body, size_t),
                        tb_body body)
{
    buffer_printf(out, ",\"%s\":[", key);
    for (size_t i = 0; describe(body, i).name; i++) {
        buffer_printf(out, "%s\"%s\"", comma(out), describe(body, i).name);
    }
    buffer_append_text(out, "]");
}

static void write_body(buffer *out, tb_body number)
{
    const tb_body_info *body = tb_body_describe(number);
    tb_force_info force;
    buffer_printf(out, ",\"centre\":\"%s\",\"dated\":%s", body->centre,
                  body->is_dated ? "true" : "false");
    write_names(out, "third_bodies", tb_third_body_describe, number);
    write_names(out, "forces", tb_force_describe, number);
    buffer_append_text(out, ",\"needs\":{\"gravity\":[");
    write_parameters(out, body->parameters, true);
    for (size_t i = 0; (force = tb_force_describe(number, i)).name; i++) {
        buffer_printf(out, "],\"%s\":[%s", force.name, force.uses_mass ? "\"mass\"" : "");
        write_parameters(out, force.parameters, true);
    }
    buffer_append_text(out, "]},\"defaults\":{");
    write_parameters(out, body->parameters, false);
    for (size_t i = 0; (force = tb_force_describe(number, i)).name; i++) {
        write_parameters(out, force.parameters, false);
    }
    buffer_append_text(out, "}");
}

/* Leaves the object open. */
static void write_model(buffer *out, const tb_model *model)
{
    const tb_dynamics *dynamics = &model->dynamics;
    buffer_printf(out, "%s{\"name\":", comma(out));
    buffer_append_json_string(out, model->name);
    buffer_append_text(out, ",\"description\":");
    buffer_append_json_string(out, model->description);
    buffer_append_text(out, ",\"states\":");
    write_texts(out, dynamics->states, dynamics->state_count);
    buffer_append_text(out, ",\"parameters\":");
    write_texts(out, model->parameters, model->parameter_count);
    buffer_append_text(out, ",\"equations\":");
    write_texts(out, dynamics->equations, dynamics->equations ? dynamics->state_count : 0);
    buffer_append_text(out, ",\"define\":{");
    for (size_t i = 0; i < dynamics->definition_count; i++) {
        buffer_append_text(out, i > 0 ? "," : "");
        buffer_append_json_string(out, dynamics->definitions[i].name);
        buffer_append_text(out, ":");
        buffer_append_json_string(out, dynamics->definitions[i].expression);
    }
    buffer_append_text(out, "}");
}

void job_write_models(buffer *out)
{
    size_t count = 0;
    const tb_model *models = tb_models(&count);
    buffer_append_text(out, "{\"models\":[");
    for (size_t i = 0; i < count; i++) {
        write_model(out, &models[i]);
        buffer_append_text(out, "}");
    }
    for (tb_body body = 0; tb_body_describe(body); body++) {
        const tb_model model = orbit_model(tb_body_describe(body));
        write_model(out, &model);
        write_body(out, body);
        buffer_append_text(out, "}");
    }
    buffer_append_text(out, "]}");
}

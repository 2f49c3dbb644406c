#include "job/job.h"
#include "job/orbit.h"
#include "result/values.h"

static const char *const cartesian[] = {"x", "y", "z", "vx", "vy", "vz"};

const tb_model orbit_models[ORBIT_MODEL_COUNT] = {
    [TB_EARTH] = {.name = "earth",
                  .description = "An Earth orbit under a gravity field, the Sun, the Moon, drag "
                                 "and radiation pressure, in km, s and kg.",
                  .dynamics = {.states = cartesian, .state_count = COUNT_OF(cartesian)}},
    [TB_SMALL_BODY] =
        {.name = "small_body",
         .description = "Motion about a rotating body with a gravity field, in km, s and degrees.",
         .dynamics = {.states = cartesian, .state_count = COUNT_OF(cartesian)}},
};

/* What depends on a job's options: the parameters that each needs, and those that have a value. */
static const char *const orbit_options[ORBIT_MODEL_COUNT] = {
    [TB_EARTH] = ",\"needs\":{\"drag\":[\"mass\",\"drag_area\",\"cd\"],"
                 "\"radiation\":[\"mass\",\"radiation_area\",\"cr\"]},"
                 "\"defaults\":{\"density_scale\":1,\"f107\":150,\"ap\":15,\"solar_flux\":1361}",
    [TB_SMALL_BODY] = ",\"needs\":{\"gravity\":[\"mu\",\"spin\"]},"
                      "\"defaults\":{\"spin_angle\":0}",
};

static void write_model(buffer *out, const tb_model *model, const char *more)
{
    const tb_dynamics *dynamics = &model->dynamics;
    buffer_append_text(out, "{\"name\":");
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
    buffer_printf(out, "}%s}", more);
}

void job_write_models(buffer *out)
{
    size_t count = 0;
    const tb_model *models = tb_models(&count);
    buffer_append_text(out, "{\"models\":[");
    for (size_t i = 0; i < count; i++) {
        buffer_append_text(out, i > 0 ? "," : "");
        write_model(out, &models[i], "");
    }
    for (size_t i = 0; i < ORBIT_MODEL_COUNT; i++) {
        buffer_append_text(out, ",");
        write_model(out, &orbit_models[i], orbit_options[i]);
    }
    buffer_append_text(out, "]}");
}

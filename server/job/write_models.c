#include "job/job.h"
#include "job/write.h"

static void write_model(buffer *out, const tb_model *model)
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
    write_texts(out, dynamics->equations, dynamics->state_count);
    buffer_append_text(out, ",\"define\":{");
    for (size_t i = 0; i < dynamics->definition_count; i++) {
        buffer_append_text(out, i > 0 ? "," : "");
        buffer_append_json_string(out, dynamics->definitions[i].name);
        buffer_append_text(out, ":");
        buffer_append_json_string(out, dynamics->definitions[i].expression);
    }
    buffer_append_text(out, "}}");
}

void job_write_models(buffer *out)
{
    size_t count = 0;
    const tb_model *models = tb_models(&count);
    buffer_append_text(out, "{\"models\":[");
    for (size_t i = 0; i < count; i++) {
        buffer_append_text(out, i > 0 ? "," : "");
        write_model(out, &models[i]);
    }
    buffer_append_text(out, "]}");
}

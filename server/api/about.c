/* Routes that describe the service itself. */
#include "api/api.h"
#include "base/embedded.h"

#include <stdio.h>

static void get_health(exchange *call)
{
    buffer_append_text(reply_json(call, 200), "{\"status\":\"ok\",\"version\":\"" TB_VERSION "\"}");
}

static void get_readiness(exchange *call)
{
    const service *app = call->application;
    if (!queue_is_closed(app->queue) && !store_is_failing(app->db)) {
        buffer_append_text(reply_json(call, 200), "{\"status\":\"ready\"}");
    } else {
        reply_unavailable(
            call, "The daemon is stopping, or its store takes no changes; its log says which.");
    }
}

static void get_models(exchange *call)
{
    job_write_models(reply_json(call, 200));
}

static void reply_file(exchange *call, const char *path)
{
    size_t count = 0;
    const embedded_file *file = embedded_under(path, &count);
    if (count == 0) {
        reply_refuse(call, 404, "not_found",
                     "There is no schema \"%s\". /openapi.json refers to all of them.",
                     call->subject);
        return;
    }
    buffer_append(reply_json(call, 200), file->text, file->size);
}

static void get_openapi(exchange *call)
{
    reply_file(call, "schema/openapi.json");
}

/* The schemas lie beside the OpenAPI document, as in schema/, so its references hold in both. */
static void get_schema(exchange *call)
{
    char path[MAX_SUBJECT_SIZE + 32];
    snprintf(path, sizeof path, "schema/%s.schema.json", call->subject);
    reply_file(call, path);
}

const route about_routes[] = {
    {"GET", "/healthz", .on_loop = get_health, .open = true},
    {"GET", "/readyz", .on_loop = get_readiness, .open = true},
    {"GET", "/metrics", .on_loop = api_get_metrics, .open = true},
    {"GET", "/v1/models", .on_loop = get_models},
    {"GET", "/openapi.json", .on_loop = get_openapi, .open = true},
    {"GET", "/{name}.schema.json", .on_loop = get_schema, .open = true},
    {0},
};

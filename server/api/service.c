#include "api/api.h"

#include <stdlib.h>

service *service_open(uv_loop_t *loop, mailbox *mail, const service_settings *settings,
                      fault *problem)
{
    service *app = malloc(sizeof *app);
    if (!app) {
        fault_out_of_memory(problem);
        return NULL;
    }
    *app = (service){.loop = loop, .mail = mail, .limits = settings->limits};
    app->db = store_open(settings->store, problem);
    app->tables = app->db ? table_cache_create(app->db) : NULL;
    if (app->tables) {
        app->queue = queue_create(&(queue_settings){
            .loop = loop,
            .mail = mail,
            .db = app->db,
            .workers = settings->workers,
            .limits = settings->limits,
            .kernels = settings->kernels,
            .tables = table_cache_for_jobs(app->tables),
        });
    }
    if (app->queue) {
        return app;
    }
    if (app->db) {
        fault_out_of_memory(problem);
    }
    service_close(app);
    return NULL;
}

void service_begin_stop(service *app)
{
    queue_close(app->queue);
}

bool service_is_busy(service *app)
{
    return queue_is_busy(app->queue);
}

void service_close(service *app)
{
    if (app) {
        if (app->queue) {
            queue_free(app->queue);
        }
        table_cache_free(app->tables);
        store_close(app->db);
        free(app);
    }
}

bool service_has_tokens(service *app)
{
    (void)app;
    return false;
}

bool service_is_ready(service *app)
{
    return !queue_is_closed(app->queue);
}

service_counts service_statistics(service *app)
{
    (void)app;
    return (service_counts){0};
}

void api_admit(exchange *call)
{
    (void)call;
}

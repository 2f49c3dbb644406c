/* The web page, and the examples that it starts from. */
#include "api/api.h"
#include "base/embedded.h"

#include <stdio.h>
#include <string.h>

static const char policy[] =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'";

static const char *content_type(const char *name)
{
    static const char *const types[][2] = {{".html", "text/html; charset=utf-8"},
                                           {".css", "text/css; charset=utf-8"},
                                           {".js", "text/javascript; charset=utf-8"},
                                           {".svg", "image/svg+xml"}};
    const char *suffix = strrchr(name, '.');
    for (size_t i = 0; suffix && i < sizeof types / sizeof *types; i++) {
        if (strcmp(suffix, types[i][0]) == 0) {
            return types[i][1];
        }
    }
    return NULL;
}

static void reply_part(exchange *call, const char *name)
{
    char path[MAX_SUBJECT_SIZE + 16];
    snprintf(path, sizeof path, "server/web/%s", name);
    size_t count = 0;
    const embedded_file *file = embedded_under(path, &count);
    if (count == 0 || strcmp(file->path, path) != 0) {
        reply_refuse(call, 404, "not_found", "The page has no part \"%s\".", name);
        return;
    }
    buffer_append(reply_json(call, 200), file->text, file->size);
    call->reply.content_type = content_type(name);
    reply_header(call, "Content-Security-Policy", "%s", policy);
}

static void get_page(exchange *call)
{
    reply_part(call, "index.html");
}

static void get_part(exchange *call)
{
    reply_part(call, call->subject);
}

static void get_examples(exchange *call)
{
    static const char folder[] = "examples/";
    size_t count = 0;
    const embedded_file *files = embedded_under(folder, &count);
    buffer *out = reply_json(call, 200);
    buffer_append_text(out, "{\"examples\":[");
    for (size_t i = 0; i < count; i++) {
        buffer_append_text(out, i > 0 ? ",{\"file\":" : "{\"file\":");
        buffer_append_json_string(out, files[i].path + strlen(folder));
        buffer_append_text(out, ",\"job\":");
        buffer_append(out, files[i].text, files[i].size);
        buffer_append_text(out, "}");
    }
    buffer_append_text(out, "]}");
}

const route page_routes[] = {
    {"GET", "/", .on_loop = get_page, .open = true},
    {"GET", "/page/{name}", .on_loop = get_part, .open = true},
    {"GET", "/v1/examples", .on_loop = get_examples},
    {0},
};

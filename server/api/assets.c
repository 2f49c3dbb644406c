/* /v1/distributions, /v1/histogram and /v1/files */
#include "api/api.h"
#include "auth/token.h"
#include "base/clock.h"

#include <inttypes.h>
#include <string.h>

/* Checks an upload, and fills `kept` with what is to be stored. May take the upload's bytes. */
typedef bool checker(buffer *upload, buffer *kept, fault *refusal);

static bool check_distribution(buffer *upload, buffer *kept, fault *refusal)
{
    return job_check_distribution(upload->data, upload->size, kept, refusal);
}

static bool check_file(buffer *upload, buffer *kept, fault *refusal)
{
    if (upload->size == 0) {
        return fault_set(refusal, 422, "invalid", "",
                         "The file is empty. Send its bytes as the body, as curl -T FILE does.");
    }
    if (!job_check_file(upload, refusal)) {
        return false;
    }
    *kept = *upload;
    *upload = (buffer){0};
    return true;
}

static const struct {
    const char *plural, *content_type;
    checker *check;
} kinds[] = {
    [ASSET_DISTRIBUTION] = {"distributions", "application/json", check_distribution},
    [ASSET_FILE] = {"files", "application/octet-stream", check_file},
};

static asset_kind kind_of(const exchange *call)
{
    static const char files[] = "/v1/files";
    return strncmp(call->matched->path, files, sizeof files - 1) == 0 ? ASSET_FILE
                                                                      : ASSET_DISTRIBUTION;
}

static void write_asset(buffer *out, const asset_record *record)
{
    buffer_append_text(out, "{\"name\":");
    buffer_append_json_string(out, record->name);
    api_write_owner(out, record->owner);
    buffer_printf(out, ",\"version\":%" PRId64 ",\"size\":%" PRId64 ",\"sha256\":\"%s\"",
                  record->version, record->size, record->sha256);
    api_write_time(out, "created", record->created);
    buffer_append_text(out, "}");
}

static void list_one(void *user, const asset_record *record)
{
    buffer *out = listing_next(user, record->position);
    if (out) {
        write_asset(out, record);
    }
}

static void write_families(buffer *out)
{
    buffer_append_text(out, ",\"families\":");
    job_write_families(out);
}

static void list_assets(exchange *call)
{
    const service *app = call->application;
    const asset_kind kind = kind_of(call);
    listing list;
    if (listing_begin(&list, call, kinds[kind].plural)) {
        list.write_more = kind == ASSET_DISTRIBUTION ? write_families : NULL;
        listing_end(&list, store_list_assets(app->db, kind, list.page, list_one, &list));
    }
}

static void get_asset(exchange *call)
{
    const service *app = call->application;
    const asset_key key = {.kind = kind_of(call), .name = call->subject};
    asset_record record = {0};
    if (api_check(call, store_get_asset(app->db, key, &record), asset_kind_names[key.kind])) {
        call->reply.status = 200;
        call->reply.content_type = kinds[key.kind].content_type;
        reply_header(call, "ETag", "\"%" PRId64 "\"", record.version);
        reply_splice(call, &record.body, NULL);
    }
    buffer_free(&record.body);
}

/* Fills what the request says of the asset to be changed, or refuses the request. */
static bool describe(exchange *call, asset_record *record)
{
    *record = (asset_record){.kind = kind_of(call), .created = clock_now()};
    if (!record_name_is_safe(call->subject, sizeof record->name)) {
        return reply_refuse(call, 422, "invalid",
                            "A name is 1 to %d letters, digits and . _ - + @, starting with a "
                            "letter or a digit. Choose such a name.",
                            ASSET_NAME_SIZE - 1);
    }
    memcpy(record->name, call->subject, strlen(call->subject));
    memcpy(record->owner, call->caller.name, strnlen(call->caller.name, sizeof record->owner - 1));
    return true;
}

/* Waits for the change, and gives whether it replaced a version. False if the request is refused.
 */
static bool apply(exchange *call, store_change_kind kind, asset_record *record, bool *replaced)
{
    const service *app = call->application;
    const char *noun = asset_kind_names[record->kind];
    const store_status status = store_apply(
        app->db, (store_change){
                     .kind = kind,
                     .asset = {.record = record, .admin = call->caller.admin, .replaced = replaced},
                 });
    if (status == STORE_CONFLICT) {
        return reply_refuse(call, 403, "forbidden",
                            "The %s \"%s\" has another owner. Ask them or an admin to change it, "
                            "or choose another name.",
                            noun, record->name);
    }
    return api_check(call, status, noun);
}

static void put_asset(exchange *call)
{
    asset_record record;
    if (!describe(call, &record)) {
        return;
    }
    fault refusal;
    bool replaced = false;
    if (!kinds[record.kind].check(&call->body, &record.body, &refusal)) {
        reply_fault(call, &refusal);
    } else if (record.body.failed) {
        reply_out_of_memory(call);
    } else {
        record.size = (int64_t)record.body.size;
        digest_of(record.sha256, record.body.data, record.body.size);
        if (apply(call, STORE_PUT_ASSET, &record, &replaced)) {
            write_asset(reply_json(call, replaced ? 200 : 201), &record);
            reply_header(call, "ETag", "\"%" PRId64 "\"", record.version);
        }
    }
    buffer_free(&record.body);
}

static void delete_asset(exchange *call)
{
    asset_record record;
    if (describe(call, &record) && apply(call, STORE_DELETE_ASSET, &record, NULL)) {
        call->reply.status = 204;
    }
}

static void compute_histogram(exchange *call)
{
    fault refusal;
    if (!job_write_histogram(call->body.data, call->body.size, reply_json(call, 200), &refusal)) {
        reply_fault(call, &refusal);
    }
}

const route asset_routes[] = {
    {"GET", "/v1/distributions", .query = {"limit", "cursor"}, .on_pool = list_assets},
    {"GET", "/v1/distributions/{name}", .on_pool = get_asset},
    {"PUT", "/v1/distributions/{name}", .on_pool = put_asset},
    {"DELETE", "/v1/distributions/{name}", .on_pool = delete_asset},
    {"POST", "/v1/histogram", .on_pool = compute_histogram},
    {"GET", "/v1/files", .query = {"limit", "cursor"}, .on_pool = list_assets},
    {"GET", "/v1/files/{name}", .on_pool = get_asset},
    {"PUT", "/v1/files/{name}", .on_pool = put_asset},
    {"DELETE", "/v1/files/{name}", .on_pool = delete_asset},
    {0},
};

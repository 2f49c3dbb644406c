/* /v1/moment-tables */
#include "api/api.h"
#include "base/number.h"
#include "tables/codec.h"

#include <inttypes.h>
#include <stdlib.h>

/* Leaves the object open. */
static void write_members(buffer *out, const table_record *record)
{
    buffer_printf(out, "{\"id\":\"%s\",\"key\":", record->id.text);
    buffer_append_json_string(out, record->key);
    buffer_printf(out, ",\"degree\":%u,\"uses\":%" PRId64, record->degree, record->uses);
    api_write_time(out, "created", record->created);
}

static void write_numbers(buffer *out, const tb_moment_table *table)
{
    const size_t rows = (size_t)table->degree + 1, columns = table->degree / 2 + 1;
    buffer_append_text(out, ",\"moments\":");
    number_append_list(out, table->moments, tb_moment_table_count(table->variables, table->degree));
    if (table->variables) {
        buffer_printf(out, ",\"variables\":%zu", table->variables);
        return;
    }
    buffer_append_text(out, ",\"factor\":[");
    for (size_t row = 0; row < rows; row++) {
        buffer_append_text(out, row ? "," : "");
        number_append_list(out, table->factor + row * columns, columns);
    }
    buffer_append_text(out, "]");
}

static void reply_table(exchange *call, unsigned status, const table_record *record)
{
    if (!table_is_intact(record)) {
        reply_refuse(call, 409, "conflict",
                     "This table is damaged. POST its distribution to /v1/moment-tables to compute "
                     "it again.");
        return;
    }
    tb_moment_table *table = table_decode(record);
    if (!table) {
        reply_out_of_memory(call);
        return;
    }
    buffer *out = reply_json(call, status);
    write_members(out, record);
    write_numbers(out, table);
    buffer_append_text(out, "}");
    tb_moment_table_free(table);
}

static void list_one(void *user, const table_record *record)
{
    buffer *out = listing_next(user, record->position);
    if (out) {
        write_members(out, record);
        buffer_append_text(out, "}");
    }
}

static void list_tables(exchange *call)
{
    const service *app = call->application;
    listing list;
    if (listing_begin(&list, call, "tables")) {
        listing_end(&list, store_list_tables(app->db, list.page, list_one, &list));
    }
}

static void get_table(exchange *call)
{
    const service *app = call->application;
    table_record record = {0};
    const store_status status = store_get_table(app->db, TABLE_BY_ID, call->subject, &record);
    if (api_check(call, status, "moment table")) {
        reply_table(call, 200, &record);
    }
    table_record_clear(&record);
}

static void compute_table(exchange *call)
{
    const service *app = call->application;
    char *key = NULL;
    bool hit = false;
    fault refusal;
    if (!job_obtain_table(call->body.data, call->body.size, table_cache_for_requests(app->tables),
                          &key, &hit, &refusal)) {
        reply_fault(call, &refusal);
        return;
    }
    table_record record = {0};
    const store_status status = store_get_table(app->db, TABLE_BY_KEY, key, &record);
    /* It is missing only if the store could not take it. */
    if (api_check(call, status == STORE_OK ? status : STORE_UNAVAILABLE, "moment table")) {
        reply_header(call, "Location", "/v1/moment-tables/%s", record.id.text);
        reply_table(call, hit ? 200 : 201, &record);
    }
    table_record_clear(&record);
    free(key);
}

const route table_routes[] = {
    {"GET", "/v1/moment-tables", .query = {"limit", "cursor"}, .on_pool = list_tables},
    {"POST", "/v1/moment-tables", .on_pool = compute_table},
    {"GET", "/v1/moment-tables/{id}", .on_pool = get_table},
    {0},
};

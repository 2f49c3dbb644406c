/* Named distributions and files in a SQLite store. */
#include "sqlite/database.h"

#include <string.h>

#define ASSET_COLUMNS "position, name, owner, sha256, version, size, created"

enum { BODY_COLUMN = 7 };

static bool next_asset(connection *link, asset_kind kind, asset_record *record)
{
    if (!sql_row(link)) {
        return false;
    }
    record->kind = kind;
    record->position = sql_integer(link, 0);
    sql_text_into(link, 1, record->name, sizeof record->name);
    sql_text_into(link, 2, record->owner, sizeof record->owner);
    sql_text_into(link, 3, record->sha256, sizeof record->sha256);
    record->version = sql_integer(link, 4);
    record->size = sql_integer(link, 5);
    record->created = sql_integer(link, 6);
    return !link->failed;
}

static void bind_name(connection *link, asset_kind kind, const char *name)
{
    sql_bind_text(link, asset_kind_names[kind]);
    sql_bind_text(link, name);
}

store_status sqlite_get_asset(database *db, asset_key key, asset_record *record)
{
    static const char in_force[] =
        "SELECT " ASSET_COLUMNS ", body FROM assets JOIN asset_bodies ON asset = position"
        " WHERE kind = ? AND name = ? AND retired IS NULL";
    static const char of_job[] =
        "SELECT " ASSET_COLUMNS ", body FROM job_assets CROSS JOIN assets"
        " ON job_assets.asset = position JOIN asset_bodies ON asset_bodies.asset = position"
        " WHERE kind = ? AND name = ? AND job = (SELECT position FROM jobs WHERE id = ?)";
    connection *link = sqlite_begin_query(db, key.job ? of_job : in_force);
    if (!link) {
        return STORE_UNAVAILABLE;
    }
    bind_name(link, key.kind, key.name);
    if (key.job) {
        sql_bind_text(link, key.job->text);
    }
    const bool found = next_asset(link, key.kind, record);
    if (found) {
        sql_bytes(link, BODY_COLUMN, &record->body);
    }
    return sqlite_end_query(db, link, found);
}

store_status sqlite_list_assets(database *db, asset_kind kind, store_page page,
                                asset_visitor *visit, void *user)
{
    connection *link = sqlite_begin_query(
        db, "SELECT " ASSET_COLUMNS " FROM assets WHERE kind = ? AND retired IS NULL AND" SQL_PAGE);
    if (!link) {
        return STORE_UNAVAILABLE;
    }
    sql_bind_text(link, asset_kind_names[kind]);
    sqlite_bind_page(link, page);
    for (asset_record record = {0}; next_asset(link, kind, &record);) {
        visit(user, &record);
    }
    return sqlite_end_query(db, link, true);
}

/* Retires the version in force, if the caller may, and gives it. */
static store_status retire(connection *link, const store_change *change, asset_record *former)
{
    const asset_record *record = change->asset.record;
    sql_begin(link, "SELECT " ASSET_COLUMNS
                    " FROM assets WHERE kind = ? AND name = ? AND retired IS NULL");
    bind_name(link, record->kind, record->name);
    const bool found = next_asset(link, record->kind, former);
    sql_end(link);
    if (!found) {
        return STORE_MISSING;
    }
    if (!change->asset.admin && strcmp(former->owner, record->owner) != 0) {
        return STORE_CONFLICT;
    }
    sql_begin(link, "UPDATE assets SET retired = ? WHERE position = ?");
    sql_bind_integer(link, record->created);
    sql_bind_integer(link, former->position);
    sql_execute(link);
    return STORE_OK;
}

store_status sqlite_delete_asset(connection *link, store_change *change)
{
    asset_record former;
    return retire(link, change, &former);
}

store_status sqlite_put_asset(connection *link, store_change *change)
{
    asset_record *record = change->asset.record, former;
    const store_status status = retire(link, change, &former);
    if (status == STORE_CONFLICT) {
        return status;
    }
    *change->asset.replaced = status == STORE_OK;
    if (status == STORE_OK) {
        memcpy(record->owner, former.owner, sizeof record->owner);
    }
    sql_begin(link, "INSERT INTO assets (kind, name, owner, size, sha256, created, version)"
                    " SELECT ?1, ?2, ?3, ?4, ?5, ?6, coalesce(max(version), 0) + 1 FROM assets"
                    " WHERE kind = ?1 AND name = ?2 RETURNING position, version");
    bind_name(link, record->kind, record->name);
    sql_bind_text(link, record->owner);
    sql_bind_integer(link, record->size);
    sql_bind_text(link, record->sha256);
    sql_bind_integer(link, record->created);
    if (sql_row(link)) {
        record->position = sql_integer(link, 0);
        record->version = sql_integer(link, 1);
    }
    sql_end(link);

    sql_begin(link, "INSERT INTO asset_bodies (asset, body) VALUES (?, ?)");
    sql_bind_integer(link, record->position);
    sql_bind_bytes(link, &record->body);
    sql_execute(link);
    return STORE_OK;
}

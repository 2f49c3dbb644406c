/* Named distributions and files in a PostgreSQL store. */
#include "postgres/database.h"

#include <string.h>

#define ASSET_COLUMNS "position, name, owner, sha256, version, size, created"
#define NAMED(kind, name) PG_TEXT(asset_kind_names[kind]), PG_TEXT(name)

enum { BODY_COLUMN = 7 };

static bool next_asset(pg_session *link, asset_kind kind, asset_record *record)
{
    if (!pg_row(link)) {
        return false;
    }
    record->kind = kind;
    record->position = pg_integer(link, 0);
    pg_text_into(link, 1, record->name, sizeof record->name);
    pg_text_into(link, 2, record->owner, sizeof record->owner);
    pg_text_into(link, 3, record->sha256, sizeof record->sha256);
    record->version = pg_integer(link, 4);
    record->size = pg_integer(link, 5);
    record->created = pg_integer(link, 6);
    return true;
}

store_status pg_get_asset(database *db, asset_key key, asset_record *record)
{
    pg_session *link = pg_borrow(db);
    if (!link) {
        return STORE_UNAVAILABLE;
    }
    PG_RUN(link,
           "SELECT " ASSET_COLUMNS ", body FROM assets JOIN asset_bodies ON asset = position"
           " WHERE kind = $1 AND name = $2 AND CASE WHEN $3 IS NULL THEN retired IS NULL ELSE"
           " position IN (SELECT asset FROM job_assets JOIN jobs ON job = jobs.position"
           " WHERE id = $3) END",
           NAMED(key.kind, key.name), PG_TEXT(key.job ? key.job->text : NULL));
    const bool found = next_asset(link, key.kind, record);
    if (found) {
        pg_bytes(link, BODY_COLUMN, &record->body);
    }
    return pg_give_back(db, link, found);
}

store_status pg_list_assets(database *db, asset_kind kind, store_page page, asset_visitor *visit,
                            void *user)
{
    pg_session *link = pg_borrow(db);
    if (!link) {
        return STORE_UNAVAILABLE;
    }
    PG_RUN(link,
           "SELECT " ASSET_COLUMNS " FROM assets WHERE kind = $3 AND retired IS NULL AND" PG_PAGE,
           PG_PAGE_VALUES(page), PG_TEXT(asset_kind_names[kind]));
    for (asset_record record = {0}; next_asset(link, kind, &record);) {
        visit(user, &record);
    }
    return pg_give_back(db, link, true);
}

/* Retires the version in force, if the caller may, and gives it. Replicas take turns from here to
 * their commit, since a new name has no row to lock. */
static store_status retire(pg_session *link, const store_change *change, asset_record *former)
{
    const asset_record *record = change->asset.record;
    pg_script(link, "SELECT pg_advisory_xact_lock(" PG_LOCK_ASSETS ")");
    PG_RUN(link,
           "SELECT " ASSET_COLUMNS " FROM assets WHERE kind = $1 AND name = $2 AND retired IS NULL",
           NAMED(record->kind, record->name));
    if (!next_asset(link, record->kind, former)) {
        return STORE_MISSING;
    }
    if (!change->asset.admin && strcmp(former->owner, record->owner) != 0) {
        return STORE_CONFLICT;
    }
    PG_RUN(link, "UPDATE assets SET retired = $1 WHERE position = $2", PG_INTEGER(record->created),
           PG_INTEGER(former->position));
    return STORE_OK;
}

store_status pg_delete_asset(database *db, pg_session *link, store_change *change)
{
    (void)db;
    asset_record former;
    return retire(link, change, &former);
}

store_status pg_put_asset(database *db, pg_session *link, store_change *change)
{
    (void)db;
    asset_record *record = change->asset.record, former;
    const store_status status = retire(link, change, &former);
    if (status == STORE_CONFLICT) {
        return status;
    }
    *change->asset.replaced = status == STORE_OK;
    if (status == STORE_OK) {
        memcpy(record->owner, former.owner, sizeof record->owner);
    }
    PG_RUN(link,
           "WITH added AS (INSERT INTO assets (kind, name, owner, size, sha256, created, version)"
           "  SELECT $1, $2, $3, $4, $5, $6, coalesce(max(version), 0) + 1 FROM assets"
           "  WHERE kind = $1 AND name = $2 RETURNING position, version),"
           " kept AS (INSERT INTO asset_bodies SELECT position, $7 FROM added) TABLE added",
           NAMED(record->kind, record->name), PG_TEXT(record->owner), PG_INTEGER(record->size),
           PG_TEXT(record->sha256), PG_INTEGER(record->created), PG_BYTES(&record->body));
    if (pg_row(link)) {
        record->position = pg_integer(link, 0);
        record->version = pg_integer(link, 1);
    }
    return STORE_OK;
}

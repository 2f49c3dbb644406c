/* The changes that all databases make alike, and the rule of who may change an asset. */
#include "store/backend.h"

#include <string.h>

/* Bounds the time for which a sweep holds up the changes behind it. */
enum { JOBS_PER_SWEEP = 200 };

static store_status delete_job(sql_connection *conn, store_change *change)
{
    SQL_RUN(conn, "DELETE FROM jobs WHERE id = $1 RETURNING finished",
            SQL_TEXT(change->deletion.id->text));
    const bool found = sql_row(conn);
    *change->deletion.pending = found && sql_integer(conn, 0) == 0;
    return store_found_if(found);
}

/* Retires the version in force, and gives its owner. Only that owner or an admin may. */
static store_status retire(sql_connection *conn, const store_change *change, char owner[OWNER_SIZE])
{
    const asset_record *record = change->asset.record;
    SQL_RUN(conn,
            "SELECT position, owner FROM assets WHERE kind = $1 AND name = $2 AND retired IS NULL",
            SQL_TEXT(asset_kind_names[record->kind]), SQL_TEXT(record->name));
    if (!sql_row(conn)) {
        return STORE_MISSING;
    }
    const int64_t position = sql_integer(conn, 0);
    sql_text_into(conn, 1, owner, OWNER_SIZE);
    if (!change->asset.admin && strcmp(owner, record->owner) != 0) {
        return STORE_CONFLICT;
    }
    SQL_RUN(conn, "UPDATE assets SET retired = $1 WHERE position = $2",
            SQL_INTEGER(record->created), SQL_INTEGER(position));
    return STORE_OK;
}

static store_status put_asset(sql_connection *conn, store_change *change)
{
    asset_record *record = change->asset.record;
    char owner[OWNER_SIZE];
    const store_status status = retire(conn, change, owner);
    if (status == STORE_CONFLICT) {
        return status;
    }
    *change->asset.replaced = status == STORE_OK;
    if (status == STORE_OK) {
        memcpy(record->owner, owner, sizeof owner);
    }
    SQL_RUN(conn,
            "INSERT INTO assets (kind, name, owner, size, sha256, created, version)"
            " SELECT $1, $2, $3, $4, $5, $6, coalesce(max(version), 0) + 1 FROM assets"
            " WHERE kind = $1 AND name = $2 RETURNING position, version",
            SQL_TEXT(asset_kind_names[record->kind]), SQL_TEXT(record->name),
            SQL_TEXT(record->owner), SQL_INTEGER(record->size), SQL_TEXT(record->sha256),
            SQL_INTEGER(record->created));
    if (sql_row(conn)) {
        record->position = sql_integer(conn, 0);
        record->version = sql_integer(conn, 1);
    }
    SQL_RUN(conn, "INSERT INTO asset_bodies (asset, body) VALUES ($1, $2)",
            SQL_INTEGER(record->position), SQL_BYTES(&record->body));
    return STORE_OK;
}

static store_status add_token(sql_connection *conn, const token_record *record)
{
    const bool added =
        SQL_RUN(conn,
                "INSERT INTO tokens (name, hash, admin, created) VALUES ($1, $2, $3, $4)"
                " ON CONFLICT (name) DO UPDATE SET hash = $2, admin = $3, created = $4,"
                " revoked = NULL WHERE tokens.revoked IS NOT NULL",
                SQL_TEXT(record->name), SQL_TEXT(record->hash), SQL_INTEGER(record->admin),
                SQL_INTEGER(record->created));
    return added ? STORE_OK : STORE_CONFLICT;
}

static store_status revoke_token(sql_connection *conn, const token_record *record)
{
    return store_found_if(
        SQL_RUN(conn, "UPDATE tokens SET revoked = coalesce(revoked, $1) WHERE name = $2",
                SQL_INTEGER(record->revoked), SQL_TEXT(record->name)));
}

store_status change_apply(sql_connection *conn, store_change *change)
{
    char owner[OWNER_SIZE];
    switch (change->kind) {
    case STORE_DELETE_JOB:
        return delete_job(conn, change);
    case STORE_PUT_ASSET:
        return put_asset(conn, change);
    case STORE_DELETE_ASSET:
        return retire(conn, change, owner);
    case STORE_ADD_TOKEN:
        return add_token(conn, change->token);
    case STORE_REVOKE_TOKEN:
        return revoke_token(conn, change->token);
    default:
        sql_fail(conn, "this database cannot make that kind of change");
        return STORE_UNAVAILABLE;
    }
}

void change_keep_assets(sql_connection *conn, int64_t position, const store_change *addition)
{
    for (size_t i = 0; i < addition->add.asset_count; i++) {
        SQL_RUN(conn, "INSERT INTO job_assets (job, asset) VALUES ($1, $2)", SQL_INTEGER(position),
                SQL_INTEGER(addition->add.assets[i]));
    }
}

store_status change_keep_table(sql_connection *conn, const char *upsert, const table_record *table)
{
    return store_found_if(SQL_RUN(conn, upsert, SQL_TEXT(table->id.text), SQL_TEXT(table->key),
                                  SQL_INTEGER(table->degree), SQL_INTEGER(table->uses),
                                  SQL_INTEGER(table->created), SQL_BYTES(&table->data)));
}

store_status change_sweep(sql_connection *conn, const char *delete_jobs, const store_change *sweep)
{
    const bool found = SQL_RUN(conn, delete_jobs, SQL_INTEGER(sweep->sweep.jobs_before),
                               SQL_INTEGER(JOBS_PER_SWEEP));
    SQL_RUN(
        conn,
        "DELETE FROM asset_bodies WHERE asset IN (SELECT position FROM assets WHERE retired < $1"
        " AND NOT EXISTS (SELECT 1 FROM job_assets WHERE asset = position))",
        SQL_INTEGER(sweep->sweep.assets_before));
    return store_found_if(found);
}

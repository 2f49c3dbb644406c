/* Copying a SQLite store into PostgreSQL, row by row, in one transaction. */
#include "postgres/database.h"

#include <sqlite3.h>
#include <string.h>

/* In an order that satisfies their references. */
static const struct {
    const char *name, *columns;
} tables[] = {
    {"jobs", "position, id, owner, retry_key, name, status, memory, suspect, crashes, created,"
             " started, finished"},
    {"job_requests", "job, body"},
    {"job_outcomes", "job, body"},
    {"moment_tables", "position, id, key, degree, uses, created, data"},
    {"assets", "position, kind, name, version, owner, size, sha256, created, retired"},
    {"asset_bodies", "asset, body"},
    {"job_assets", "job, asset"},
    {"tokens", "name, hash, admin, created, revoked"},
};

static const char begin[] = "BEGIN ISOLATION LEVEL READ COMMITTED;"
                            "LOCK jobs, moment_tables, assets, tokens IN EXCLUSIVE MODE;"
                            "SELECT FROM jobs UNION ALL SELECT FROM moment_tables UNION ALL"
                            " SELECT FROM assets UNION ALL SELECT FROM tokens LIMIT 1";

#define ADVANCE_SEQUENCE(table)                                                                    \
    "SELECT setval(pg_get_serial_sequence('" table "', 'position'), max(position)) FROM " table ";"

static const char finish[] =
    ADVANCE_SEQUENCE("jobs") ADVANCE_SEQUENCE("moment_tables") ADVANCE_SEQUENCE("assets") "COMMIT";

/* The tables are strict, so a column's values all have its declared type. */
static sql_value value_of(sqlite3_stmt *row, int column)
{
    const char *declared = sqlite3_column_decltype(row, column);
    if (strcmp(declared, "TEXT") == 0) {
        return SQL_TEXT((const char *)sqlite3_column_text(row, column));
    }
    if (strcmp(declared, "BLOB") == 0) {
        const char *bytes = sqlite3_column_blob(row, column);
        return (sql_value){SQL_BLOB, bytes ? bytes : "", sqlite3_column_bytes(row, column)};
    }
    return sqlite3_column_type(row, column) == SQLITE_NULL
               ? (sql_value){SQL_BIGINT, NULL, 0}
               : SQL_INTEGER(sqlite3_column_int64(row, column));
}

static bool copy_rows(sql_connection *conn, const char *insert, sqlite3_stmt *rows)
{
    int status = SQLITE_DONE;
    while (!conn->failed && (status = sqlite3_step(rows)) == SQLITE_ROW) {
        sql_value values[SQL_MAX_VALUES + 1] = {0};
        for (int i = 0; i < sqlite3_column_count(rows); i++) {
            values[i] = value_of(rows, i);
        }
        sql_run(conn, insert, values);
    }
    return status == SQLITE_DONE;
}

static bool copy_table(sql_connection *conn, sqlite3 *source, size_t table, fault *problem)
{
    buffer select = {0}, insert = {0};
    sqlite3_stmt *rows = NULL;
    buffer_printf(&select, "SELECT %s FROM %s", tables[table].columns, tables[table].name);
    bool ok =
        !select.failed && sqlite3_prepare_v2(source, select.data, -1, &rows, NULL) == SQLITE_OK;
    buffer_printf(&insert, "INSERT INTO %s (%s) VALUES (", tables[table].name,
                  tables[table].columns);
    for (int i = 1; i <= sqlite3_column_count(rows); i++) {
        buffer_printf(&insert, "$%d%s", i, i < sqlite3_column_count(rows) ? ", " : ")");
    }
    ok = ok && !insert.failed && copy_rows(conn, insert.data, rows);
    if (select.failed || insert.failed) {
        fault_out_of_memory(problem);
    } else if (!ok) {
        fault_set(problem, 503, "unavailable", "", "cannot read the table %s: %s",
                  tables[table].name, sqlite3_errmsg(source));
    }
    sqlite3_finalize(rows);
    buffer_free(&select);
    buffer_free(&insert);
    return ok;
}

static bool copy_all(sql_connection *conn, sqlite3 *source, fault *problem)
{
    bool ok = pg_script(conn, begin);
    if (sql_row(conn)) {
        return fault_set(problem, 409, "conflict", "",
                         "the PostgreSQL store is not empty; give --store a new database");
    }
    for (size_t table = 0; ok && table < sizeof tables / sizeof *tables; table++) {
        ok = copy_table(conn, source, table, problem);
    }
    ok = ok && pg_script(conn, finish);
    return conn->failed ? pg_explain(conn, "nothing was copied", problem) : ok;
}

bool pg_import(database *db, const char *path, fault *problem)
{
    sqlite3 *source = NULL;
    sql_connection *conn = NULL;
    if (sqlite3_open_v2(path, &source, SQLITE_OPEN_READONLY, NULL) != SQLITE_OK ||
        sqlite3_exec(source, "BEGIN", NULL, NULL, NULL) != SQLITE_OK) {
        fault_set(problem, 503, "unavailable", "", "cannot open %s: %s", path,
                  sqlite3_errmsg(source));
    } else {
        conn = pg_connect(db->address, problem);
    }
    const bool done = conn && copy_all(conn, source, problem);
    pg_disconnect(conn);
    sqlite3_close(source);
    return done;
}

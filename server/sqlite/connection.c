#include "sqlite/connection.h"

#include <stdlib.h>

enum {
    BUSY_MILLISECONDS = 5000, /* the longest wait for another program's lock */
    CACHED_STATEMENTS = 48,   /* more than the store has */
};

typedef struct {
    sql_connection base;
    sqlite3 *handle;
    struct {
        const char *sql;
        sqlite3_stmt *statement;
    } prepared[CACHED_STATEMENTS];
    sqlite3_stmt *current; /* or NULL, once its rows have run out */
    bool row_unread;       /* running it has stepped to its first row already */
} connection;

sqlite3 *sqlite_handle(sql_connection *conn)
{
    return ((connection *)conn)->handle;
}

static bool check(connection *self, int code)
{
    if (code != SQLITE_OK && code != SQLITE_ROW && code != SQLITE_DONE) {
        sql_fail(&self->base, sqlite3_errmsg(self->handle));
    }
    return !self->base.failed;
}

bool sqlite_finish(sql_connection *conn)
{
    connection *self = (connection *)conn;
    if (self->current) {
        check(self, sqlite3_reset(self->current));
        sqlite3_clear_bindings(self->current);
        self->current = NULL;
    }
    self->row_unread = false;
    return !conn->failed;
}

static bool prepare(connection *self, const char *sql)
{
    size_t slot = 0;
    while (slot + 1 < CACHED_STATEMENTS && self->prepared[slot].sql &&
           self->prepared[slot].sql != sql) {
        slot++;
    }
    sqlite3_stmt **statement = &self->prepared[slot].statement;
    if (self->prepared[slot].sql != sql) {
        sqlite3_finalize(*statement); /* the last slot is shared when the rest are full */
        check(self, sqlite3_prepare_v3(self->handle, sql, -1, SQLITE_PREPARE_PERSISTENT, statement,
                                       NULL));
        self->prepared[slot].sql = *statement ? sql : NULL;
    }
    self->current = *statement;
    return !self->base.failed;
}

static int bind(sqlite3_stmt *statement, int place, const sql_value *value)
{
    if (!value->data) {
        return sqlite3_bind_null(statement, place);
    }
    if (value->type == SQL_BIGINT) {
        return sqlite3_bind_int64(statement, place, value->number);
    }
    return value->type == SQL_STRING
               ? sqlite3_bind_text(statement, place, value->data, -1, SQLITE_STATIC)
               : sqlite3_bind_blob64(statement, place, value->data, (size_t)value->number,
                                     SQLITE_STATIC);
}

static bool next_row(sql_connection *conn)
{
    connection *self = (connection *)conn;
    if (self->row_unread) {
        self->row_unread = false;
    } else if (self->current && sqlite3_step(self->current) != SQLITE_ROW) {
        sqlite_finish(conn); /* which reports a failed step too */
    }
    return self->current != NULL;
}

static bool run(sql_connection *conn, const char *sql, const sql_value *values)
{
    connection *self = (connection *)conn;
    if (!sqlite_finish(conn) || !prepare(self, sql)) {
        return false;
    }
    sqlite3_stmt *statement = self->current;
    /* To SQLite "$2" is only a name, and its place is where it first appears. */
    for (int place = 1; place <= sqlite3_bind_parameter_count(statement); place++) {
        const long number = strtol(sqlite3_bind_parameter_name(statement, place) + 1, NULL, 10);
        if (!check(self, bind(statement, place, &values[number - 1]))) {
            return false;
        }
    }
    self->row_unread = next_row(conn);
    return self->row_unread || (!conn->failed && !sqlite3_stmt_readonly(statement) &&
                                sqlite3_changes(self->handle) > 0);
}

static int64_t column_integer(sql_connection *conn, int column)
{
    return sqlite3_column_int64(((connection *)conn)->current, column);
}

/* A column gives NULL for want of memory as well as for SQL's NULL. */
static const void *check_column(connection *self, const void *data)
{
    if (!data && sqlite3_errcode(self->handle) == SQLITE_NOMEM) {
        sql_fail(&self->base, "out of memory");
    }
    return data;
}

static const char *column_text(sql_connection *conn, int column)
{
    connection *self = (connection *)conn;
    return check_column(self, sqlite3_column_text(self->current, column));
}

static const void *column_bytes(sql_connection *conn, int column, size_t *size)
{
    connection *self = (connection *)conn;
    const void *bytes = check_column(self, sqlite3_column_blob(self->current, column));
    *size = bytes ? (size_t)sqlite3_column_bytes(self->current, column) : 0;
    return bytes;
}

sql_connection *sqlite_connect(const char *path, bool writable, const char **reason)
{
    static const sql_driver driver = {run, next_row, column_integer, column_text, column_bytes};
    const int access = writable ? SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE : SQLITE_OPEN_READONLY;
    connection *self = calloc(1, sizeof *self);
    const int code = self ? sqlite3_open_v2(path, &self->handle, access | SQLITE_OPEN_NOMUTEX, NULL)
                          : SQLITE_NOMEM;
    if (code != SQLITE_OK) {
        *reason = sqlite3_errstr(code);
        sqlite_disconnect((sql_connection *)self);
        return NULL;
    }
    self->base.driver = &driver;
    sqlite3_busy_timeout(self->handle, BUSY_MILLISECONDS);
    return &self->base;
}

void sqlite_disconnect(sql_connection *conn)
{
    connection *self = (connection *)conn;
    if (self) {
        for (size_t i = 0; i < CACHED_STATEMENTS; i++) {
            sqlite3_finalize(self->prepared[i].statement);
        }
        sqlite3_close(self->handle);
        free(self);
    }
}

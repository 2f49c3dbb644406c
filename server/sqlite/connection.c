#include "sqlite/connection.h"

#include "base/log.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BUSY_MILLISECONDS = 5000 };

connection *connection_open(const char *path, bool writable, const char **reason)
{
    const int access = writable ? SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE : SQLITE_OPEN_READONLY;
    connection *link = calloc(1, sizeof *link);
    const int code = link ? sqlite3_open_v2(path, &link->handle, access | SQLITE_OPEN_NOMUTEX, NULL)
                          : SQLITE_NOMEM;
    if (code != SQLITE_OK) {
        *reason = sqlite3_errstr(code);
        connection_close(link);
        return NULL;
    }
    sqlite3_busy_timeout(link->handle, BUSY_MILLISECONDS);
    return link;
}

void connection_close(connection *link)
{
    if (link) {
        for (size_t i = 0; i < CONNECTION_STATEMENTS; i++) {
            sqlite3_finalize(link->prepared[i].statement);
        }
        sqlite3_close(link->handle);
        free(link);
    }
}

static void fail(connection *link, const char *reason)
{
    if (!link->failed) {
        log_line("store: %s", reason);
    }
    link->failed = true;
}

static void check(connection *link, int code)
{
    if (code != SQLITE_OK && code != SQLITE_ROW && code != SQLITE_DONE) {
        fail(link, sqlite3_errmsg(link->handle));
    }
}

void sql_begin(connection *link, const char *sql)
{
    size_t slot = 0;
    while (slot + 1 < CONNECTION_STATEMENTS && link->prepared[slot].sql &&
           link->prepared[slot].sql != sql) {
        slot++;
    }
    sqlite3_stmt **statement = &link->prepared[slot].statement;
    if (link->prepared[slot].sql != sql) {
        sqlite3_finalize(*statement); /* the last slot is shared when the rest are full */
        check(link, sqlite3_prepare_v3(link->handle, sql, -1, SQLITE_PREPARE_PERSISTENT, statement,
                                       NULL));
        link->prepared[slot].sql = *statement ? sql : NULL;
    }
    link->current = *statement;
    link->bound = 0;
}

void sql_bind_integer(connection *link, int64_t value)
{
    if (!link->failed) {
        check(link, sqlite3_bind_int64(link->current, ++link->bound, value));
    }
}

void sql_bind_text(connection *link, const char *text)
{
    if (!link->failed) {
        check(link, sqlite3_bind_text(link->current, ++link->bound, text, -1, SQLITE_STATIC));
    }
}

void sql_bind_bytes(connection *link, const buffer *bytes)
{
    if (!link->failed) {
        check(link,
              sqlite3_bind_blob64(link->current, ++link->bound, bytes->data ? bytes->data : "",
                                  bytes->size, SQLITE_STATIC));
    }
}

bool sql_row(connection *link)
{
    if (link->failed) {
        return false;
    }
    const int code = sqlite3_step(link->current);
    check(link, code);
    return code == SQLITE_ROW;
}

int64_t sql_integer(connection *link, int column)
{
    return sqlite3_column_int64(link->current, column);
}

const char *sql_text(connection *link, int column)
{
    return (const char *)sqlite3_column_text(link->current, column);
}

char *sql_text_copy(connection *link, int column)
{
    if (sqlite3_column_type(link->current, column) == SQLITE_NULL) {
        return NULL;
    }
    const char *text = sql_text(link, column);
    char *copy = text ? strdup(text) : NULL;
    if (!copy) {
        fail(link, "out of memory");
    }
    return copy;
}

void sql_text_into(connection *link, int column, char *out, size_t size)
{
    const char *text = sql_text(link, column);
    if (!text) {
        fail(link, "out of memory");
    }
    snprintf(out, size, "%s", text ? text : "");
}

void sql_bytes(connection *link, int column, buffer *out)
{
    const void *bytes = sqlite3_column_blob(link->current, column);
    if (bytes) {
        buffer_append(out, bytes, (size_t)sqlite3_column_bytes(link->current, column));
    }
    if (out->failed || sqlite3_errcode(link->handle) == SQLITE_NOMEM) {
        fail(link, "out of memory");
    }
}

void sql_end(connection *link)
{
    if (link->current) {
        check(link, sqlite3_reset(link->current));
        sqlite3_clear_bindings(link->current);
        link->current = NULL;
    }
}

bool sql_execute(connection *link)
{
    sql_row(link);
    sql_end(link);
    return !link->failed && sqlite3_changes(link->handle) > 0;
}

#include "store/sql.h"

#include "base/log.h"

#include <stdio.h>
#include <string.h>

bool sql_run(sql_connection *conn, const char *sql, const sql_value *values)
{
    return !conn->failed && conn->driver->run(conn, sql, values);
}

bool sql_row(sql_connection *conn)
{
    return conn && !conn->failed && conn->driver->row(conn);
}

void sql_fail(sql_connection *conn, const char *reason)
{
    if (!conn->failed) {
        log_line("store: %.*s", (int)strcspn(reason, "\n"), reason);
    }
    conn->failed = true;
}

int64_t sql_integer(sql_connection *conn, int column)
{
    return conn->driver->integer(conn, column);
}

const char *sql_text(sql_connection *conn, int column)
{
    return conn->driver->text(conn, column);
}

char *sql_text_copy(sql_connection *conn, int column)
{
    const char *text = sql_text(conn, column);
    char *copy = text ? strdup(text) : NULL;
    if (text && !copy) {
        sql_fail(conn, "out of memory");
    }
    return copy;
}

void sql_text_into(sql_connection *conn, int column, char *out, size_t size)
{
    const char *text = sql_text(conn, column);
    snprintf(out, size, "%s", text ? text : "");
}

void sql_bytes(sql_connection *conn, int column, buffer *out)
{
    size_t size = 0;
    const void *bytes = conn->driver->bytes(conn, column, &size);
    if (size > 0) {
        buffer_append(out, bytes, size);
    }
    if (out->failed) {
        sql_fail(conn, "out of memory");
    }
}

sql_connection *sql_pool_take(sql_pool *pool)
{
    pthread_mutex_lock(&pool->lock);
    sql_connection *conn = pool->idle;
    pool->idle = conn ? conn->next : NULL;
    pthread_mutex_unlock(&pool->lock);
    return conn;
}

void sql_pool_put(sql_pool *pool, sql_connection *conn)
{
    pthread_mutex_lock(&pool->lock);
    conn->next = pool->idle;
    pool->idle = conn;
    pthread_mutex_unlock(&pool->lock);
}

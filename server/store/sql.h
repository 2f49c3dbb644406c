/* One connection to either kind of database: statements go in and rows come out. One thread uses it
 * at a time. A failure is logged and sticks in `failed`, so a run of calls needs one check. */
#pragma once

#include "base/buffer.h"

#include <pthread.h>
#include <stdint.h>

enum { SQL_MAX_VALUES = 12 }; /* the columns of the widest table that is imported */

typedef enum { SQL_END, SQL_BIGINT, SQL_STRING, SQL_BLOB } sql_type; /* the first ends a list */

typedef struct {
    sql_type type;
    const char *data; /* text or bytes; NULL for SQL's NULL */
    int64_t number;   /* an integer, or the count of bytes */
} sql_value;

#define SQL_INTEGER(value) ((sql_value){SQL_BIGINT, "", (int64_t)(value)})
#define SQL_TEXT(text) ((sql_value){SQL_STRING, (text), 0})
#define SQL_BYTES(from)                                                                            \
    ((sql_value){SQL_BLOB, (from)->data ? (from)->data : "", (int64_t)(from)->size})
#define SQL_VALUES(...) ((const sql_value[]){__VA_ARGS__, {0}})
#define SQL_NO_VALUES (&(const sql_value){0})

typedef struct sql_connection sql_connection;

/* Each does the work of the call below that has its name. The first two never follow a failure. */
typedef struct {
    bool (*run)(sql_connection *conn, const char *sql, const sql_value *values);
    bool (*row)(sql_connection *conn);
    int64_t (*integer)(sql_connection *conn, int column);
    const char *(*text)(sql_connection *conn, int column);
    const void *(*bytes)(sql_connection *conn, int column, size_t *size);
} sql_driver;

/* The first member of a driver's own connection. */
struct sql_connection {
    const sql_driver *driver;
    bool failed;
    sql_connection *next; /* in a pool */
};

/* Ends the last statement and runs this one. True if it gave or changed any rows.
 * $1 is the first of `values`, whose text and bytes are borrowed until the last row has been read.
 * For SQLite, `sql` must be static: its address finds the prepared form. */
bool sql_run(sql_connection *conn, const char *sql, const sql_value *values);
#define SQL_RUN(conn, sql, ...) sql_run(conn, sql, SQL_VALUES(__VA_ARGS__))
/* Steps to the statement's next row. False at the end, after a failure, or if `conn` is NULL. */
bool sql_row(sql_connection *conn);
void sql_fail(sql_connection *conn, const char *reason);

/* Columns of the current row. An integer must be a bigint, and is 0 for a NULL. Text is then NULL,
 * and so is its copy, which is otherwise to be freed. */
int64_t sql_integer(sql_connection *conn, int column);
const char *sql_text(sql_connection *conn, int column);
char *sql_text_copy(sql_connection *conn, int column);
void sql_text_into(sql_connection *conn, int column, char *out, size_t size);
void sql_bytes(sql_connection *conn, int column, buffer *out);

/* Idle connections: as many as have been needed at once. Safe on any thread. */
typedef struct {
    pthread_mutex_t lock;
    sql_connection *idle;
} sql_pool;

/* NULL if there is none. */
sql_connection *sql_pool_take(sql_pool *pool);
void sql_pool_put(sql_pool *pool, sql_connection *conn);

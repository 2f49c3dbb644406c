/* One connection to PostgreSQL. One thread uses it at a time.
 * A failure is logged and sticks in `failed`, so a run of calls needs one check at its end. */
#ifndef SERVER_POSTGRES_SESSION_H
#define SERVER_POSTGRES_SESSION_H

#include "base/buffer.h"
#include "base/fault.h"

#include <libpq-fe.h>
#include <stdint.h>

enum { PG_MAX_VALUES = 12 };

/* PostgreSQL's own numbers for the types. */
typedef enum { PG_END = 0, PG_BYTEA = 17, PG_BIGINT = 20, PG_STRING = 25 } pg_type;

typedef struct {
    pg_type type;
    const char *data; /* text or bytes; NULL for SQL's NULL */
    int64_t number;   /* a bigint, or the count of bytes */
} pg_value;

#define PG_TEXT(text) ((pg_value){PG_STRING, (text), 0})
#define PG_INTEGER(value) ((pg_value){PG_BIGINT, "", (int64_t)(value)})
#define PG_BYTES(bytes)                                                                            \
    ((pg_value){PG_BYTEA, (bytes)->data ? (bytes)->data : "", (int64_t)(bytes)->size})

typedef struct pg_session {
    PGconn *handle;
    PGresult *result; /* of the last statement */
    int row;
    bool failed;
    struct pg_session *next; /* among the idle ones */
} pg_session;

/* NULL if it cannot connect. The reason never repeats the address, which may hold a password. */
pg_session *pg_connect(const char *address, fault *problem);
/* Accepts NULL. */
void pg_disconnect(pg_session *link);
/* Whether it is outside a transaction, and the server has not hung up. */
bool pg_is_idle(pg_session *link);
/* Fills `problem` with the last failure, after `what`. Returns false. */
bool pg_explain(const pg_session *link, const char *what, fault *problem);

/* Runs statements that have no parameters. False after a failure. */
bool pg_script(pg_session *link, const char *sql);
/* Runs one statement, whose values end in one of PG_END. True if it gave or changed any rows. */
bool pg_run(pg_session *link, const char *sql, const pg_value *values);
#define PG_RUN(link, sql, ...) pg_run(link, sql, (const pg_value[]){__VA_ARGS__, {0}})

/* Steps to the next row of the last statement. False at the end, or after a failure. */
bool pg_row(pg_session *link);
/* Columns of the current row. An integer must be a bigint, and is 0 for a NULL. Text is then NULL,
 * and so is its copy, which is otherwise to be freed. */
int64_t pg_integer(pg_session *link, int column);
const char *pg_text(pg_session *link, int column);
char *pg_text_copy(pg_session *link, int column);
void pg_text_into(pg_session *link, int column, char *out, size_t size);
void pg_bytes(pg_session *link, int column, buffer *out);
/* Frees the last statement's rows. */
void pg_forget(pg_session *link);

#endif

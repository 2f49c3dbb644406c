/* One SQLite connection with its prepared statements. One thread uses it at a time.
 * A failure is logged and sticks in `failed`, so a run of calls needs one check at its end. */
#ifndef SERVER_SQLITE_CONNECTION_H
#define SERVER_SQLITE_CONNECTION_H

#include "base/buffer.h"

#include <sqlite3.h>
#include <stdint.h>

enum { CONNECTION_STATEMENTS = 48 };

typedef struct connection {
    sqlite3 *handle;
    struct {
        const char *sql;
        sqlite3_stmt *statement;
    } prepared[CONNECTION_STATEMENTS];
    sqlite3_stmt *current;
    int bound;
    bool failed;
    struct connection *next; /* among the idle ones */
} connection;

/* NULL, with static text in `reason`, if it cannot be opened. */
connection *connection_open(const char *path, bool writable, const char **reason);
void connection_close(connection *link);

/* Makes a statement current. `sql` must be static: its address finds the prepared form. */
void sql_begin(connection *link, const char *sql);
/* Each binds the next parameter, and borrows its value until sql_end. NULL text binds NULL. */
void sql_bind_integer(connection *link, int64_t value);
void sql_bind_text(connection *link, const char *text);
void sql_bind_bytes(connection *link, const buffer *bytes);
/* Steps to the next row. False at the end, or after a failure. */
bool sql_row(connection *link);
/* Columns of the current row. A copy is NULL for a NULL, and is otherwise to be freed. */
int64_t sql_integer(connection *link, int column);
const char *sql_text(connection *link, int column);
char *sql_text_copy(connection *link, int column);
void sql_text_into(connection *link, int column, char *out, size_t size);
void sql_bytes(connection *link, int column, buffer *out);
/* Releases the current statement. */
void sql_end(connection *link);
/* Steps a statement that returns no rows, and releases it. True if it changed any. */
bool sql_execute(connection *link);

#endif

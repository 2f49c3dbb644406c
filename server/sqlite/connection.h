/* SQLite as a driver of store/sql.h. A connection keeps its prepared statements. */
#pragma once

#include "store/sql.h"

#include <sqlite3.h>

/* NULL, with static text in `reason`, if it cannot be opened. */
sql_connection *sqlite_connect(const char *path, bool writable, const char **reason);
/* Accepts NULL. */
void sqlite_disconnect(sql_connection *conn);
sqlite3 *sqlite_handle(sql_connection *conn);
/* Ends the last statement, which until then may hold a snapshot. False after any failure. */
bool sqlite_finish(sql_connection *conn);

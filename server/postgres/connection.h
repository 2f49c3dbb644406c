/* libpq as a driver of store/sql.h. */
#pragma once

#include "base/fault.h"
#include "store/sql.h"

#include <libpq-fe.h>

/* NULL if it cannot connect. The reason never repeats the address, which may hold a password. */
sql_connection *pg_connect(const char *address, fault *problem);
/* Accepts NULL. */
void pg_disconnect(sql_connection *conn);
PGconn *pg_handle(const sql_connection *conn);
/* Whether it is outside a transaction, and the server has not hung up. */
bool pg_is_idle(const sql_connection *conn);
/* Fills `problem` with the last failure, after `what`. Returns false. */
bool pg_explain(const sql_connection *conn, const char *what, fault *problem);

/* Runs statements that have no parameters. False after a failure. */
bool pg_script(sql_connection *conn, const char *sql);
/* Frees the last statement's rows. */
void pg_finish(sql_connection *conn);

#include "postgres/connection.h"

#include <inttypes.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    sql_connection base;
    PGconn *handle;
    PGresult *result; /* of the last statement */
    int row;
} connection;

/* An acknowledged job must be on disk, whatever the server's own default. */
static const char settings[] = "SELECT set_config('synchronous_commit', 'on', false)"
                               " WHERE current_setting('synchronous_commit') = 'off'";

/* The SQLSTATE character_not_in_repertoire. */
static const char not_in_repertoire[] = "22021";

/* The numbers of int8, text and bytea in the catalogue pg_type. */
static const Oid type_numbers[] = {[SQL_BIGINT] = 20, [SQL_STRING] = 25, [SQL_BLOB] = 17};

PGconn *pg_handle(const sql_connection *conn)
{
    return ((const connection *)conn)->handle;
}

bool pg_explain(const sql_connection *conn, const char *what, fault *problem)
{
    const char *reason = PQerrorMessage(pg_handle(conn));
    return fault_set(problem, 503, "unavailable", "", "%s: %.*s", what, (int)strcspn(reason, "\n"),
                     reason);
}

bool pg_is_idle(const sql_connection *conn)
{
    /* All that a server sends unasked is that it is closing. */
    struct pollfd input = {.fd = PQsocket(pg_handle(conn)), .events = POLLIN};
    return PQtransactionStatus(pg_handle(conn)) == PQTRANS_IDLE && poll(&input, 1, 0) == 0;
}

void pg_finish(sql_connection *conn)
{
    connection *self = (connection *)conn;
    PQclear(self->result);
    self->result = NULL;
}

static bool take_result(connection *self, PGresult *result)
{
    PQclear(self->result);
    self->result = result;
    self->row = -1;
    const ExecStatusType status = PQresultStatus(result);
    if (status == PGRES_COMMAND_OK || status == PGRES_TUPLES_OK) {
        return true;
    }
    /* A search for text that is not UTF-8 finds nothing, which is no fault of the store. */
    const char *state = PQresultErrorField(result, PG_DIAG_SQLSTATE);
    if (!state || strcmp(state, not_in_repertoire) != 0 ||
        PQtransactionStatus(self->handle) != PQTRANS_IDLE) {
        sql_fail(&self->base, PQerrorMessage(self->handle));
    }
    return false;
}

bool pg_script(sql_connection *conn, const char *sql)
{
    return !conn->failed && take_result((connection *)conn, PQexec(pg_handle(conn), sql));
}

static bool run(sql_connection *conn, const char *sql, const sql_value *values)
{
    connection *self = (connection *)conn;
    Oid types[SQL_MAX_VALUES];
    const char *data[SQL_MAX_VALUES];
    int sizes[SQL_MAX_VALUES], binary[SQL_MAX_VALUES], count = 0;
    char digits[SQL_MAX_VALUES][sizeof "-9223372036854775808"];
    for (; count < SQL_MAX_VALUES && values[count].type != SQL_END; count++) {
        const sql_value *value = &values[count];
        types[count] = type_numbers[value->type];
        data[count] = value->data;
        binary[count] = value->type == SQL_BLOB;
        sizes[count] = binary[count] ? (int)value->number : 0;
        if (value->type == SQL_BIGINT && value->data) {
            snprintf(digits[count], sizeof digits[count], "%" PRId64, value->number);
            data[count] = digits[count];
        } else if (value->number > INT_MAX) {
            sql_fail(conn, "a value is too large for PostgreSQL");
            return false;
        }
    }
    PGresult *result = PQexecParams(self->handle, sql, count, types, data, sizes, binary, 1);
    return take_result(self, result) && strtol(PQcmdTuples(result), NULL, 10) > 0;
}

static bool next_row(sql_connection *conn)
{
    connection *self = (connection *)conn;
    return ++self->row < PQntuples(self->result);
}

static const void *column_bytes(sql_connection *conn, int column, size_t *size)
{
    const connection *self = (connection *)conn;
    *size = (size_t)PQgetlength(self->result, self->row, column);
    return PQgetisnull(self->result, self->row, column)
               ? NULL
               : PQgetvalue(self->result, self->row, column);
}

/* libpq ends every value with a NUL. */
static const char *column_text(sql_connection *conn, int column)
{
    size_t size = 0;
    return column_bytes(conn, column, &size);
}

/* Results are binary, with the most significant byte first. */
static int64_t column_integer(sql_connection *conn, int column)
{
    size_t size = 0;
    const unsigned char *bytes = column_bytes(conn, column, &size);
    uint64_t value = 0;
    for (size_t i = 0; bytes && i < size; i++) {
        value = value << CHAR_BIT | bytes[i];
    }
    return (int64_t)value;
}

static void ignore_notice(void *user, const char *message)
{
    (void)user;
    (void)message;
}

/* libpq's own complaint would quote the address. */
static bool check_address(const char *address, fault *problem)
{
    PQconninfoOption *parsed = PQconninfoParse(address, NULL);
    const bool valid = parsed != NULL;
    PQconninfoFree(parsed);
    return valid || fault_set(problem, 422, "invalid", "",
                              "--store is not like postgresql://user:password@host:port/database; "
                              "percent-encode any special characters in the password");
}

sql_connection *pg_connect(const char *address, fault *problem)
{
    static const sql_driver driver = {run, next_row, column_integer, column_text, column_bytes};
    /* The address comes last, so that it overrides these. They notice a silent peer in 10 s. */
    const char *const options[][2] = {
        {"fallback_application_name", "tensorbit"},
        {"client_encoding", "UTF8"},
        {"connect_timeout", "3"},
        {"keepalives_idle", "5"},
        {"keepalives_interval", "1"},
        {"tcp_user_timeout", "10000"},
        {"dbname", address},
    };
    enum { COUNT = sizeof options / sizeof *options };
    const char *keys[COUNT + 1] = {0}, *values[COUNT + 1] = {0};
    for (size_t i = 0; i < COUNT; i++) {
        keys[i] = options[i][0];
        values[i] = options[i][1];
    }
    if (!check_address(address, problem)) {
        return NULL;
    }
    connection *self = calloc(1, sizeof *self);
    if (!self) {
        fault_out_of_memory(problem);
        return NULL;
    }
    self->base.driver = &driver;
    self->handle = PQconnectdbParams(keys, values, 1);
    PQsetNoticeProcessor(self->handle, ignore_notice, NULL);
    if (PQstatus(self->handle) != CONNECTION_OK || !pg_script(&self->base, settings)) {
        pg_explain(&self->base, "cannot reach the store", problem);
        pg_disconnect(&self->base);
        return NULL;
    }
    return &self->base;
}

void pg_disconnect(sql_connection *conn)
{
    if (conn) {
        pg_finish(conn);
        PQfinish(pg_handle(conn));
        free(conn);
    }
}

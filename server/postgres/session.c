#include "postgres/session.h"

#include "base/log.h"

#include <inttypes.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* An acknowledged job must be on disk, whatever the server's own default. */
static const char settings[] = "SELECT set_config('synchronous_commit', 'on', false)"
                               " WHERE current_setting('synchronous_commit') = 'off'";

static const char not_in_repertoire[] = "22021";

static int first_line(const char *text)
{
    return (int)strcspn(text, "\n");
}

static void ignore_notice(void *user, const char *message)
{
    (void)user;
    (void)message;
}

bool pg_explain(const pg_session *link, const char *what, fault *problem)
{
    const char *reason = PQerrorMessage(link->handle);
    return fault_set(problem, 503, "unavailable", "", "%s: %.*s", what, first_line(reason), reason);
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

pg_session *pg_connect(const char *address, fault *problem)
{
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
    pg_session *link = calloc(1, sizeof *link);
    if (!link) {
        fault_out_of_memory(problem);
        return NULL;
    }
    link->handle = PQconnectdbParams(keys, values, 1);
    PQsetNoticeProcessor(link->handle, ignore_notice, NULL);
    if (PQstatus(link->handle) != CONNECTION_OK || !pg_script(link, settings)) {
        pg_explain(link, "cannot reach the store", problem);
        pg_disconnect(link);
        return NULL;
    }
    return link;
}

void pg_disconnect(pg_session *link)
{
    if (link) {
        PQclear(link->result);
        PQfinish(link->handle);
        free(link);
    }
}

bool pg_is_idle(pg_session *link)
{
    /* All that a server says unasked is its farewell. */
    struct pollfd input = {.fd = PQsocket(link->handle), .events = POLLIN};
    return PQtransactionStatus(link->handle) == PQTRANS_IDLE && poll(&input, 1, 0) == 0;
}

void pg_forget(pg_session *link)
{
    PQclear(link->result);
    link->result = NULL;
}

static bool take_result(pg_session *link, PGresult *result)
{
    pg_forget(link);
    link->result = result;
    link->row = -1;
    const ExecStatusType status = PQresultStatus(result);
    if (status == PGRES_COMMAND_OK || status == PGRES_TUPLES_OK) {
        return true;
    }
    /* A search for text that is not UTF-8 finds nothing, which is no fault of the store. */
    const char *state = PQresultErrorField(result, PG_DIAG_SQLSTATE);
    if (!state || strcmp(state, not_in_repertoire) != 0 ||
        PQtransactionStatus(link->handle) != PQTRANS_IDLE) {
        const char *reason = PQerrorMessage(link->handle);
        log_line("store: %.*s", first_line(reason), reason);
        link->failed = true;
    }
    return false;
}

bool pg_script(pg_session *link, const char *sql)
{
    return !link->failed && take_result(link, PQexec(link->handle, sql));
}

bool pg_run(pg_session *link, const char *sql, const pg_value *values)
{
    Oid types[PG_MAX_VALUES];
    const char *data[PG_MAX_VALUES];
    int sizes[PG_MAX_VALUES], binary[PG_MAX_VALUES], count = 0;
    char digits[PG_MAX_VALUES][24];
    for (; count < PG_MAX_VALUES && values[count].type != PG_END; count++) {
        const pg_value *value = &values[count];
        types[count] = value->type;
        data[count] = value->data;
        binary[count] = value->type == PG_BYTEA;
        sizes[count] = binary[count] ? (int)value->number : 0;
        if (value->type == PG_BIGINT && value->data) {
            snprintf(digits[count], sizeof digits[count], "%" PRId64, value->number);
            data[count] = digits[count];
        } else if (value->number > INT_MAX) {
            log_line("store: a value is too large for PostgreSQL");
            link->failed = true;
        }
    }
    return !link->failed &&
           take_result(link,
                       PQexecParams(link->handle, sql, count, types, data, sizes, binary, 1)) &&
           strtol(PQcmdTuples(link->result), NULL, 10) > 0;
}

bool pg_row(pg_session *link)
{
    return !link->failed && ++link->row < PQntuples(link->result);
}

int64_t pg_integer(pg_session *link, int column)
{
    const unsigned char *bytes = (const unsigned char *)PQgetvalue(link->result, link->row, column);
    uint64_t value = 0;
    for (int i = 0; i < PQgetlength(link->result, link->row, column); i++) {
        value = value << 8 | bytes[i];
    }
    return (int64_t)value;
}

const char *pg_text(pg_session *link, int column)
{
    return PQgetisnull(link->result, link->row, column)
               ? NULL
               : PQgetvalue(link->result, link->row, column);
}

char *pg_text_copy(pg_session *link, int column)
{
    const char *text = pg_text(link, column);
    char *copy = text ? strdup(text) : NULL;
    link->failed |= text && !copy;
    return copy;
}

void pg_text_into(pg_session *link, int column, char *out, size_t size)
{
    const char *text = pg_text(link, column);
    snprintf(out, size, "%s", text ? text : "");
}

void pg_bytes(pg_session *link, int column, buffer *out)
{
    const int size = PQgetlength(link->result, link->row, column);
    if (size > 0) {
        buffer_append(out, PQgetvalue(link->result, link->row, column), (size_t)size);
        link->failed |= out->failed;
    }
}

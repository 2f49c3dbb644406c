/* Tokens in a SQLite store. */
#include "sqlite/database.h"

#define TOKEN_COLUMNS "name, hash, admin, created, revoked"

enum { GUARDED_COLUMN = 5 };

static void read_token(connection *link, token_record *record)
{
    sql_text_into(link, 0, record->name, sizeof record->name);
    sql_text_into(link, 1, record->hash, sizeof record->hash);
    record->admin = sql_integer(link, 2) != 0;
    record->created = sql_integer(link, 3);
    record->revoked = sql_integer(link, 4);
}

store_status sqlite_get_token(database *db, const char *hash, token_record *record, bool *guarded)
{
    connection *link = sqlite_begin_query(
        db, "SELECT " TOKEN_COLUMNS ", guarded FROM (SELECT EXISTS (SELECT 1 FROM tokens) guarded)"
            " LEFT JOIN tokens ON hash = ? AND revoked IS NULL");
    *guarded = true;
    if (!link) {
        return STORE_UNAVAILABLE;
    }
    sql_bind_text(link, hash);
    bool found = false;
    if (sql_row(link)) {
        *guarded = sql_integer(link, GUARDED_COLUMN) != 0;
        found = sql_text(link, 0) != NULL;
    }
    if (found) {
        read_token(link, record);
    }
    return sqlite_end_query(db, link, found);
}

store_status sqlite_list_tokens(database *db, token_visitor *visit, void *user)
{
    connection *link = sqlite_begin_query(db, "SELECT " TOKEN_COLUMNS " FROM tokens ORDER BY name");
    if (!link) {
        return STORE_UNAVAILABLE;
    }
    while (sql_row(link)) {
        token_record record;
        read_token(link, &record);
        visit(user, &record);
    }
    return sqlite_end_query(db, link, true);
}

store_status sqlite_add_token(connection *link, store_change *change)
{
    const token_record *record = change->token;
    sql_begin(link,
              "INSERT INTO tokens (name, hash, admin, created) VALUES (?, ?, ?, ?)"
              " ON CONFLICT (name) DO UPDATE SET hash = excluded.hash, admin = excluded.admin,"
              " created = excluded.created, revoked = NULL WHERE revoked IS NOT NULL");
    sql_bind_text(link, record->name);
    sql_bind_text(link, record->hash);
    sql_bind_integer(link, record->admin);
    sql_bind_integer(link, record->created);
    return sql_execute(link) ? STORE_OK : STORE_CONFLICT;
}

store_status sqlite_revoke_token(connection *link, store_change *change)
{
    sql_begin(link, "UPDATE tokens SET revoked = coalesce(revoked, ?) WHERE name = ?");
    sql_bind_integer(link, change->token->revoked);
    sql_bind_text(link, change->token->name);
    return sql_execute(link) ? STORE_OK : STORE_MISSING;
}

/* Tokens in a PostgreSQL store. */
#include "postgres/database.h"

#define TOKEN_COLUMNS "name, hash, admin, created, revoked"

enum { GUARDED_COLUMN = 5 };

static void read_token(pg_session *link, token_record *record)
{
    pg_text_into(link, 0, record->name, sizeof record->name);
    pg_text_into(link, 1, record->hash, sizeof record->hash);
    record->admin = pg_integer(link, 2) != 0;
    record->created = pg_integer(link, 3);
    record->revoked = pg_integer(link, 4);
}

store_status pg_get_token(database *db, const char *hash, token_record *record, bool *guarded)
{
    *guarded = true;
    pg_session *link = pg_borrow(db);
    if (!link) {
        return STORE_UNAVAILABLE;
    }
    PG_RUN(link,
           "SELECT " TOKEN_COLUMNS ", guarded FROM"
           " (SELECT count(*) AS guarded FROM (SELECT FROM tokens LIMIT 1) AS one) AS state"
           " LEFT JOIN tokens ON hash = $1 AND revoked IS NULL",
           PG_TEXT(hash));
    bool found = false;
    if (pg_row(link)) {
        *guarded = pg_integer(link, GUARDED_COLUMN) != 0;
        found = pg_text(link, 0) != NULL;
    }
    if (found) {
        read_token(link, record);
    }
    return pg_give_back(db, link, found);
}

store_status pg_list_tokens(database *db, token_visitor *visit, void *user)
{
    pg_session *link = pg_borrow(db);
    if (!link) {
        return STORE_UNAVAILABLE;
    }
    pg_run(link, "SELECT " TOKEN_COLUMNS " FROM tokens ORDER BY name", &(const pg_value){0});
    while (pg_row(link)) {
        token_record record;
        read_token(link, &record);
        visit(user, &record);
    }
    return pg_give_back(db, link, true);
}

store_status pg_add_token(database *db, pg_session *link, store_change *change)
{
    (void)db;
    const token_record *record = change->token;
    const bool added =
        PG_RUN(link,
               "INSERT INTO tokens (name, hash, admin, created) VALUES ($1, $2, $3, $4)"
               " ON CONFLICT (name) DO UPDATE SET hash = $2, admin = $3, created = $4,"
               " revoked = NULL WHERE tokens.revoked IS NOT NULL",
               PG_TEXT(record->name), PG_TEXT(record->hash), PG_INTEGER(record->admin),
               PG_INTEGER(record->created));
    return added ? STORE_OK : STORE_CONFLICT;
}

store_status pg_revoke_token(database *db, pg_session *link, store_change *change)
{
    (void)db;
    return store_found_if(
        PG_RUN(link, "UPDATE tokens SET revoked = coalesce(revoked, $1) WHERE name = $2",
               PG_INTEGER(change->token->revoked), PG_TEXT(change->token->name)));
}

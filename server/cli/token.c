/* tensorbit token: adds, lists and revokes the tokens of a store, which a daemon may be serving. */
#include "cli/options.h"

#include "auth/token.h"
#include "base/clock.h"
#include "store/store.h"

#include <string.h>

typedef struct {
    const char *name;
    bool named; /* it takes the name of a token */
    store_purpose purpose;
    bool (*perform)(store *db, token_record *record, fault *problem);
} action;

static bool check(store_status status, fault *problem)
{
    return status == STORE_OK ||
           fault_set(problem, 503, "unavailable", "", "the store is unavailable; try again");
}

static bool add(store *db, token_record *record, fault *problem)
{
    char token[TOKEN_SIZE];
    if (!token_prepare(problem)) {
        return false;
    }
    token_create(token);
    digest_of(record->hash, token, strlen(token));
    record->created = clock_now();
    const store_status status =
        store_apply(db, (store_change){.kind = STORE_ADD_TOKEN, .token = record});
    if (status == STORE_CONFLICT) {
        return REFUSE(problem, "\"%s\" has a token already; to replace it, revoke it first",
                      record->name);
    }
    return check(status, problem) &&
           ((puts(token) >= 0 && fflush(stdout) == 0) ||
            REFUSE(problem, "the token could not be printed; revoke it and add it again"));
}

static bool revoke_token(store *db, token_record *record, fault *problem)
{
    record->revoked = clock_now();
    const store_status status =
        store_apply(db, (store_change){.kind = STORE_REVOKE_TOKEN, .token = record});
    if (status == STORE_MISSING) {
        return REFUSE(problem, "there is no token \"%s\"; see tensorbit token list", record->name);
    }
    return check(status, problem);
}

static void print_token(void *user, const token_record *record)
{
    (void)user;
    char created[CLOCK_TEXT_SIZE], revoked[CLOCK_TEXT_SIZE];
    printf("%-20s  %-5s  %-24s  %s\n", record->name, record->admin ? "admin" : "user",
           clock_format(created, record->created),
           record->revoked ? clock_format(revoked, record->revoked) : "-");
}

static bool list(store *db, token_record *record, fault *problem)
{
    (void)record;
    printf("%-20s  %-5s  %-24s  %s\n", "NAME", "ROLE", "CREATED", "REVOKED");
    return check(store_list_tokens(db, print_token, NULL), problem);
}

static const action actions[] = {
    {"add", true, STORE_FOR_SETUP, add},
    {"list", false, STORE_FOR_UPKEEP, list},
    {"revoke", true, STORE_FOR_UPKEEP, revoke_token},
    {0},
};

static const action *read_action(const options *given, token_record *record, fault *problem)
{
    const action *chosen = actions;
    while (chosen->name && strcmp(chosen->name, given->operands[0]) != 0) {
        chosen++;
    }
    const char *name = given->operands[1];
    if (!chosen->name || chosen->named != (name != NULL)) {
        REFUSE(problem, "token takes add NAME, list or revoke NAME; try --help");
        return NULL;
    }
    if (name && !record_name_is_safe(name, sizeof record->name)) {
        REFUSE(problem,
               "a token's name is 1 to %d letters, digits and . _ - + @, starting with a "
               "letter or a digit",
               OWNER_SIZE - 1);
        return NULL;
    }
    snprintf(record->name, sizeof record->name, "%s", name ? name : "");
    return chosen;
}

int command_token(const options *given)
{
    fault problem;
    token_record record = {.admin = given->admin};
    const action *chosen = read_action(given, &record, &problem);
    if (!chosen) {
        return command_fail(EXIT_INVALID, &problem);
    }
    store *db = store_open(given->store, chosen->purpose, &problem);
    const bool done = db && chosen->perform(db, &record, &problem);
    store_close(db);
    return done ? EXIT_DONE : command_fail(EXIT_FAILED, &problem);
}

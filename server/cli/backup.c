/* tensorbit backup: copies a store, which a daemon may be serving. */
#include "cli/options.h"

#include "store/store.h"

#include <signal.h>

int command_backup(const options *given)
{
    signal(SIGXFSZ, SIG_IGN); /* so that an unfinished copy is removed */
    fault problem;
    store *db = store_open(given->store, STORE_FOR_UPKEEP, &problem);
    const bool done = db && store_backup(db, given->operands[0], &problem);
    store_close(db);
    return done ? EXIT_DONE : command_fail(EXIT_FAILED, &problem);
}

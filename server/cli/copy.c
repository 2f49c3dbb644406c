/* tensorbit copy: fills a new PostgreSQL store from a SQLite one. */
#include "cli/options.h"

#include "store/store.h"

int command_copy(const options *given)
{
    fault problem;
    if (store_address_is_shared(given->operands[0]) || !store_address_is_shared(given->store)) {
        REFUSE(&problem, "copy takes a SQLite file, and --store postgresql://...; try --help");
        return command_fail(EXIT_INVALID, &problem);
    }
    /* The first opening shows that the file exists. The second keeps daemons from changing it. */
    store *source = store_open(given->operands[0], STORE_FOR_UPKEEP, &problem);
    if (source) {
        store_close(source);
        source = store_open(given->operands[0], STORE_FOR_DAEMON, &problem);
    }
    store *target = source ? store_open(given->store, STORE_FOR_SETUP, &problem) : NULL;
    const bool done = target && store_import(target, given->operands[0], &problem);
    store_close(target);
    store_close(source);
    return done ? EXIT_DONE : command_fail(EXIT_FAILED, &problem);
}

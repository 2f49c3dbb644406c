/* Periodic care of a store: drops what has expired, and probes it after a failure.
 * Call from the loop's thread. */
#pragma once

#include "store/store.h"

typedef struct housekeeper housekeeper;

/* Ended jobs are kept for `retention` seconds, or with 0 for ever. NULL without memory. */
housekeeper *housekeeper_create(uv_loop_t *loop, mailbox *mail, store *db, double retention);
void housekeeper_stop(housekeeper *self);
/* After housekeeper_stop, run the loop until this is false. Then free. */
bool housekeeper_is_busy(const housekeeper *self);
/* Accepts NULL. */
void housekeeper_free(housekeeper *self);

/* The thread that gathers changes into commits. */
#pragma once

#include "store/backend.h"

typedef struct writer writer;

/* NULL if the thread cannot start. */
writer *writer_start(bool (*commit)(database *db, store_change *changes), database *db);
void writer_submit(writer *self, store_change *change);
bool writer_is_failing(writer *self);
/* Commits what is pending, ends the thread and frees the writer. */
void writer_stop(writer *self);

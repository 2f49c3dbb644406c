/* Shares chunks of work among as many threads as the caller can spare. */
#pragma once

#include "base/arena.h"
#include "base/tracker.h"

enum { TB_MAX_CHUNKS = 32 };

/* Chunks may be filled in any order, each by any worker. */
typedef struct {
    size_t chunk_count;
    double worker_bytes;
    /* One thread's workspace, or NULL without memory. */
    void *(*create_worker)(const void *user, tb_arena *arena);
    /* Reports progress as if the chunks before were done. False if the tracker stopped the run. */
    bool (*fill)(void *worker, size_t chunk, tb_tracker *tracker);
    const void *user;
} tb_chunked_work;

/* The workspace of all the threads that may take part. */
double tb_parallel_bytes(double worker_bytes);

/* The tracker is polled on the calling thread alone. Fails with TB_NO_MEMORY or TB_STOPPED. */
tb_status tb_run_in_parallel(const tb_chunked_work *work, const tb_spare_threads *spare,
                             tb_tracker *tracker, tb_error *error);

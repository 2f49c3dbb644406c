/* Reading a job together with the stored distributions and files that it names. Blocks. */
#pragma once

#include "job/job.h"
#include "store/store.h"

/* Set the first three members, and zero the rest. */
typedef struct {
    store *db;
    tb_cache *cache;
    const identifier *job; /* a stored job, to get its versions; NULL for those in force */
    int64_t *used;         /* positions of the versions that were read, each once */
    size_t used_count, used_bytes;
    bool unavailable; /* the store failed, so a refusal says nothing of the job */
} asset_reader;

/* As job_read. */
job *asset_reader_read_job(asset_reader *self, const buffer *text, const job_limits *limits,
                           fault *refusal);
void asset_reader_clear(asset_reader *self);

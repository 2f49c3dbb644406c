/* Moment tables shared by all jobs: all are in the store, and the latest used also in memory. */
#pragma once

#include "store/store.h"

#include <tensorbit/moment_table.h>

enum { TABLE_CACHE_ENTRIES = 256 }; /* few enough to search one by one */

typedef struct table_cache table_cache;

/* NULL without memory. */
table_cache *table_cache_create(store *db);
void table_cache_free(table_cache *cache);

/* The cache as the library sees it. Each table found or kept through this counts as a use. */
const tb_table_cache *table_cache_for_jobs(table_cache *cache);
/* For computing ahead: it counts no use, and always asks the store. */
const tb_table_cache *table_cache_for_requests(table_cache *cache);

/* How often a job has found its table, and how often it has had to compute one. */
void table_cache_counts(table_cache *cache, uint64_t *hits, uint64_t *misses);

#include "tables/cache.h"

#include "base/clock.h"
#include "base/log.h"
#include "tables/codec.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    char *key;
    tb_moment_table *table;
    uint64_t last_use;
} entry;

struct table_cache {
    store *db;
    tb_table_cache for_jobs, for_requests;
    _Atomic uint64_t hits, misses;

    pthread_mutex_t lock; /* guards the rest */
    entry entries[TABLE_CACHE_ENTRIES];
    uint64_t ticks;
};

/* The entry with that key, or else an empty one, or else the one longest unused. */
static entry *place_for(table_cache *cache, const char *key, bool *present)
{
    entry *oldest = cache->entries;
    for (entry *item = cache->entries; item < cache->entries + TABLE_CACHE_ENTRIES; item++) {
        *present = item->key && strcmp(item->key, key) == 0;
        if (*present || !item->key) {
            return item;
        }
        oldest = item->last_use < oldest->last_use ? item : oldest;
    }
    return oldest;
}

static void clear_entry(entry *item)
{
    free(item->key);
    tb_moment_table_free(item->table);
}

static tb_moment_table *recall(table_cache *cache, const char *key, unsigned degree)
{
    tb_moment_table *copy = NULL;
    bool present = false;
    pthread_mutex_lock(&cache->lock);
    entry *item = place_for(cache, key, &present);
    if (present && item->table->degree >= degree) {
        item->last_use = ++cache->ticks;
        copy = tb_moment_table_copy(item->table);
    }
    pthread_mutex_unlock(&cache->lock);
    return copy;
}

static void remember(table_cache *cache, const char *key, const tb_moment_table *table)
{
    entry spare = {.key = strdup(key), .table = tb_moment_table_copy(table)};
    bool present = false;
    pthread_mutex_lock(&cache->lock);
    entry *item = place_for(cache, key, &present);
    if (spare.key && spare.table && (!present || item->table->degree < table->degree)) {
        const entry replaced = *item;
        *item = spare;
        item->last_use = ++cache->ticks;
        spare = replaced;
    }
    pthread_mutex_unlock(&cache->lock);
    clear_entry(&spare);
}

static tb_moment_table *load(void *user, const char *key, unsigned degree)
{
    table_cache *cache = user;
    table_record record = {0};
    tb_moment_table *table = NULL;
    if (store_get_table(cache->db, TABLE_BY_KEY, key, &record) == STORE_OK) {
        if (!table_is_intact(&record)) {
            log_line("moment table %s is damaged, and will be computed again", record.id.text);
            store_apply(cache->db, (store_change){.kind = STORE_DROP_TABLE, .table = &record});
        } else if (record.degree >= degree) {
            table = table_decode(&record);
        }
    }
    table_record_clear(&record);
    if (table) {
        remember(cache, key, table);
    }
    return table;
}

/* Memory takes only what the store has, so that a table that failed to save is offered again. */
static void save(table_cache *cache, const char *key, const tb_moment_table *table, int64_t uses)
{
    table_record record = {.key = strdup(key), .uses = uses, .created = clock_now()};
    if (record.key && id_create(&record.id)) {
        table_encode(&record, table);
        const store_change change = {.kind = STORE_KEEP_TABLE, .table = &record};
        if (!record.data.failed && store_apply(cache->db, change) == STORE_OK) {
            remember(cache, key, table);
        }
    }
    table_record_clear(&record);
}

static tb_moment_table *fetch_for_job(void *user, const char *key, unsigned degree)
{
    table_cache *cache = user;
    tb_moment_table *table = recall(cache, key, degree);
    table = table ? table : load(cache, key, degree);
    atomic_fetch_add(table ? &cache->hits : &cache->misses, 1);
    if (table) {
        store_note_table_use(cache->db, key);
    }
    return table;
}

static void keep_for_job(void *user, const char *key, const tb_moment_table *table)
{
    save(user, key, table, 1);
}

static void keep_for_request(void *user, const char *key, const tb_moment_table *table)
{
    save(user, key, table, 0);
}

table_cache *table_cache_create(store *db)
{
    table_cache *cache = malloc(sizeof *cache);
    if (cache) {
        *cache = (table_cache){
            .db = db,
            .for_jobs = {.fetch = fetch_for_job, .keep = keep_for_job, .user = cache},
            .for_requests = {.fetch = load, .keep = keep_for_request, .user = cache},
            .lock = PTHREAD_MUTEX_INITIALIZER,
        };
    }
    return cache;
}

void table_cache_free(table_cache *cache)
{
    for (size_t i = 0; cache && i < TABLE_CACHE_ENTRIES; i++) {
        clear_entry(&cache->entries[i]);
    }
    free(cache);
}

const tb_table_cache *table_cache_for_jobs(table_cache *cache)
{
    return &cache->for_jobs;
}

const tb_table_cache *table_cache_for_requests(table_cache *cache)
{
    return &cache->for_requests;
}

void table_cache_counts(table_cache *cache, uint64_t *hits, uint64_t *misses)
{
    *hits = atomic_load(&cache->hits);
    *misses = atomic_load(&cache->misses);
}

/* Somewhere to keep what is costly to make and the same for many problems: the derivative tables of
 * gravity fields, the fitted ephemerides, and whatever the caller adds. Threads may share one. It
 * changes no digit of any result. */
#ifndef TENSORBIT_CACHE_H
#define TENSORBIT_CACHE_H

#include <stddef.h>

typedef struct tb_cache tb_cache;

/* Entries that nobody holds are dropped, the least recently used first, to keep the total within
 * `bytes`. NULL without memory. */
tb_cache *tb_cache_create(size_t bytes);
/* Every entry must have been released. */
void tb_cache_free(tb_cache *cache);

/* A short text, and bytes that a value was made from. Both are compared in full. */
typedef struct {
    const char *label;
    const void *content;
    size_t size;
} tb_cache_key;

typedef struct tb_cache_entry tb_cache_entry;

/* The entry under that key, now held by the caller; or NULL. `cache` may be NULL. */
tb_cache_entry *tb_cache_find(tb_cache *cache, tb_cache_key key);
/* A new entry, held by the caller, which owns `value` and will `destroy` it. With a NULL cache it
 * lasts until it is released. Without memory, destroys the value and returns NULL. */
tb_cache_entry *tb_cache_add(tb_cache *cache, tb_cache_key key, void *value, size_t bytes,
                             void (*destroy)(void *value));

void *tb_cache_value(const tb_cache_entry *entry);
/* Says that a held entry's value now takes that much memory. */
void tb_cache_resize(tb_cache_entry *entry, size_t bytes);
/* `entry` may be NULL. */
void tb_cache_release(tb_cache_entry *entry);

typedef struct {
    size_t hits, misses; /* of tb_cache_find */
    size_t entries, bytes;
} tb_cache_counts;

tb_cache_counts tb_cache_count(tb_cache *cache);

#endif

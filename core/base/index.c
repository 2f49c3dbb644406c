#include "base/index.h"

#include <string.h>

struct tb_index_entry {
    const void *key; /* NULL in an empty entry */
    size_t size;
    uint32_t hash, value;
};

static uint32_t hash_bytes(const void *key, size_t size)
{
    uint64_t hash = size;
    for (size_t done = 0; done < size; done += sizeof(uint64_t)) {
        uint64_t word = 0;
        if (size - done >= sizeof word) {
            memcpy(&word, (const char *)key + done, sizeof word);
        } else {
            memcpy(&word, (const char *)key + done, size - done);
        }
        hash = (hash ^ word ^ (hash >> 29U)) * 0x9E3779B97F4A7C15U;
    }
    return (uint32_t)(((hash ^ (hash >> 32U)) * 0x9E3779B97F4A7C15U) >> 32U);
}

/* The entry that holds the key, or the empty one where it belongs. */
static struct tb_index_entry *locate(const tb_index *index, const void *key, size_t size,
                                     uint32_t hash)
{
    for (size_t at = hash;; at++) {
        struct tb_index_entry *entry = &index->entries[at & (index->capacity - 1)];
        if (!entry->key ||
            (entry->hash == hash && entry->size == size && memcmp(entry->key, key, size) == 0)) {
            return entry;
        }
    }
}

uint32_t tb_index_find(const tb_index *index, const void *key, size_t size)
{
    if (index->count == 0) {
        return TB_ABSENT;
    }
    const struct tb_index_entry *entry = locate(index, key, size, hash_bytes(key, size));
    return entry->key ? entry->value : TB_ABSENT;
}

static bool grow(tb_index *index, tb_arena *arena)
{
    tb_index larger = {.count = index->count, .capacity = index->count ? 4 * index->capacity : 64};
    larger.entries = TB_NEW(arena, struct tb_index_entry, larger.capacity);
    if (!larger.entries) {
        return false;
    }
    for (size_t i = 0; i < index->capacity; i++) {
        const struct tb_index_entry *entry = &index->entries[i];
        if (entry->key) {
            *locate(&larger, entry->key, entry->size, entry->hash) = *entry;
        }
    }
    *index = larger;
    return true;
}

bool tb_index_add(tb_index *index, tb_arena *arena, const void *key, size_t size, uint32_t value)
{
    const void *copy = tb_arena_copy(arena, key, size, size, 1);
    if (!copy || (2 * index->count >= index->capacity && !grow(index, arena))) {
        return false;
    }
    const uint32_t hash = hash_bytes(key, size);
    *locate(index, key, size, hash) = (struct tb_index_entry){copy, size, hash, value};
    index->count++;
    return true;
}

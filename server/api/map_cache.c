#include "api/map_cache.h"

static bool is_idle(const map_slot *slot)
{
    return slot->maps.work && slot->users == 0;
}

static void drop(map_cache *cache, map_slot *slot)
{
    const size_t bytes = job_memory(slot->maps.work);
    tb_surrogate_free(slot->maps.rebuilt);
    report_free(&slot->maps.stored);
    job_free(slot->maps.work);
    *slot = (map_slot){0};
    queue_return_memory(cache->queue, bytes);
}

static bool drop_oldest(map_cache *cache)
{
    map_slot *oldest = NULL;
    for (map_slot *slot = cache->slots; slot < cache->slots + MAP_CACHE_SLOTS; slot++) {
        if (is_idle(slot) && (!oldest || slot->last_use < oldest->last_use)) {
            oldest = slot;
        }
    }
    if (oldest) {
        drop(cache, oldest);
    }
    return oldest != NULL;
}

static map_slot *free_slot(map_cache *cache)
{
    for (map_slot *slot = cache->slots; slot < cache->slots + MAP_CACHE_SLOTS; slot++) {
        if (!slot->maps.work) {
            return slot;
        }
    }
    return NULL;
}

bool map_cache_is_busy(const map_cache *cache)
{
    size_t used = 0;
    while (used < MAP_CACHE_SLOTS && cache->slots[used].users > 0) {
        used++;
    }
    return used == MAP_CACHE_SLOTS;
}

map_slot *map_cache_acquire(map_cache *cache, const identifier *id)
{
    for (map_slot *slot = cache->slots; slot < cache->slots + MAP_CACHE_SLOTS; slot++) {
        if (slot->is_built && id_equal(&slot->id, id)) {
            slot->users++;
            return slot;
        }
    }
    return NULL;
}

map_slot *map_cache_add(map_cache *cache, const identifier *id, job *work)
{
    do {
        map_slot *slot = free_slot(cache);
        if (slot && queue_take_memory(cache->queue, job_memory(work))) {
            *slot = (map_slot){.id = *id, .maps.work = work, .users = 1};
            return slot;
        }
    } while (drop_oldest(cache));
    job_free(work);
    return NULL;
}

void map_cache_release(map_cache *cache, map_slot *slot)
{
    slot->users--;
    slot->last_use = uv_hrtime();
    if (!slot->is_built) {
        drop(cache, slot);
    }
}

void map_cache_sweep(map_cache *cache, bool all)
{
    const uint64_t now = uv_hrtime(), lifetime = MAP_CACHE_SECONDS * UINT64_C(1000000000);
    for (map_slot *slot = cache->slots; slot < cache->slots + MAP_CACHE_SLOTS; slot++) {
        if (is_idle(slot) &&
            (all || now - slot->last_use > lifetime || queue_lacks_memory(cache->queue))) {
            drop(cache, slot);
        }
    }
}

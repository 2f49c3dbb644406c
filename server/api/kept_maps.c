#include "api/kept_maps.h"

static bool is_idle(const kept_job *place)
{
    return place->work && place->users == 0;
}

static void drop(kept_maps *kept, kept_job *place)
{
    const size_t bytes = job_memory(place->work);
    tb_surrogate_free(place->maps);
    job_free(place->work);
    *place = (kept_job){0};
    queue_return_memory(kept->queue, bytes);
}

static bool drop_oldest(kept_maps *kept)
{
    kept_job *oldest = NULL;
    for (kept_job *place = kept->places; place < kept->places + KEPT_MAPS_COUNT; place++) {
        if (is_idle(place) && (!oldest || place->last_use < oldest->last_use)) {
            oldest = place;
        }
    }
    if (oldest) {
        drop(kept, oldest);
    }
    return oldest != NULL;
}

static kept_job *free_place(kept_maps *kept)
{
    for (kept_job *place = kept->places; place < kept->places + KEPT_MAPS_COUNT; place++) {
        if (!place->work) {
            return place;
        }
    }
    return NULL;
}

kept_job *kept_maps_use(kept_maps *kept, const identifier *id)
{
    for (kept_job *place = kept->places; place < kept->places + KEPT_MAPS_COUNT; place++) {
        if (place->is_built && id_equal(&place->id, id)) {
            place->users++;
            return place;
        }
    }
    return NULL;
}

kept_job *kept_maps_add(kept_maps *kept, const identifier *id, job *work)
{
    do {
        kept_job *place = free_place(kept);
        if (place && queue_take_memory(kept->queue, job_memory(work))) {
            *place = (kept_job){.id = *id, .work = work, .users = 1};
            return place;
        }
    } while (drop_oldest(kept));
    job_free(work);
    return NULL;
}

void kept_maps_leave(kept_maps *kept, kept_job *place)
{
    place->users--;
    place->last_use = uv_hrtime();
    if (!place->is_built) {
        drop(kept, place);
    }
}

void kept_maps_sweep(kept_maps *kept, bool all)
{
    const uint64_t now = uv_hrtime(), lifetime = KEPT_MAPS_SECONDS * UINT64_C(1000000000);
    for (kept_job *place = kept->places; place < kept->places + KEPT_MAPS_COUNT; place++) {
        if (is_idle(place) &&
            (all || now - place->last_use > lifetime || queue_lacks_memory(kept->queue))) {
            drop(kept, place);
        }
    }
}

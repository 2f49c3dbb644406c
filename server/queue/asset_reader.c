#include "queue/asset_reader.h"

#include <stdlib.h>
#include <string.h>

static const asset_kind asset_kinds[] = {
    [JOB_DISTRIBUTION] = ASSET_DISTRIBUTION, [JOB_FILE] = ASSET_FILE};

/* What has been read is kept, so that one name means one version throughout a job. */
typedef struct {
    asset_reader *source;
    asset_record *records; /* as many as source->used */
} reading;

static bool make_room(reading *self)
{
    const size_t count = self->source->used_count + 1;
    asset_record *records = realloc(self->records, count * sizeof *records);
    self->records = records ? records : self->records;
    int64_t *used = realloc(self->source->used, count * sizeof *used);
    self->source->used = used ? used : self->source->used;
    return records && used;
}

static const asset_record *obtain(reading *self, asset_key key, fault *problem)
{
    asset_reader *source = self->source;
    for (size_t i = 0; i < source->used_count; i++) {
        if (self->records[i].kind == key.kind && strcmp(self->records[i].name, key.name) == 0) {
            return &self->records[i];
        }
    }
    if (!make_room(self)) {
        fault_out_of_memory(problem);
        return NULL;
    }
    asset_record *record = &self->records[source->used_count];
    *record = (asset_record){0};
    const store_status status = store_get_asset(source->db, key, record);
    if (status != STORE_OK) {
        buffer_free(&record->body);
        source->unavailable |= status == STORE_UNAVAILABLE;
        fault_set(problem, 404, "not_found", "", "There is no such %s.",
                  asset_kind_names[key.kind]);
        return NULL;
    }
    source->used[source->used_count++] = record->position;
    source->used_bytes += record->body.size;
    return record;
}

static bool find(void *user, job_asset_kind kind, const char *name, buffer *text, fault *problem)
{
    reading *self = user;
    const asset_key key = {.kind = asset_kinds[kind], .name = name, .job = self->source->job};
    const asset_record *record = obtain(self, key, problem);
    if (!record) {
        return false;
    }
    buffer_append(text, record->body.data, record->body.size);
    return !text->failed || fault_out_of_memory(problem);
}

job *asset_reader_read_job(asset_reader *self, const buffer *text, const job_limits *limits,
                           fault *refusal)
{
    reading state = {.source = self};
    job *work =
        job_read(text->data ? text->data : "", text->size, limits,
                 &(job_assets){.find = find, .user = &state, .cache = self->cache}, refusal);
    for (size_t i = 0; i < self->used_count; i++) {
        buffer_free(&state.records[i].body);
    }
    free(state.records);
    return work;
}

void asset_reader_clear(asset_reader *self)
{
    free(self->used);
    *self = (asset_reader){0};
}

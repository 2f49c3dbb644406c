#include "store/records.h"

#include <stdlib.h>
#include <string.h>

const char *const job_status_names[] = {
    "queued", "running", "succeeded", "failed", "cancelled", NULL,
};

const char *const asset_kind_names[] = {"distribution", "file"};

bool record_name_is_safe(const char *name, size_t size)
{
    const size_t length =
        strspn(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789._-+@");
    return length > 0 && length < size && !name[length] && !strchr("._-+@", name[0]);
}

job_status job_status_named(const char *name)
{
    for (int status = 0; name && job_status_names[status]; status++) {
        if (strcmp(name, job_status_names[status]) == 0) {
            return (job_status)status;
        }
    }
    return JOB_FAILED;
}

bool job_has_ended(const job_record *record)
{
    return record->status != JOB_QUEUED && record->status != JOB_RUNNING;
}

void job_record_clear(job_record *record)
{
    free(record->name);
    buffer_free(&record->text);
    *record = (job_record){0};
}

void table_record_clear(table_record *record)
{
    free(record->key);
    buffer_free(&record->data);
    *record = (table_record){0};
}

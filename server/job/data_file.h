/* The gravity, Earth orientation and leap-second files that jobs name. */
#pragma once

#include "job/cursor.h"
#include "job/job.h"

#include <tensorbit/orbit.h>

typedef enum { DATA_GRAVITY, DATA_ORIENTATION, DATA_LEAP_SECONDS, DATA_UNKNOWN } data_kind;

/* Zero-initialise. Other jobs may be reading the same files, through the cache. */
typedef struct {
    tb_cache_entry *held[DATA_UNKNOWN]; /* by kind; each NULL or the parsed file */
} data_files;

/* The tb_gravity_field, tb_orientation or tb_leap_seconds; or NULL. */
static inline const void *data_file_of(const data_files *files, data_kind kind)
{
    return files->held[kind] ? tb_cache_value(files->held[kind]) : NULL;
}

/* A point mass with room for that degree, to be filled in, which `files` owns. NULL without memory.
 */
tb_gravity_field *data_file_new_field(data_files *files, unsigned degree);
/* Parses the file whose name is `at` into the member for its `kind`. `assets` may be NULL. */
bool data_file_read(const cursor *at, const job_assets *assets, data_kind kind, data_files *files);
void data_files_free(data_files *files);

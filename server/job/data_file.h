/* The gravity, Earth orientation and leap-second files that jobs name. */
#ifndef SERVER_JOB_DATA_FILE_H
#define SERVER_JOB_DATA_FILE_H

#include "job/cursor.h"
#include "job/job.h"

#include <tensorbit/orbit.h>

typedef enum { DATA_GRAVITY, DATA_ORIENTATION, DATA_LEAP_SECONDS, DATA_UNKNOWN } data_kind;

/* Zero-initialise. Owns what it points to. */
typedef struct {
    tb_gravity_field *field;
    tb_orientation *orientation;
    tb_leap_seconds *leap_seconds;
} data_files;

/* Parses the file whose name is `at` into the member for its `kind`. `library` may be NULL. */
bool data_file_read(const cursor *at, const job_library *library, data_kind kind,
                    data_files *files);
void data_files_free(data_files *files);

#endif

/* The readers of a job's parts. They check shapes and types; the library checks meanings.
 * Each takes the cursor of the whole job unless it says otherwise, and fails as cursor.h does. */
#ifndef SERVER_JOB_READ_H
#define SERVER_JOB_READ_H

#include "job/cursor.h"
#include "job/job.h"
#include "job/write.h"

/* Beyond this, a JSON number no longer tells whole numbers apart. */
#define LARGEST_EXACT ((uint64_t)1 << 53U)

enum { LONGEST_LABEL = 256 }; /* characters in the name of a job or of an output */

/* `dynamics`, `state` and `parameters`. */
bool read_system(const cursor *root, tb_problem *problem);
/* `uncertainty`. */
bool read_uncertainty(const cursor *root, const job_library *library, tb_problem *problem);
/* The `scale` and `relative` of the object `at`. The scale multiplies the source's. */
bool read_scaling(const cursor *at, tb_source *source);
/* The law and scaling that are stored under the name `use`, for a source whose `on` is read. */
bool read_stored(const cursor *use, const job_library *library, tb_source *source);
/* `start`, `periodic`, and `times` or `event`. */
bool read_times(const cursor *root, size_t most_times, tb_problem *problem);
/* The object `at`, which is the job's `event`. */
bool read_event(const cursor *at, size_t most_crossings, tb_problem *problem);
/* `verify`. */
bool read_verify(const cursor *root, tb_problem *problem);
/* `probabilities` and `quantiles`. */
bool read_decisions(const cursor *root, tb_problem *problem);
/* `order`, `accuracy`, `moments` and `tolerance`. */
bool read_precision(const cursor *root, tb_problem *problem);
/* `outputs`, `include`, `expand_in` and `layout`. */
bool read_outputs(const cursor *root, tb_problem *problem, tensor_layout *layout);

enum { MOST_FIELDS_BESIDE_LAW = 4 };

/* Where a law stands. */
typedef struct {
    size_t dimension;           /* how many quantities it acts on */
    const job_library *library; /* or NULL */
    bool is_stored;             /* in a stored distribution, which may not name another */
    unsigned depth;             /* how many mixtures enclose it */
} law_setting;

/* The family of the object `at`, which may hold that family's fields and those `beside` them. */
bool read_family(const cursor *at, const char *const *beside, size_t beside_count, tb_law *law);
/* Requires an object with no fields but those `beside` a family's. */
bool read_no_family(const cursor *at, const char *const *beside, size_t beside_count);
/* Then the family's fields. */
bool read_law(const cursor *at, const law_setting *setting, tb_law *law);
bool read_mixture(const cursor *at, const law_setting *setting, tb_law *law);
bool read_samples(const cursor *at, const law_setting *setting, tb_law *law);
/* The dimension that the fields of the object `at` suggest. */
size_t law_dimension(const cursor *at);
/* A covariance in any of its forms, as a full matrix by rows. */
bool read_covariance(const cursor *at, size_t dimension, const double **matrix);
/* The dimension that a covariance's shape suggests; 1 if it is absent. */
size_t covariance_dimension(const cursor *at);
const char *family_name(tb_family which);

#endif

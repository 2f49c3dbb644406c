/* The readers of a job's parts. They check shapes and types; the library checks meanings.
 * Each takes the cursor of the whole job unless it says otherwise, and fails as cursor.h does. */
#pragma once

#include "job/orbit.h"
#include "result/values.h"

/* Beyond this, a JSON number no longer tells whole numbers apart. */
#define LARGEST_EXACT ((uint64_t)1 << 53U)

enum { LONGEST_LABEL = 256 }; /* characters in the name of a job or of an output */

/* `dynamics`. It tells whether the job has an orbit, and about which body. */
bool read_dynamics(const cursor *root, tb_problem *problem, job_orbit *orbit,
                   const tb_model **model);
/* `state` and `parameters`, for the `model` that read_dynamics gave. */
bool read_start(const cursor *root, const tb_model *model, tb_problem *problem);
/* The object `at`, of numbers by name. */
bool read_named_numbers(const cursor *at, const tb_parameter **numbers, size_t *count);
/* The orbit's fields, in the job and in its `dynamics`. Other models may have none of them. */
bool read_orbit(const cursor *root, const job_assets *assets, job_orbit *orbit);
/* The object `at`, which is the dynamics' `gravity` and may be absent. */
bool read_gravity(const cursor *at, const job_assets *assets, job_orbit *orbit);
/* The `frame` and `by_sigma` of the source `at`. */
bool read_source_setting(const cursor *at, const job_orbit *orbit, tb_source_setting *setting);
/* The value `at`: a number, or a date if the job has an epoch. */
bool read_time(const cursor *at, const job_orbit *orbit, double *seconds);
/* `uncertainty`. */
bool read_uncertainty(const cursor *root, const job_assets *assets, tb_problem *problem,
                      job_orbit *orbit);
/* The `scale` and `relative` of the object `at`. The scale multiplies the source's. */
bool read_scaling(const cursor *at, tb_source *source);
/* The distribution and scaling that are stored under the name `use`, for a source whose `on` is
 * read. */
bool read_stored(const cursor *use, const job_assets *assets, tb_source *source);
/* `start`, `periodic`, and `times` or `event`. */
bool read_times(const cursor *root, size_t most_times, const job_orbit *orbit, tb_problem *problem);
/* `method`, `order`, `accuracy`, `moments`, `tolerance` and `verify`. */
bool read_precision(const cursor *root, tb_problem *problem);
/* `probabilities`, `quantiles`, `outputs`, `include`, `expand_in` and `layout`. */
bool read_outputs(const cursor *root, tb_problem *problem, tensor_layout *layout);

enum { MOST_OTHER_FIELDS = 6 };

/* Where a distribution stands. */
typedef struct {
    size_t dimension;         /* how many quantities it acts on */
    const job_assets *assets; /* or NULL */
    bool is_stored;           /* in a stored distribution, which may not name another */
    unsigned depth;           /* how many mixtures enclose it */
} distribution_setting;

/* The family of the object `at`, which may hold that family's fields and those `beside` them. */
bool read_family(const cursor *at, const char *const *beside, size_t beside_count, tb_law *law);
/* Requires an object with no fields but those `beside` a family's. */
bool read_no_family(const cursor *at, const char *const *beside, size_t beside_count);
/* Then the family's fields. */
bool read_distribution(const cursor *at, const distribution_setting *setting, tb_law *law);
bool read_samples(const cursor *at, const distribution_setting *setting, tb_law *law);
/* The dimension that the fields of the object `at` suggest. */
size_t distribution_dimension(const cursor *at);
/* A covariance in any of its forms, as a full matrix by rows. */
bool read_covariance(const cursor *at, size_t dimension, const double **matrix);
/* The dimension that a covariance's shape suggests; 1 if it is absent. */
size_t covariance_dimension(const cursor *at);

/* A plan's maps, kept so that they can stand in for the dynamics; or the dynamics themselves, for a
 * plan that samples answer. */
#ifndef TENSORBIT_SURROGATE_H
#define TENSORBIT_SURROGATE_H

#include <tensorbit/propagate.h>

/* Only read once made, so threads may share one. */
typedef struct tb_surrogate tb_surrogate;

typedef struct {
    const char *const *outputs;
    size_t output_count;
    const char *const *variables; /* as in tb_result */
    size_t variable_count;
    size_t point_count;
    tb_method method; /* with TB_METHOD_SAMPLES, each row costs a real trajectory */
} tb_surrogate_names;

/* Builds the very maps that tb_propagate would. Real trajectories stand in where it would answer
 * by samples, or if the context's time limit is too short for the maps. The plan is borrowed. */
tb_status tb_surrogate_create(tb_surrogate **surrogate, const tb_plan *plan,
                              const tb_context *context, tb_error *error);
void tb_surrogate_free(tb_surrogate *surrogate);

tb_surrogate_names tb_surrogate_describe(const tb_surrogate *surrogate);
double tb_surrogate_time(const tb_surrogate *surrogate, size_t point);

/* Fills outputs[row][output] at one point, from deviations[row][variable]: each quantity less its
 * mean, in its own units. TB_SINGULAR if a map overflows. A real trajectory that does not reach the
 * point gives a row of NaN. */
tb_status tb_surrogate_evaluate(double *outputs, const tb_surrogate *surrogate, size_t point,
                                const double *deviations, size_t rows, tb_error *error);

/* Fills deviations[row][variable] with draws from the sources. A longer run from one seed starts
 * with a shorter one. TB_INVALID if a source cannot be sampled. */
tb_status tb_surrogate_draw(double *deviations, const tb_surrogate *surrogate, size_t rows,
                            uint64_t seed, tb_error *error);

/* The same draws with no surrogate, as for a map that a result kept. */
tb_status tb_plan_draw(double *deviations, const tb_plan *plan, size_t rows, uint64_t seed,
                       tb_error *error);

#endif

/* A survey: the samples of one Monte Carlo run, in chunks that depend on their count alone.
 * Surveyors may fill the chunks in any order and on any threads, and the bits come out the same. */
#ifndef TB_SAMPLING_SURVEY_H
#define TB_SAMPLING_SURVEY_H

#include "distributions/sampler.h"
#include "integrate/ensemble/fleet.h"
#include "moments/shift.h"
#include "propagate/plan.h"
#include "sampling/share.h"

typedef struct {
    uint64_t failed, missed;
} tb_losses;

typedef struct {
    const tb_plan *plan;
    const tb_voyage *voyage;
    tb_sampler sampler;
    tb_moment_layout layout;
    size_t chunk_count;
    tb_moment_set *sets; /* [point][chunk]: of the samples that arrived, each of weight 1 */
    tb_losses *losses;   /* [point][chunk] */
} tb_survey;

/* One thread's workspace. */
typedef struct tb_surveyor tb_surveyor;

double tb_survey_bytes(const tb_plan *plan);
double tb_surveyor_bytes(const tb_plan *plan);

/* For a plan that passed tb_verify_check. It and the voyage are borrowed. False without memory. */
bool tb_survey_init(tb_survey *survey, tb_arena *arena, const tb_plan *plan,
                    const tb_voyage *voyage);
/* NULL without memory. */
tb_surveyor *tb_surveyor_create(tb_arena *arena, const tb_survey *survey);

/* Fills one chunk, once. Progress is reported as if those before it were done. False if the watch
 * stopped the run. */
bool tb_surveyor_fill(tb_surveyor *surveyor, size_t chunk, tb_watch *watch);

#endif

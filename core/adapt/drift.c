#include "adapt/drift.h"

#include "base/error.h"
#include "base/numeric.h"

/* Of the largest output's scale: the real trajectory resolves nothing smaller. */
static const double resolution = 1e-12;
/* So that the real trajectory takes other steps than the map, and is the better of the two. */
static const double tighter = 1e-2, tightest_tolerance = 1e-16;
/* Stiff equations may cost a real trajectory far more than the map. It is then given up. */
static const double least_work = 1e8, work_per_map_work = 10;

static void note_drift(tb_drift *worst, const tb_expansion *expansion,
                       const tb_schedule_entry *entry, size_t output, double size)
{
    const size_t outputs = expansion->system->output_count;
    const double *scale = expansion->scale + entry->point * outputs;
    if (size > resolution * tb_largest(scale, outputs) && size > worst->share * scale[output]) {
        *worst = (tb_drift){size / tb_max(scale[output], size), size, entry->time, output};
    }
}

/* The error estimate has already integrated the nominal. */
static void recall_drift(tb_drift *worst, const tb_piece *root)
{
    const tb_expansion *expansion = &root->expansion;
    const size_t outputs = expansion->system->output_count;
    for (size_t row = 0; row < expansion->schedule.count * outputs; row++) {
        const tb_schedule_entry *entry = &expansion->schedule.entries[row / outputs];
        note_drift(worst, expansion, entry, row % outputs,
                   root->residuals.outputs[entry->point * outputs + row % outputs].drift);
    }
}

typedef struct {
    tb_tracker *run;
    const tb_ensemble *ensemble;
    double most_work;
} allowance;

static bool is_within(void *user, double progress)
{
    (void)progress;
    const allowance *a = user;
    return tb_tracker_poll(a->run) && tb_ensemble_work(a->ensemble) < a->most_work;
}

static tb_status measure_drift(tb_drift *worst, tb_arena *arena, const tb_expansion *expansion,
                               double work, tb_error *error)
{
    const tb_system *system = expansion->system;
    const size_t terms = tb_basis_terms(&expansion->algebra->basis);

    tb_ensemble_setup setup = tb_expansion_setup(expansion);
    setup.tolerance = tb_max(tighter * setup.tolerance, tightest_tolerance);

    tb_lanes *real = TB_NEW(arena, tb_lanes, system->output_count + system->variable_count);
    tb_ensemble *ensemble = real ? tb_ensemble_create_narrow(arena, &setup, 1) : NULL;
    if (!ensemble) {
        return TB_FAIL_MEMORY(error);
    }
    allowance a = {expansion->algebra->tracker, ensemble,
                   tb_max(least_work, work_per_map_work * work)};
    tb_ensemble_integrate(ensemble, real + system->output_count,
                          &(tb_tracker){.monitor = {is_within, &a}});
    for (size_t s = 0; s < setup.schedule.count; s++) {
        const tb_schedule_entry *entry = &setup.schedule.entries[s];
        const bool arrived = tb_has_lane(tb_ensemble_read(ensemble, real, entry->point).arrived, 0);
        const double *map = tb_expansion_map(expansion, entry->point);
        for (size_t i = 0; arrived && i < system->output_count; i++) {
            note_drift(worst, expansion, entry, i, fabs(real[i].at[0] - map[i * terms]));
        }
    }
    return tb_tracker_status(a.run, error);
}

tb_status tb_drift_find(tb_drift *worst, const tb_piece *root, double work, tb_error *error)
{
    *worst = (tb_drift){0};
    if (root->measure.inputs->input_count > 0) {
        recall_drift(worst, root);
        return TB_OK;
    }
    tb_arena arena = {0};
    const tb_status status = measure_drift(worst, &arena, &root->expansion, work, error);
    tb_arena_free(&arena);
    return status;
}

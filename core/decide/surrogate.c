#include <tensorbit/surrogate.h>

#include "base/error.h"
#include "base/numeric.h"
#include "decide/drawable.h"
#include "decide/reader.h"
#include "distributions/sampler.h"
#include "propagate/describe.h"
#include "propagate/method.h"

#include <stdlib.h>

struct tb_surrogate {
    tb_arena arena;
    const tb_plan *plan;
    tb_watch watch;
    tb_answer answer;
    tb_locator locator; /* with no atlas if real trajectories stand in */
    const char **variables;
};

static tb_status build(tb_surrogate *s, const tb_context *context, tb_error *error)
{
    const tb_plan *plan = s->plan;
    tb_periodic *orbit = NULL;
    s->watch = (tb_watch){.monitor = context->monitor, .stretch = {0, 1}};
    s->answer.without_moments = true;
    TB_TRY(tb_answer_find(&s->answer, &orbit, &s->arena, plan, context, &s->watch, error));
    s->watch.monitor = (tb_monitor){0};
    const tb_atlas *atlas = s->answer.atlas;
    if (atlas && s->answer.shortfall == TB_OUT_OF_TIME && !tb_atlas_is_accurate(atlas)) {
        atlas = NULL;
    }
    s->variables = TB_NEW(&s->arena, const char *, plan->variable_count);
    if (!s->variables || (atlas && !tb_locator_init(&s->locator, &s->arena, atlas))) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t v = 0; v < plan->variable_count; v++) {
        s->variables[v] = plan->quantities.names[plan->variable_quantity[v]];
    }
    return TB_OK;
}

tb_status tb_surrogate_create(tb_surrogate **surrogate, const tb_plan *plan,
                              const tb_context *context, tb_error *error)
{
    *surrogate = calloc(1, sizeof **surrogate);
    if (!*surrogate) {
        return TB_FAIL_MEMORY(error);
    }
    (*surrogate)->plan = plan;
    const tb_status status = build(*surrogate, context ? context : &(tb_context){0}, error);
    if (status != TB_OK) {
        tb_surrogate_free(*surrogate);
        *surrogate = NULL;
    }
    return status;
}

void tb_surrogate_free(tb_surrogate *surrogate)
{
    if (surrogate) {
        tb_answer_free(&surrogate->answer);
        tb_arena_free(&surrogate->arena);
        free(surrogate);
    }
}

tb_surrogate_names tb_surrogate_describe(const tb_surrogate *surrogate)
{
    const tb_plan *plan = surrogate->plan;
    return (tb_surrogate_names){
        plan->output_names,   plan->output_count,
        surrogate->variables, plan->variable_count,
        plan->point_count,    surrogate->locator.atlas ? TB_METHOD_MAP : TB_METHOD_SAMPLES};
}

double tb_surrogate_time(const tb_surrogate *surrogate, size_t point)
{
    return point < surrogate->plan->point_count
               ? tb_course_stop(&surrogate->answer.flow.course, point)->time
               : NAN;
}

static size_t lanes_left(size_t rows, size_t first)
{
    return rows - first < TB_LANES ? rows - first : TB_LANES;
}

/* Reads one point of either the maps or real trajectories. Must not be moved once made. */
typedef struct {
    size_t point;
    tb_reader reader;
    tb_single_point path;
    tb_fleet *fleet; /* or NULL */
    tb_lanes *deviation, *values;
} evaluator;

static bool init_evaluator(evaluator *e, tb_arena *arena, const tb_surrogate *surrogate,
                           size_t point, size_t rows)
{
    *e = (evaluator){.point = point};
    e->deviation = TB_NEW(arena, tb_lanes, surrogate->plan->variable_count);
    e->values = TB_NEW(arena, tb_lanes, surrogate->plan->output_count);
    if (surrogate->locator.atlas) {
        return e->values && tb_reader_init(&e->reader, arena, &surrogate->locator);
    }
    tb_single_point_init(&e->path, &surrogate->answer.flow.voyage, point);
    e->path.voyage.skipped = TB_ALL_LANES & ~((1U << lanes_left(rows, 0)) - 1);
    e->fleet = tb_fleet_create(arena, &e->path.voyage);
    return e->fleet != NULL;
}

static void evaluate_batch(evaluator *e, size_t outputs)
{
    if (e->fleet) {
        tb_fleet_fly(e->fleet, e->deviation, &(tb_watch){0});
        tb_read_trajectories(e->values, outputs, e->fleet, 0);
        return;
    }
    tb_reader_place(&e->reader, e->deviation);
    for (size_t i = 0; i < outputs; i++) {
        tb_reader_read(&e->reader, &e->values[i], e->point, i);
    }
}

tb_status tb_surrogate_evaluate(double *outputs, const tb_surrogate *surrogate, size_t point,
                                const double *deviations, size_t rows, tb_error *error)
{
    const tb_plan *plan = surrogate->plan;
    const size_t n = plan->variable_count, width = plan->output_count;
    if (point >= plan->point_count) {
        return TB_FAIL(error, TB_INVALID, "There is no point %zu. Ask for 0 to %zu.", point,
                       plan->point_count - 1);
    }
    tb_arena arena = {0};
    evaluator e;
    const bool sound = init_evaluator(&e, &arena, surrogate, point, rows);
    for (size_t first = 0; sound && first < rows; first += TB_LANES) {
        const size_t lanes = lanes_left(rows, first);
        for (size_t l = 0; l < lanes; l++) {
            for (size_t v = 0; v < n; v++) {
                e.deviation[v].at[l] = deviations[(first + l) * n + v] / plan->unit[v];
            }
        }
        evaluate_batch(&e, width);
        for (size_t l = 0; l < lanes; l++) {
            for (size_t i = 0; i < width; i++) {
                outputs[(first + l) * width + i] = e.values[i].at[l];
            }
        }
    }
    tb_arena_free(&arena);
    if (!sound) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t row = 0; !e.fleet && row < rows; row++) {
        if (!tb_all_finite(outputs + row * width, width)) {
            return TB_FAIL(error, TB_SINGULAR,
                           "The map overflows at row %zu. Give smaller deviations.", row);
        }
    }
    return TB_OK;
}

tb_status tb_surrogate_draw(double *deviations, const tb_surrogate *surrogate, size_t rows,
                            uint64_t seed, tb_error *error)
{
    const tb_plan *plan = surrogate->plan;
    const size_t n = plan->variable_count;
    TB_TRY(tb_plan_require_draws(plan, "evaluate the map at deviations of your own", error));
    tb_arena arena = {0};
    tb_sampler sampler;
    tb_lanes *z = TB_NEW(&arena, tb_lanes, plan->inputs.input_count);
    tb_lanes *deviation = TB_NEW(&arena, tb_lanes, n);
    const bool sound = deviation && tb_sampler_init(&sampler, &arena, &plan->inputs);
    for (size_t first = 0; sound && first < rows; first += TB_LANES) {
        tb_sampler_fill(z, &sampler, seed, first / TB_LANES);
        tb_plan_deviate(deviation, plan, z, surrogate->answer.shop.kernels);
        for (size_t l = 0; l < lanes_left(rows, first); l++) {
            for (size_t v = 0; v < n; v++) {
                deviations[(first + l) * n + v] = deviation[v].at[l] * plan->unit[v];
            }
        }
    }
    tb_arena_free(&arena);
    return sound ? TB_OK : TB_FAIL_MEMORY(error);
}

#include "integrate/ensemble/course.h"

#include "base/error.h"
#include "base/numeric.h"
#include "integrate/ensemble/scout.h"

#include <stdlib.h>

/* Tighter than any map needs, so that a touch is told from a near miss by the geometry alone. */
static const double search_tolerance = 1e-15;

static int by_time(const void *a, const void *b)
{
    const double x = ((const tb_stop *)a)->time;
    const double y = ((const tb_stop *)b)->time;
    return (x > y) - (x < y);
}

static void put_in_order(tb_course *course, double start)
{
    tb_stop *stops = course->stops;
    qsort(stops, course->count, sizeof *stops, by_time);
    size_t backward = 0;
    while (backward < course->count && stops[backward].time < start) {
        backward++;
    }
    course->forward = course->count - backward;
    /* Reversing all puts the backward stops last, in their order; reversing the rest restores
     * theirs. */
    for (size_t pass = 0, end = course->count; pass < 2; pass++, end = course->forward) {
        for (size_t i = 0; 2 * i + 1 < end; i++) {
            const tb_stop swap = stops[i];
            stops[i] = stops[end - 1 - i];
            stops[end - 1 - i] = swap;
        }
    }
}

bool tb_course_at_times(tb_course *course, tb_arena *arena, const tb_problem *problem)
{
    *course = (tb_course){.count = problem->time_count};
    course->stops = TB_NEW(arena, tb_stop, course->count);
    if (!course->stops) {
        return false;
    }
    for (size_t i = 0; i < course->count; i++) {
        course->stops[i] = (tb_stop){.point = i, .time = problem->times[i]};
    }
    put_in_order(course, problem->start);
    return true;
}

bool tb_course_copy(tb_course *copy, tb_arena *arena, const tb_course *course, size_t variables)
{
    *copy = *course;
    double *delays = TB_NEW(arena, double, course->at_event ? course->count *variables : 0);
    copy->stops =
        tb_arena_copy(arena, course->stops, course->count, course->count, sizeof(tb_stop));
    for (size_t s = 0; s < course->count && course->at_event && copy->stops; s++) {
        copy->stops[s].delay = delays + s * variables;
    }
    return copy->stops != NULL;
}

/* While searching, a stop's time holds the number of its crossing, and the stops are sorted. */
typedef struct {
    const tb_event *event;
    tb_course *course;
    size_t placed;            /* stops */
    unsigned seen;            /* crossings in the direction asked for */
    size_t passed;            /* crossings in the other */
    double last_time[2];      /* of a falling and a rising crossing, or NaN */
    size_t last_placed[2][2]; /* the stops placed on each of those, as a range */
    double touch_time;        /* or NaN */
} hunt;

static void note_root(void *user, const tb_root *root)
{
    hunt *h = user;
    tb_stop *stops = h->course->stops;
    if (!isnan(h->touch_time)) {
        return;
    }
    if (root->rate == 0) {
        h->touch_time = root->time;
        return;
    }
    const int rising = root->rate > 0;
    const double window = tb_min(fabs(root->time - h->last_time[rising]) / 2, INFINITY);
    for (size_t i = h->last_placed[rising][0]; i < h->last_placed[rising][1]; i++) {
        stops[i].window = tb_min(stops[i].window, window);
    }
    h->last_time[rising] = root->time;
    h->last_placed[rising][0] = h->placed;
    if (h->event->direction == (rising ? TB_DECREASING : TB_INCREASING)) {
        h->passed++;
    } else {
        h->seen++;
        for (; h->placed < h->course->count && stops[h->placed].time == h->seen; h->placed++) {
            tb_stop *stop = &stops[h->placed];
            *stop = (tb_stop){stop->point, root->time, root->rate, window, NULL, NULL};
        }
    }
    h->last_placed[rising][1] = h->placed;
}

/* The search goes on a little past the last stop, to learn its window. */
static bool has_gone_far_enough(const hunt *h, double start, double time)
{
    if (h->placed < h->course->count) {
        return false;
    }
    const tb_stop *last = &h->course->stops[h->placed - 1];
    return isfinite(last->window) || fabs(time - start) > 8 * fabs(last->time - start);
}

static tb_status explain_miss(const hunt *h, const tb_scout *scout, int side, tb_error *error)
{
    if (!isnan(h->touch_time)) {
        return TB_FAIL(error, TB_EVENT_TANGENT,
                       "The event expression reaches zero with zero rate near t = %.9g, so the "
                       "crossing has no map. Use an expression that passes through zero there, "
                       "such as its time derivative.",
                       h->touch_time);
    }
    TB_TRY(tb_scout_status(scout, error));
    if (side == 0) {
        return TB_FAIL(error, TB_EVENT_TANGENT,
                       "The event expression stays at zero along the whole trajectory, so nothing "
                       "crosses it. Choose a surface that the trajectory passes through.");
    }
    return TB_FAIL(error, TB_EVENT_NOT_FOUND,
                   "Crossing %.0f was asked for, but %u crossing%s seen before t = %.9g (and %zu "
                   "in the other direction). Move `until` further, or check the expression and "
                   "`direction`.",
                   h->course->stops[h->placed].time, h->seen, h->seen == 1 ? " was" : "s were",
                   h->event->until, h->passed);
}

static tb_status hunt_with(hunt *h, tb_arena *scratch, const tb_event_search *search,
                           const tb_seed *seed, tb_error *error)
{
    tb_scout scout;
    if (!tb_scout_init(&scout, scratch, search->flight, search->kernels, search_tolerance,
                       search->watch)) {
        return TB_FAIL_MEMORY(error);
    }
    tb_scout_start(&scout, seed, h->event->until);
    const double start = tb_scout_time(&scout);
    scout.event.found = note_root;
    scout.event.user = h;
    while (isnan(h->touch_time) && !has_gone_far_enough(h, start, tb_scout_time(&scout)) &&
           tb_scout_can_step(&scout)) {
        TB_TRY(tb_scout_step(&scout, error));
    }
    if (h->placed < h->course->count) {
        return explain_miss(h, &scout, scout.event.side[0], error);
    }
    put_in_order(h->course, start);
    return TB_OK;
}

tb_status tb_course_at_event(tb_course *course, tb_arena *arena, const tb_event_search *search,
                             const tb_seed *seed, tb_error *error)
{
    const tb_event *event = search->event;
    *course = (tb_course){.count = event->crossing_count > 0 ? event->crossing_count : 1,
                          .at_event = true,
                          .until = event->until};
    course->stops = TB_NEW(arena, tb_stop, course->count);
    if (!course->stops) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < course->count; i++) {
        course->stops[i] =
            (tb_stop){.point = i, .time = event->crossing_count > 0 ? event->crossings[i] : 1};
    }
    qsort(course->stops, course->count, sizeof *course->stops, by_time);

    hunt h = {.event = event, .course = course, .last_time = {NAN, NAN}, .touch_time = NAN};
    tb_arena scratch = {0};
    const tb_status status = hunt_with(&h, &scratch, search, seed, error);
    tb_arena_free(&scratch);
    return status;
}

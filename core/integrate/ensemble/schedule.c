#include "integrate/ensemble/schedule.h"

#include "base/error.h"
#include "base/numeric.h"
#include "integrate/ensemble/event_locator.h"

#include <stdlib.h>

/* Tighter than any map needs, so that a touch is told from a near miss by the geometry alone. */
static const double search_tolerance = 1e-15;
/* To learn the last entry's window, the search goes on for up to this many times as long. */
static const double longest_search = 8;

static int by_time(const void *a, const void *b)
{
    const double x = ((const tb_schedule_entry *)a)->time;
    const double y = ((const tb_schedule_entry *)b)->time;
    return (x > y) - (x < y);
}

static void put_in_order(tb_schedule *schedule, double start)
{
    tb_schedule_entry *entries = schedule->entries;
    qsort(entries, schedule->count, sizeof *entries, by_time);
    size_t backward = 0;
    while (backward < schedule->count && entries[backward].time < start) {
        backward++;
    }
    schedule->forward = schedule->count - backward;
    /* Reversing all puts the backward entries last, in their order; reversing the rest restores
     * theirs. */
    for (size_t pass = 0, end = schedule->count; pass < 2; pass++, end = schedule->forward) {
        for (size_t i = 0; 2 * i + 1 < end; i++) {
            const tb_schedule_entry swap = entries[i];
            entries[i] = entries[end - 1 - i];
            entries[end - 1 - i] = swap;
        }
    }
}

bool tb_schedule_at_times(tb_schedule *schedule, tb_arena *arena, const double *times, size_t count,
                          double start)
{
    *schedule = (tb_schedule){.count = count};
    schedule->entries = TB_NEW(arena, tb_schedule_entry, schedule->count);
    if (!schedule->entries) {
        return false;
    }
    for (size_t i = 0; i < schedule->count; i++) {
        schedule->entries[i] = (tb_schedule_entry){.point = i, .time = times[i]};
    }
    put_in_order(schedule, start);
    return true;
}

bool tb_schedule_copy(tb_schedule *copy, tb_arena *arena, const tb_schedule *schedule,
                      size_t variables)
{
    *copy = *schedule;
    double *delays = TB_NEW(arena, double, schedule->at_event ? schedule->count *variables : 0);
    copy->entries = tb_arena_copy(arena, schedule->entries, schedule->count, schedule->count,
                                  sizeof(tb_schedule_entry));
    for (size_t s = 0; s < schedule->count && schedule->at_event && copy->entries; s++) {
        copy->entries[s].delay = delays + s * variables;
    }
    return copy->entries != NULL;
}

const tb_schedule_entry *tb_schedule_find(const tb_schedule *schedule, size_t point)
{
    const tb_schedule_entry *entry = schedule->entries;
    while (entry->point != point) {
        entry++;
    }
    return entry;
}

/* While searching, an entry's time holds the number of its crossing, and the entries are sorted. */
typedef struct {
    const tb_event *event;
    tb_schedule *schedule;
    size_t placed;            /* entries */
    unsigned seen;            /* crossings in the direction asked for */
    size_t passed;            /* crossings in the other */
    double last_time[2];      /* of a falling and a rising crossing, or NaN */
    size_t last_placed[2][2]; /* the entries placed on each of those, as a range */
    double touch_time;        /* or NaN */
} crossing_search;

static void note_root(void *user, const tb_root *root)
{
    crossing_search *s = user;
    tb_schedule_entry *entries = s->schedule->entries;
    if (!isnan(s->touch_time)) {
        return;
    }
    if (root->rate == 0) {
        s->touch_time = root->time;
        return;
    }
    const int rising = root->rate > 0;
    const double window = tb_min(fabs(root->time - s->last_time[rising]) / 2, INFINITY);
    for (size_t i = s->last_placed[rising][0]; i < s->last_placed[rising][1]; i++) {
        entries[i].window = tb_min(entries[i].window, window);
    }
    s->last_time[rising] = root->time;
    s->last_placed[rising][0] = s->placed;
    if (s->event->direction == (rising ? TB_DECREASING : TB_INCREASING)) {
        s->passed++;
    } else {
        s->seen++;
        for (; s->placed < s->schedule->count && entries[s->placed].time == s->seen; s->placed++) {
            tb_schedule_entry *entry = &entries[s->placed];
            *entry = (tb_schedule_entry){entry->point, root->time, root->rate, window, NULL, NULL};
        }
    }
    s->last_placed[rising][1] = s->placed;
}

static bool has_gone_far_enough(const crossing_search *s, double start, double time)
{
    if (s->placed < s->schedule->count) {
        return false;
    }
    const tb_schedule_entry *last = &s->schedule->entries[s->placed - 1];
    return isfinite(last->window) || fabs(time - start) > longest_search * fabs(last->time - start);
}

static tb_status explain_failure(const crossing_search *s, const tb_event_locator *locator,
                                 int side, tb_error *error)
{
    if (!isnan(s->touch_time)) {
        return TB_FAIL(error, TB_EVENT_TANGENT,
                       "The event expression reaches zero with zero rate near t = %.9g, so the "
                       "crossing has no map. Use an expression that passes through zero there, "
                       "such as its time derivative.",
                       s->touch_time);
    }
    TB_TRY(tb_locator_status(locator, error));
    if (side == 0) {
        return TB_FAIL(error, TB_EVENT_TANGENT,
                       "The event expression stays at zero along the whole trajectory, so nothing "
                       "crosses it. Choose a surface that the trajectory passes through.");
    }
    return TB_FAIL(error, TB_EVENT_NOT_FOUND,
                   "Crossing %.0f was asked for, but %u crossing%s seen before t = %.9g (and %zu "
                   "in the other direction). Move `until` further, or check the expression and "
                   "`direction`.",
                   s->schedule->entries[s->placed].time, s->seen, s->seen == 1 ? " was" : "s were",
                   s->event->until, s->passed);
}

static tb_status search_with(crossing_search *s, tb_arena *scratch, const tb_event_search *search,
                             const tb_seed *seed, tb_error *error)
{
    tb_event_locator locator;
    if (!tb_locator_init(&locator, scratch, search->ode, search->kernels, search_tolerance,
                         search->tracker)) {
        return TB_FAIL_MEMORY(error);
    }
    tb_locator_start(&locator, seed, s->event->until);
    const double start = tb_locator_time(&locator);
    locator.event.found = note_root;
    locator.event.user = s;
    while (isnan(s->touch_time) && !has_gone_far_enough(s, start, tb_locator_time(&locator)) &&
           tb_locator_can_step(&locator)) {
        TB_TRY(tb_locator_step(&locator, error));
    }
    if (s->placed < s->schedule->count) {
        return explain_failure(s, &locator, locator.event.side[0], error);
    }
    put_in_order(s->schedule, start);
    return TB_OK;
}

tb_status tb_schedule_at_event(tb_schedule *schedule, tb_arena *arena,
                               const tb_event_search *search, const tb_seed *seed, tb_error *error)
{
    const tb_event *event = search->event;
    *schedule = (tb_schedule){.count = event->crossing_count > 0 ? event->crossing_count : 1,
                              .at_event = true,
                              .until = event->until};
    schedule->entries = TB_NEW(arena, tb_schedule_entry, schedule->count);
    if (!schedule->entries) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < schedule->count; i++) {
        schedule->entries[i] = (tb_schedule_entry){
            .point = i, .time = event->crossing_count > 0 ? event->crossings[i] : 1};
    }
    qsort(schedule->entries, schedule->count, sizeof *schedule->entries, by_time);

    crossing_search s = {
        .event = event, .schedule = schedule, .last_time = {NAN, NAN}, .touch_time = NAN};
    tb_arena scratch = {0};
    const tb_status status = search_with(&s, &scratch, search, seed, error);
    tb_arena_free(&scratch);
    return status;
}

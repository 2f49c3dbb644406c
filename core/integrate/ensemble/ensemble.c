#include "integrate/ensemble/ensemble.h"

#include "base/numeric.h"
#include "integrate/ensemble/roots.h"
#include "integrate/ensemble/trajectory.h"
#include "integrate/flow/failure.h"

#include <float.h>
#include <string.h>

enum { ORBIT_STEPS_PER_POLL = 16, SERIES_STEPS_PER_POLL = 64 }; /* an orbit's cost more */

struct tb_ensemble {
    tb_stepper stepper;
    tb_trajectory *trajectory; /* in its place for an orbit, whose lanes go in turn */
    tb_ensemble_setup setup;
    double steps;           /* of the last integration */
    tb_lanes *inputs;       /* [input], at the start */
    tb_lanes *value;        /* [slot of the outputs' tape] */
    tb_lanes *reached;      /* [point][the states, then time] */
    tb_arrivals *arrivals;  /* [point] */
    const double **anchors; /* [point] */
    tb_lanes *expected;     /* [entry]: the time of each lane's crossing, to first order */
    tb_lanes *slack;        /* [entry]: how far from that a crossing may still be the nearest */
};

tb_ensemble_setup tb_ensemble_setup_of(const tb_system *system, const tb_seed *seed,
                                       const tb_schedule *schedule, const tb_kernels *kernels)
{
    tb_ensemble_setup setup = {.system = system,
                               .outputs = &system->outputs.tape,
                               .seed = seed,
                               .schedule = *schedule,
                               .kernels = kernels,
                               .tolerance = system->tolerance};
    setup.schedule.until += schedule->until - system->start;
    return setup;
}

double tb_ensemble_bytes(const tb_system *system, size_t points)
{
    const tb_ode *ode = &system->ode;
    const double lanes =
        (ode->states + 6.0) * (double)points + 2.0 * system->outputs.tape.slot_count;
    return (tb_ode_is_orbit(ode) ? tb_trajectory_bytes(ode) : tb_stepper_bytes(&ode->tape)) +
           lanes * sizeof(tb_lanes);
}

tb_ensemble *tb_ensemble_create(tb_arena *arena, const tb_ensemble_setup *setup)
{
    const size_t count = setup->schedule.count;
    tb_ensemble *ensemble = TB_NEW(arena, tb_ensemble, 1);
    if (!ensemble) {
        return NULL;
    }
    const tb_ode *ode = &setup->system->ode;
    if (tb_ode_is_orbit(ode)) {
        ensemble->trajectory = tb_trajectory_create(arena, ode, setup->kernels, setup->tolerance);
    } else {
        tb_stepper_init(&ensemble->stepper, arena, &ode->tape, ode->states, setup->kernels,
                        setup->tolerance);
    }
    ensemble->setup = *setup;
    ensemble->stepper.lockstep = setup->lockstep;
    ensemble->inputs = TB_RESERVE(arena, tb_lanes, ode->tape.input_count);
    ensemble->value = TB_RESERVE(arena, tb_lanes, setup->outputs->slot_count);
    ensemble->reached = TB_NEW(arena, tb_lanes, count * (ode->states + 1));
    ensemble->arrivals = TB_NEW(arena, tb_arrivals, count);
    ensemble->expected = TB_RESERVE(arena, tb_lanes, setup->schedule.at_event ? count : 0);
    ensemble->slack = TB_RESERVE(arena, tb_lanes, setup->schedule.at_event ? count : 0);
    ensemble->anchors = TB_NEW(arena, const double *, count);
    for (size_t s = 0; s < count && ensemble->anchors; s++) {
        ensemble->anchors[setup->schedule.entries[s].point] = setup->schedule.entries[s].anchor;
    }
    return arena->failed ? NULL : ensemble;
}

tb_ensemble *tb_ensemble_create_narrow(tb_arena *arena, const tb_ensemble_setup *setup,
                                       size_t lanes)
{
    tb_ensemble_setup narrow = *setup;
    narrow.skipped = lanes < TB_LANES ? TB_ALL_LANES & ~((1U << lanes) - 1) : 0;
    return tb_ensemble_create(arena, &narrow);
}

tb_ensemble *tb_ensemble_create_for_point(tb_arena *arena, const tb_ensemble_setup *setup,
                                          size_t point, size_t lanes)
{
    const tb_schedule_entry *entry = tb_schedule_find(&setup->schedule, point);
    tb_ensemble_setup single = *setup;
    single.schedule.entries = tb_arena_copy(arena, entry, 1, 1, sizeof *entry);
    if (!single.schedule.entries) {
        return NULL;
    }
    single.schedule.entries->point = 0;
    single.schedule.count = 1;
    single.schedule.forward = (size_t)(entry - setup->schedule.entries) < setup->schedule.forward;
    return tb_ensemble_create_narrow(arena, &single, lanes);
}

static tb_lanes *states_at(const tb_ensemble *ensemble, size_t point)
{
    return ensemble->reached + point * (ensemble->setup.system->ode.states + 1);
}

static void arrive(tb_ensemble *ensemble, size_t point, int lane, const tb_lanes *states,
                   double time)
{
    tb_lanes *reached = states_at(ensemble, point);
    for (size_t i = 0; i < ensemble->setup.system->ode.states; i++) {
        reached[i].at[lane] = states[i].at[lane];
    }
    reached[ensemble->setup.system->ode.states].at[lane] = time;
    ensemble->arrivals[point].arrived |= 1U << lane;
}

static tb_lane_set used_lanes(const tb_ensemble *ensemble)
{
    return TB_ALL_LANES & ~ensemble->setup.skipped;
}

/* Reads off the entries that the step passes. next[lane] is each lane's first entry still ahead. */
static void pass_output_times(tb_ensemble *ensemble, size_t *next, size_t end)
{
    const tb_stepper *stepper = &ensemble->stepper;
    const tb_schedule_entry *entries = ensemble->setup.schedule.entries;
    for (;;) {
        tb_lanes at = {{0}};
        tb_lane_set passing = 0;
        for (int l = 0; l < TB_LANES; l++) {
            if (tb_has_lane(stepper->active, l) && next[l] < end &&
                (stepper->next_time.at[l] - entries[next[l]].time) *
                        copysign(1, stepper->scale.at[l]) >=
                    -tb_time_rounding(entries[next[l]].time)) {
                at.at[l] = (entries[next[l]].time - stepper->time.at[l]) / stepper->scale.at[l];
                passing |= 1U << l;
            }
        }
        if (!passing) {
            return;
        }
        tb_stepper_states(stepper, ensemble->value, &at);
        for (int l = 0; l < TB_LANES; l++) {
            if (tb_has_lane(passing, l)) {
                const tb_schedule_entry *entry = &entries[next[l]++];
                arrive(ensemble, entry->point, l, ensemble->value, entry->time);
            }
        }
    }
}

/* Through the entries from `first` to `end`, which lie on one side of the start. */
static bool integrate_to_times(tb_ensemble *ensemble, size_t first, size_t end, tb_tracker *tracker)
{
    const tb_schedule_entry *entries = ensemble->setup.schedule.entries;
    if (first == end) {
        return true;
    }
    tb_stepper_start(&ensemble->stepper, ensemble->inputs, used_lanes(ensemble),
                     entries[end - 1].time);
    for (size_t i = 0; i < ensemble->setup.system->ode.states; i++) {
        ensemble->value[i] = *tb_stepper_series(&ensemble->stepper, i);
    }
    for (; first < end && entries[first].time == ensemble->stepper.start; first++) {
        for (int l = 0; l < TB_LANES; l++) {
            arrive(ensemble, entries[first].point, l, ensemble->value, entries[first].time);
        }
    }
    size_t next[TB_LANES];
    for (int l = 0; l < TB_LANES; l++) {
        next[l] = first;
    }
    while (tb_stepper_expand(&ensemble->stepper)) {
        pass_output_times(ensemble, next, end);
        tb_stepper_advance(&ensemble->stepper);
        ensemble->steps++;
        if (ensemble->stepper.steps % SERIES_STEPS_PER_POLL == 0 && !tb_tracker_poll(tracker)) {
            return false;
        }
    }
    return true;
}

static void match_root(void *user, const tb_root *root)
{
    tb_ensemble *ensemble = user;
    const tb_schedule *schedule = &ensemble->setup.schedule;
    const tb_stepper *stepper = &ensemble->stepper;
    for (size_t s = 0; s < schedule->count; s++) {
        const double gap = fabs(root->time - ensemble->expected[s].at[root->lane]);
        if (root->rate != schedule->entries[s].rate || gap > ensemble->slack[s].at[root->lane]) {
            continue;
        }
        ensemble->slack[s].at[root->lane] = gap;
        for (size_t i = 0; i < ensemble->setup.system->ode.states; i++) {
            ensemble->value[i].at[root->lane] =
                ensemble->trajectory ? ensemble->trajectory->inputs[i]
                                     : tb_stepper_lane(stepper, i, root->lane, root->at);
        }
        arrive(ensemble, schedule->entries[s].point, root->lane, ensemble->value, root->time);
    }
}

static void expect_crossings(tb_ensemble *ensemble, const tb_lanes *deviation)
{
    const tb_ensemble_setup *setup = &ensemble->setup;
    for (size_t s = 0; s < setup->schedule.count; s++) {
        const tb_schedule_entry *entry = &setup->schedule.entries[s];
        setup->kernels->series->mix(&ensemble->expected[s], entry->delay, deviation,
                                    setup->system->variable_count);
        for (int l = 0; l < TB_LANES; l++) {
            ensemble->expected[s].at[l] += entry->time;
        }
        tb_lanes_fill(&ensemble->slack[s], entry->window);
    }
}

/* Whether a root after `time` could still be a lane's crossing of entry `s`. */
static bool is_open(const tb_ensemble *ensemble, size_t s, int lane, double time)
{
    const tb_ensemble_setup *setup = &ensemble->setup;
    const double sense =
        copysign(1, setup->schedule.until - setup->seed->value[setup->system->ode.states]);
    return sense * (time - ensemble->expected[s].at[lane]) < ensemble->slack[s].at[lane];
}

static tb_lane_set still_open(const tb_ensemble *ensemble, size_t s, const tb_lanes *time)
{
    tb_lane_set open = 0;
    for (int l = 0; l < TB_LANES; l++) {
        open |= (tb_lane_set)is_open(ensemble, s, l, time->at[l]) << l;
    }
    return open;
}

/* For lanes that ended at those times, some of them by failing. */
static void count_misses(tb_ensemble *ensemble, const tb_lanes *time, tb_lane_set failed)
{
    const tb_schedule *schedule = &ensemble->setup.schedule;
    for (size_t s = 0; s < schedule->count; s++) {
        tb_arrivals *arrivals = &ensemble->arrivals[schedule->entries[s].point];
        arrivals->missed =
            used_lanes(ensemble) & ~arrivals->arrived & ~(failed & still_open(ensemble, s, time));
    }
}

static bool integrate_to_crossings(tb_ensemble *ensemble, tb_tracker *tracker)
{
    const tb_schedule *schedule = &ensemble->setup.schedule;
    tb_stepper *stepper = &ensemble->stepper;
    tb_root_finder finder = {
        .root = tb_event_root(&ensemble->setup.system->ode), .found = match_root, .user = ensemble};
    tb_stepper_start(stepper, ensemble->inputs, used_lanes(ensemble), schedule->until);
    while (tb_stepper_expand(stepper)) {
        tb_find_roots(&finder, stepper);
        tb_stepper_advance(stepper);
        ensemble->steps++;
        tb_lane_set wanted = 0;
        for (size_t s = schedule->count; s-- > 0 && (stepper->active & ~wanted);) {
            wanted |= still_open(ensemble, s, &stepper->time);
        }
        stepper->active &= wanted;
        if (stepper->steps % SERIES_STEPS_PER_POLL == 0 && !tb_tracker_poll(tracker)) {
            return false;
        }
    }
    count_misses(ensemble, &stepper->time, stepper->failed);
    return true;
}

static tb_step_outcome start_orbit(tb_ensemble *ensemble, int lane)
{
    for (uint32_t i = 0; i < ensemble->setup.system->ode.tape.input_count; i++) {
        ensemble->trajectory->inputs[i] = ensemble->inputs[i].at[lane];
    }
    return tb_trajectory_start(ensemble->trajectory);
}

/* One that could never reach the limit stalls, and so does any once the run is stopped. */
static tb_step_outcome step_orbit(tb_trajectory *trajectory, double limit, tb_tracker *tracker)
{
    const tb_step_outcome outcome = tb_trajectory_step(trajectory, limit);
    tb_error ignored;
    const bool goes_on =
        (uint64_t)trajectory->steps % ORBIT_STEPS_PER_POLL != 1 ||
        (tb_tracker_poll(tracker) &&
         tb_check_forecast(trajectory->steps, trajectory->start, tb_trajectory_time(trajectory),
                           limit, &ignored) == TB_OK);
    return goes_on ? outcome : TB_STALLED;
}

static void integrate_orbit_to_times(tb_ensemble *ensemble, int lane, size_t first, size_t end,
                                     tb_tracker *tracker)
{
    tb_trajectory *trajectory = ensemble->trajectory;
    tb_step_outcome outcome = first < end ? start_orbit(ensemble, lane) : TB_MOVED;
    for (size_t s = first; s < end; s++) {
        const tb_schedule_entry *entry = &ensemble->setup.schedule.entries[s];
        while (tb_trajectory_time(trajectory) != entry->time) {
            if (outcome >= TB_IMPACT) {
                return;
            }
            outcome = step_orbit(trajectory, entry->time, tracker);
        }
        for (size_t i = 0; i < ensemble->setup.system->ode.states; i++) {
            ensemble->value[i].at[lane] = trajectory->inputs[i];
        }
        arrive(ensemble, entry->point, lane, ensemble->value, entry->time);
    }
}

/* False if it failed. */
static bool integrate_orbit_to_crossings(tb_ensemble *ensemble, int lane, tb_tracker *tracker)
{
    const tb_schedule *schedule = &ensemble->setup.schedule;
    tb_trajectory *trajectory = ensemble->trajectory;
    tb_step_outcome outcome = start_orbit(ensemble, lane);
    for (size_t open = schedule->count; outcome < TB_IMPACT;) {
        const double time = tb_trajectory_time(trajectory);
        if (outcome == TB_CROSSED) {
            match_root(ensemble,
                       &(tb_root){.lane = lane, .time = time, .rate = trajectory->event_rate});
        }
        /* An entry that has closed never opens again. */
        while (open > 0 && !is_open(ensemble, open - 1, lane, time)) {
            open--;
        }
        if (open == 0 || time == schedule->until) {
            return true;
        }
        outcome = step_orbit(trajectory, schedule->until, tracker);
    }
    return false;
}

static bool integrate_orbits(tb_ensemble *ensemble, tb_tracker *tracker)
{
    const tb_schedule *schedule = &ensemble->setup.schedule;
    tb_lanes time = {{0}};
    tb_lane_set failed = 0;
    for (int l = 0; l < TB_LANES && !tracker->stopped; l++) {
        if (tb_has_lane(used_lanes(ensemble), l) && schedule->at_event) {
            failed |= (tb_lane_set)!integrate_orbit_to_crossings(ensemble, l, tracker) << l;
            time.at[l] = tb_trajectory_time(ensemble->trajectory);
        } else if (tb_has_lane(used_lanes(ensemble), l)) {
            integrate_orbit_to_times(ensemble, l, 0, schedule->forward, tracker);
            integrate_orbit_to_times(ensemble, l, schedule->forward, schedule->count, tracker);
        }
    }
    if (schedule->at_event) {
        count_misses(ensemble, &time, failed);
    }
    return !tracker->stopped;
}

bool tb_ensemble_integrate(tb_ensemble *ensemble, const tb_lanes *deviation, tb_tracker *tracker)
{
    const tb_ensemble_setup *setup = &ensemble->setup;
    const tb_schedule *schedule = &setup->schedule;
    const tb_seed *seed = setup->seed;
    for (uint32_t i = 0; i < setup->system->ode.tape.input_count; i++) {
        tb_lanes_fill(&ensemble->inputs[i], seed->value[i]);
        for (int l = 0; l < TB_LANES && seed->variable[i] != TB_ABSENT; l++) {
            ensemble->inputs[i].at[l] += seed->unit[i] * deviation[seed->variable[i]].at[l];
        }
    }
    memset(ensemble->arrivals, 0, schedule->count * sizeof *ensemble->arrivals);
    if (schedule->at_event) {
        expect_crossings(ensemble, deviation);
    }
    ensemble->steps = 0;
    if (ensemble->trajectory) {
        ensemble->trajectory->arc->work = 0;
        return integrate_orbits(ensemble, tracker);
    }
    if (schedule->at_event) {
        return integrate_to_crossings(ensemble, tracker);
    }
    return integrate_to_times(ensemble, 0, schedule->forward, tracker) &&
           integrate_to_times(ensemble, schedule->forward, schedule->count, tracker);
}

double tb_ensemble_work(const tb_ensemble *ensemble)
{
    if (ensemble->trajectory) {
        return ensemble->trajectory->arc->work;
    }
    const tb_taylor *taylor = &ensemble->stepper.taylor;
    return ensemble->steps * taylor->tape->slot_count * taylor->order * (taylor->order / 4.0 + 4);
}

tb_arrivals tb_ensemble_read(tb_ensemble *ensemble, tb_lanes *outputs, size_t point)
{
    const tb_ensemble_setup *setup = &ensemble->setup;
    const tb_tape *tape = setup->outputs;
    memcpy(ensemble->value, ensemble->inputs, tape->input_count * sizeof *ensemble->value);
    memcpy(ensemble->value, states_at(ensemble, point),
           (setup->system->ode.states + 1) * sizeof *ensemble->value);
    for (size_t i = 0; i < setup->system->ode.states && ensemble->anchors[point]; i++) {
        tb_lanes_fill(&ensemble->value[setup->system->first_anchor + i],
                      ensemble->anchors[point][i]);
    }
    setup->kernels->tape->evaluate(tape, ensemble->value, NULL);
    tb_lanes zero_if_finite = {{0}};
    for (uint32_t i = 0; i < tape->root_count; i++) {
        setup->kernels->series->scale(&outputs[i], tape->roots[i].weight,
                                      &ensemble->value[tape->roots[i].slot], 1);
        for (int l = 0; l < TB_LANES; l++) {
            zero_if_finite.at[l] += 0 * outputs[i].at[l];
        }
    }
    tb_arrivals arrivals = ensemble->arrivals[point];
    arrivals.arrived &= used_lanes(ensemble);
    for (int l = 0; l < TB_LANES; l++) {
        arrivals.arrived &= ~((tb_lane_set)(zero_if_finite.at[l] != 0) << l);
    }
    for (int l = 0; arrivals.arrived != TB_ALL_LANES && l < TB_LANES; l++) {
        for (uint32_t i = 0; !tb_has_lane(arrivals.arrived, l) && i < tape->root_count; i++) {
            outputs[i].at[l] = NAN;
        }
    }
    arrivals.failed = TB_ALL_LANES & ~arrivals.arrived & ~arrivals.missed;
    return arrivals;
}

double tb_ensemble_time(const tb_ensemble *ensemble, size_t point, int lane)
{
    const bool arrived = tb_has_lane(ensemble->arrivals[point].arrived, lane);
    return arrived ? states_at(ensemble, point)[ensemble->setup.system->ode.states].at[lane] : NAN;
}

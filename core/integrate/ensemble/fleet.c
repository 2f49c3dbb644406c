#include "integrate/ensemble/fleet.h"

#include "base/numeric.h"
#include "integrate/ensemble/roots.h"
#include "integrate/ensemble/trajectory.h"
#include "integrate/flow/failure.h"

#include <float.h>
#include <string.h>

enum { STEPS_BETWEEN_POLLS = 16 };

struct tb_fleet {
    tb_stepper stepper;
    tb_trajectory *trajectory; /* in its place for an orbit, whose lanes fly in turn */
    unsigned idle[TB_LANES];
    tb_voyage voyage;
    double steps;           /* of all flights */
    tb_lanes *inputs;       /* [input], at the start */
    tb_lanes *value;        /* [slot of the outputs' tape] */
    tb_lanes *places;       /* [point][the states, then time] */
    tb_arrivals *arrivals;  /* [point] */
    const double **anchors; /* [point] */
    tb_lanes *expected;     /* [stop]: the time of each lane's crossing, to first order */
    tb_lanes *slack;        /* [stop]: how far from that a crossing may still be the nearest */
};

double tb_fleet_bytes(const tb_flight *flight, const tb_tape *outputs, size_t points)
{
    const double lanes = (flight->states + 6.0) * (double)points + 2.0 * outputs->slot_count;
    return (tb_flight_is_orbit(flight) ? tb_trajectory_bytes(flight) : tb_stepper_bytes(flight)) +
           lanes * sizeof(tb_lanes);
}

static bool make_integrator(tb_fleet *fleet, tb_arena *arena, const tb_voyage *voyage)
{
    if (!tb_flight_is_orbit(voyage->flight)) {
        return tb_stepper_init(&fleet->stepper, arena, voyage->flight, voyage->kernels,
                               voyage->tolerance);
    }
    fleet->trajectory = TB_RESERVE(arena, tb_trajectory, 1);
    return fleet->trajectory && tb_trajectory_init(fleet->trajectory, arena, voyage->flight,
                                                   voyage->kernels, voyage->tolerance);
}

tb_fleet *tb_fleet_create(tb_arena *arena, const tb_voyage *voyage)
{
    const size_t count = voyage->course->count;
    tb_fleet *fleet = TB_NEW(arena, tb_fleet, 1);
    if (!fleet || !make_integrator(fleet, arena, voyage)) {
        return NULL;
    }
    fleet->voyage = *voyage;
    fleet->stepper.lockstep = voyage->lockstep;
    fleet->inputs = TB_RESERVE(arena, tb_lanes, voyage->flight->tape.input_count);
    fleet->value = TB_RESERVE(arena, tb_lanes, voyage->outputs->slot_count);
    fleet->places = TB_NEW(arena, tb_lanes, count * (voyage->states + 1));
    fleet->arrivals = TB_NEW(arena, tb_arrivals, count);
    fleet->expected = TB_RESERVE(arena, tb_lanes, voyage->course->at_event ? count : 0);
    fleet->slack = TB_RESERVE(arena, tb_lanes, voyage->course->at_event ? count : 0);
    fleet->anchors = TB_NEW(arena, const double *, count);
    for (size_t s = 0; s < count && fleet->anchors; s++) {
        fleet->anchors[voyage->course->stops[s].point] = voyage->course->stops[s].anchor;
    }
    return arena->failed ? NULL : fleet;
}

static tb_lanes *place_of(const tb_fleet *fleet, size_t point)
{
    return fleet->places + point * (fleet->voyage.states + 1);
}

static void arrive(tb_fleet *fleet, size_t point, int lane, const tb_lanes *states, double time)
{
    tb_lanes *place = place_of(fleet, point);
    for (size_t i = 0; i < fleet->voyage.states; i++) {
        place[i].at[lane] = states[i].at[lane];
    }
    place[fleet->voyage.states].at[lane] = time;
    fleet->arrivals[point].arrived |= 1U << lane;
}

static tb_lane_set flown_lanes(const tb_fleet *fleet)
{
    return TB_ALL_LANES & ~fleet->voyage.skipped;
}

static void start_stepper(tb_fleet *fleet, double end)
{
    tb_stepper_start(&fleet->stepper, fleet->inputs, flown_lanes(fleet), end);
    memset(fleet->idle, 0, sizeof fleet->idle);
}

/* Ends the step in hand. A lane that has stalled fails. */
static void advance_stepper(tb_fleet *fleet)
{
    tb_stepper *stepper = &fleet->stepper;
    tb_lane_set stalled = 0;
    for (int l = 0; l < TB_LANES && stepper->flight->switch_count > 0; l++) {
        if (tb_has_lane(stepper->active, l) && stepper->turn[l] != TB_ABSENT &&
            !tb_flight_makes_progress(stepper->flight, &fleet->idle[l], stepper->time.at[l],
                                      stepper->next_time.at[l])) {
            stalled |= 1U << l;
        }
    }
    tb_stepper_advance(stepper);
    stepper->failed |= stalled;
    stepper->active &= ~stalled;
    fleet->steps++;
}

/* Reads off the stops that the step passes. next[lane] is each lane's first stop still ahead. */
static void pass_stops(tb_fleet *fleet, size_t *next, size_t end)
{
    const tb_stepper *stepper = &fleet->stepper;
    const tb_stop *stops = fleet->voyage.course->stops;
    for (;;) {
        tb_lanes at = {{0}};
        tb_lane_set passing = 0;
        for (int l = 0; l < TB_LANES; l++) {
            if (tb_has_lane(stepper->active, l) && next[l] < end &&
                (stepper->next_time.at[l] - stops[next[l]].time) *
                        copysign(1, stepper->scale.at[l]) >=
                    -tb_time_rounding(stops[next[l]].time)) {
                at.at[l] = (stops[next[l]].time - stepper->time.at[l]) / stepper->scale.at[l];
                passing |= 1U << l;
            }
        }
        if (!passing) {
            return;
        }
        tb_stepper_states(stepper, fleet->value, &at);
        for (int l = 0; l < TB_LANES; l++) {
            if (tb_has_lane(passing, l)) {
                const tb_stop *stop = &stops[next[l]++];
                arrive(fleet, stop->point, l, fleet->value, stop->time);
            }
        }
    }
}

/* Through the stops from `first` to `end`, which lie on one side of the start. */
static bool fly_to_times(tb_fleet *fleet, size_t first, size_t end, tb_watch *watch)
{
    const tb_stop *stops = fleet->voyage.course->stops;
    if (first == end) {
        return true;
    }
    start_stepper(fleet, stops[end - 1].time);
    for (size_t i = 0; i < fleet->voyage.states; i++) {
        fleet->value[i] = *tb_stepper_series(&fleet->stepper, i);
    }
    for (; first < end && stops[first].time == fleet->stepper.start; first++) {
        for (int l = 0; l < TB_LANES; l++) {
            arrive(fleet, stops[first].point, l, fleet->value, stops[first].time);
        }
    }
    size_t next[TB_LANES];
    for (int l = 0; l < TB_LANES; l++) {
        next[l] = first;
    }
    while (tb_stepper_expand(&fleet->stepper)) {
        pass_stops(fleet, next, end);
        advance_stepper(fleet);
        if (fleet->stepper.steps % 64 == 0 && !tb_watch_poll(watch)) {
            return false;
        }
    }
    return true;
}

static void claim_root(void *user, const tb_root *root)
{
    tb_fleet *fleet = user;
    const tb_course *course = fleet->voyage.course;
    const tb_stepper *stepper = &fleet->stepper;
    for (size_t s = 0; s < course->count; s++) {
        const double gap = fabs(root->time - fleet->expected[s].at[root->lane]);
        if (root->rate != course->stops[s].rate || gap > fleet->slack[s].at[root->lane]) {
            continue;
        }
        fleet->slack[s].at[root->lane] = gap;
        for (size_t i = 0; i < fleet->voyage.states; i++) {
            fleet->value[i].at[root->lane] =
                fleet->trajectory ? fleet->trajectory->inputs[i]
                                  : tb_stepper_lane(stepper, i, root->lane, root->at);
        }
        arrive(fleet, course->stops[s].point, root->lane, fleet->value, root->time);
    }
}

static void expect_crossings(tb_fleet *fleet, const tb_lanes *deviation)
{
    const tb_voyage *voyage = &fleet->voyage;
    for (size_t s = 0; s < voyage->course->count; s++) {
        const tb_stop *stop = &voyage->course->stops[s];
        voyage->kernels->series->mix(&fleet->expected[s], stop->delay, deviation,
                                     voyage->variables);
        for (int l = 0; l < TB_LANES; l++) {
            fleet->expected[s].at[l] += stop->time;
        }
        tb_lanes_fill(&fleet->slack[s], stop->window);
    }
}

/* Whether a root after `time` could still be a lane's crossing of stop `s`. */
static bool is_open(const tb_fleet *fleet, size_t s, int lane, double time)
{
    const tb_voyage *voyage = &fleet->voyage;
    const double sense = copysign(1, voyage->course->until - voyage->seed->value[voyage->states]);
    return sense * (time - fleet->expected[s].at[lane]) < fleet->slack[s].at[lane];
}

static tb_lane_set still_open(const tb_fleet *fleet, size_t s, const tb_lanes *time)
{
    tb_lane_set open = 0;
    for (int l = 0; l < TB_LANES; l++) {
        open |= (tb_lane_set)is_open(fleet, s, l, time->at[l]) << l;
    }
    return open;
}

/* For lanes that ended at those times, some of them by failing. */
static void count_misses(tb_fleet *fleet, const tb_lanes *time, tb_lane_set failed)
{
    const tb_course *course = fleet->voyage.course;
    for (size_t s = 0; s < course->count; s++) {
        tb_arrivals *arrivals = &fleet->arrivals[course->stops[s].point];
        arrivals->missed =
            flown_lanes(fleet) & ~arrivals->arrived & ~(failed & still_open(fleet, s, time));
    }
}

static bool fly_to_crossings(tb_fleet *fleet, tb_watch *watch)
{
    const tb_course *course = fleet->voyage.course;
    tb_stepper *stepper = &fleet->stepper;
    tb_root_finder finder = {
        .root = tb_event_root(fleet->voyage.flight), .found = claim_root, .user = fleet};
    start_stepper(fleet, course->until);
    while (tb_stepper_expand(stepper)) {
        tb_find_roots(&finder, stepper);
        advance_stepper(fleet);
        tb_lane_set wanted = 0;
        for (size_t s = course->count; s-- > 0 && (stepper->active & ~wanted);) {
            wanted |= still_open(fleet, s, &stepper->time);
        }
        stepper->active &= wanted;
        if (stepper->steps % 64 == 0 && !tb_watch_poll(watch)) {
            return false;
        }
    }
    count_misses(fleet, &stepper->time, stepper->failed);
    return true;
}

static tb_step_outcome start_orbit(tb_fleet *fleet, int lane)
{
    for (uint32_t i = 0; i < fleet->voyage.flight->tape.input_count; i++) {
        fleet->trajectory->inputs[i] = fleet->inputs[i].at[lane];
    }
    return tb_trajectory_start(fleet->trajectory) ? TB_MOVED : TB_GROUNDED;
}

/* One that could never reach the limit stalls, and so does any once the run is stopped. */
static tb_step_outcome step_orbit(tb_trajectory *trajectory, double limit, tb_watch *watch)
{
    const tb_step_outcome outcome = tb_trajectory_step(trajectory, limit);
    tb_error ignored;
    const bool goes_on =
        (uint64_t)trajectory->steps % STEPS_BETWEEN_POLLS != 1 ||
        (tb_watch_poll(watch) &&
         tb_check_forecast(trajectory->steps, trajectory->start, tb_trajectory_time(trajectory),
                           limit, &ignored) == TB_OK);
    return goes_on ? outcome : TB_STALLED;
}

static void fly_orbit_to_times(tb_fleet *fleet, int lane, size_t first, size_t end, tb_watch *watch)
{
    tb_trajectory *trajectory = fleet->trajectory;
    tb_step_outcome outcome = first < end ? start_orbit(fleet, lane) : TB_MOVED;
    for (size_t s = first; s < end; s++) {
        const tb_stop *stop = &fleet->voyage.course->stops[s];
        while (tb_trajectory_time(trajectory) != stop->time) {
            if (outcome >= TB_GROUNDED) {
                return;
            }
            outcome = step_orbit(trajectory, stop->time, watch);
        }
        for (size_t i = 0; i < fleet->voyage.states; i++) {
            fleet->value[i].at[lane] = trajectory->inputs[i];
        }
        arrive(fleet, stop->point, lane, fleet->value, stop->time);
    }
}

/* False if it failed. */
static bool fly_orbit_to_crossings(tb_fleet *fleet, int lane, tb_watch *watch)
{
    const tb_course *course = fleet->voyage.course;
    tb_trajectory *trajectory = fleet->trajectory;
    tb_step_outcome outcome = start_orbit(fleet, lane);
    for (size_t open = course->count; outcome < TB_GROUNDED;) {
        const double time = tb_trajectory_time(trajectory);
        if (outcome == TB_CROSSED) {
            claim_root(fleet,
                       &(tb_root){.lane = lane, .time = time, .rate = trajectory->event_rate});
        }
        /* A stop that has closed never opens again. */
        while (open > 0 && !is_open(fleet, open - 1, lane, time)) {
            open--;
        }
        if (open == 0 || time == course->until) {
            return true;
        }
        outcome = step_orbit(trajectory, course->until, watch);
    }
    return false;
}

static bool fly_orbits(tb_fleet *fleet, tb_watch *watch)
{
    const tb_course *course = fleet->voyage.course;
    tb_lanes time = {{0}};
    tb_lane_set failed = 0;
    for (int l = 0; l < TB_LANES && !watch->stopped; l++) {
        if (tb_has_lane(flown_lanes(fleet), l) && course->at_event) {
            failed |= (tb_lane_set)!fly_orbit_to_crossings(fleet, l, watch) << l;
            time.at[l] = tb_trajectory_time(fleet->trajectory);
        } else if (tb_has_lane(flown_lanes(fleet), l)) {
            fly_orbit_to_times(fleet, l, 0, course->forward, watch);
            fly_orbit_to_times(fleet, l, course->forward, course->count, watch);
        }
    }
    if (course->at_event) {
        count_misses(fleet, &time, failed);
    }
    return !watch->stopped;
}

bool tb_fleet_fly(tb_fleet *fleet, const tb_lanes *deviation, tb_watch *watch)
{
    const tb_voyage *voyage = &fleet->voyage;
    const tb_course *course = voyage->course;
    const tb_seed *seed = voyage->seed;
    for (uint32_t i = 0; i < voyage->flight->tape.input_count; i++) {
        tb_lanes_fill(&fleet->inputs[i], seed->value[i]);
        for (int l = 0; l < TB_LANES && seed->variable[i] != TB_ABSENT; l++) {
            fleet->inputs[i].at[l] += seed->unit[i] * deviation[seed->variable[i]].at[l];
        }
    }
    memset(fleet->arrivals, 0, course->count * sizeof *fleet->arrivals);
    if (course->at_event) {
        expect_crossings(fleet, deviation);
    }
    if (fleet->trajectory) {
        return fly_orbits(fleet, watch);
    }
    if (course->at_event) {
        return fly_to_crossings(fleet, watch);
    }
    return fly_to_times(fleet, 0, course->forward, watch) &&
           fly_to_times(fleet, course->forward, course->count, watch);
}

double tb_fleet_work(const tb_fleet *fleet)
{
    if (fleet->trajectory) {
        return tb_trajectory_work(fleet->trajectory);
    }
    const tb_taylor *taylor = &fleet->stepper.taylor;
    return fleet->steps * taylor->tape->slot_count * taylor->order * (taylor->order / 4.0 + 4);
}

tb_arrivals tb_fleet_read(tb_fleet *fleet, tb_lanes *outputs, size_t point)
{
    const tb_voyage *voyage = &fleet->voyage;
    const tb_tape *tape = voyage->outputs;
    memcpy(fleet->value, fleet->inputs, tape->input_count * sizeof *fleet->value);
    memcpy(fleet->value, place_of(fleet, point), (voyage->states + 1) * sizeof *fleet->value);
    for (size_t i = 0; i < voyage->states && fleet->anchors[point]; i++) {
        tb_lanes_fill(&fleet->value[voyage->first_anchor + i], fleet->anchors[point][i]);
    }
    voyage->kernels->tape->evaluate(tape, fleet->value, NULL);
    tb_lanes zero_if_finite = {{0}};
    for (uint32_t i = 0; i < tape->root_count; i++) {
        voyage->kernels->series->scale(&outputs[i], tape->roots[i].weight,
                                       &fleet->value[tape->roots[i].slot], 1);
        for (int l = 0; l < TB_LANES; l++) {
            zero_if_finite.at[l] += 0 * outputs[i].at[l];
        }
    }
    tb_arrivals arrivals = fleet->arrivals[point];
    arrivals.arrived &= flown_lanes(fleet);
    for (int l = 0; l < TB_LANES; l++) {
        arrivals.arrived &= ~((tb_lane_set)(zero_if_finite.at[l] != 0) << l);
    }
    arrivals.failed = TB_ALL_LANES & ~arrivals.arrived & ~arrivals.missed;
    return arrivals;
}

double tb_fleet_time(const tb_fleet *fleet, size_t point, int lane)
{
    const bool arrived = tb_has_lane(fleet->arrivals[point].arrived, lane);
    return arrived ? place_of(fleet, point)[fleet->voyage.states].at[lane] : NAN;
}

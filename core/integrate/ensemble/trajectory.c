#include "integrate/ensemble/trajectory.h"

#include "base/numeric.h"
#include "integrate/arc/surface_root.h"
#include "integrate/flow/failure.h"

#include <string.h>

enum { TIME = TB_ORBIT_STATES };
enum { MOST_AIMS = 12 }; /* at one root, before the step is shortened instead */
/* A step is idle if it moves time by no more than LEAST_MOVE roundings. One for each way through
 * each switch may come in a row, and SPARE_IDLE_STEPS more. */
enum { LEAST_MOVE = 100, SPARE_IDLE_STEPS = 32 };

static const double tightest_tolerance = 1e-15; /* rounding hides any error below it */
static const double error_exponent = 24; /* the error is taken to fall as this power of the step */
static const double most_growth = 2;     /* from one step to the next */
/* A rejected step is cut by half that exponent, with this margin, to no less than that share. */
static const double retry_safety = 0.85, least_retry = 0.25;
static const double short_share = 0.5; /* of the proposal: a step that was cut to less is short */
/* A step is aimed this share of a full step past a predicted root. From up to twice as far, three
 * terms of a Taylor series lead back to the root, to rounding. */
static const double overshoot = 2e-5;
/* A solved step that is cut by less than this share keeps its forces as a first guess. */
static const double longest_trim = 1e-3;

static uint32_t most_slots(const tb_ode *ode)
{
    uint32_t most = ode->tape.slot_count;
    for (uint32_t j = 0; j <= 2 * ode->switch_count; j++) {
        const tb_tape *tape = j < 2 * ode->switch_count ? ode->jumps[j] : ode->initial;
        most = tape && tape->slot_count > most ? tape->slot_count : most;
    }
    return most;
}

double tb_trajectory_bytes(const tb_ode *ode)
{
    return tb_orbit_arc_bytes(&ode->tape) +
           (double)(most_slots(ode) * sizeof(tb_lanes) + ode->tape.input_count * sizeof(double));
}

tb_trajectory *tb_trajectory_create(tb_arena *arena, const tb_ode *ode, const tb_kernels *kernels,
                                    double tolerance)
{
    tb_trajectory made = {.ode = ode};
    made.probe = TB_RESERVE(arena, tb_lanes, most_slots(ode));
    made.inputs = TB_NEW(arena, double, ode->tape.input_count);
    made.arc =
        tb_orbit_arc_create(arena, &ode->tape, kernels, tb_max(tolerance, tightest_tolerance), 0);
    return tb_arena_copy(arena, &made, 1, 1, sizeof made);
}

static void evaluate(const tb_trajectory *trajectory, const tb_tape *tape)
{
    for (uint32_t i = 0; i < tape->input_count; i++) {
        tb_lanes_fill(&trajectory->probe[i], trajectory->inputs[i]);
    }
    trajectory->arc->kernels->tape->evaluate(tape, trajectory->probe, NULL);
}

static double root_value(const tb_trajectory *trajectory, const tb_tape *tape, uint32_t root)
{
    return tape->roots[root].weight * trajectory->probe[tape->roots[root].slot].at[0];
}

static void jump(tb_trajectory *trajectory, const tb_tape *tape)
{
    if (tape) {
        evaluate(trajectory, tape);
        for (uint32_t i = 0; i < TB_ORBIT_STATES; i++) {
            trajectory->inputs[i] = root_value(trajectory, tape, i);
        }
    }
}

tb_step_outcome tb_trajectory_start(tb_trajectory *trajectory)
{
    const tb_ode *ode = trajectory->ode;
    jump(trajectory, ode->initial);
    evaluate(trajectory, &ode->tape);
    for (uint32_t k = 0; k < ode->switch_count; k++) {
        trajectory->inputs[ode->first_mode + k] =
            root_value(trajectory, &ode->tape, TB_ORBIT_STATES + k) > 0;
    }
    tb_orbit_arc_restart(trajectory->arc);
    tb_orbit_arc_bind(trajectory->arc, trajectory->inputs);
    trajectory->start = tb_trajectory_time(trajectory);
    trajectory->proposal = tb_orbit_arc_first_step(trajectory->arc, trajectory->inputs);
    trajectory->event_side = 0;
    trajectory->event_time = NAN;
    trajectory->idle = 0;
    trajectory->steps = 0;
    const uint32_t impact = TB_ORBIT_STATES + ode->switch_count;
    return ode->has_impact && root_value(trajectory, &ode->tape, impact) < 0 ? TB_IMPACT : TB_MOVED;
}

/* The first of all surfaces that the arc meets. */
typedef struct {
    tb_surface_root first;
    uint32_t root;         /* of the tape */
    tb_surface_root event; /* the event's own, first or not */
    bool unresolved;
} first_root;

/* Of the step in hand: times closer than this are one time. */
static double time_rounding(const tb_orbit_arc *arc)
{
    return tb_time_rounding(fabs(arc->start[TIME]) + fabs(arc->h));
}

static tb_surface_root find_event(const tb_trajectory *trajectory, uint32_t root)
{
    tb_orbit_arc *arc = trajectory->arc;
    tb_surface_root found = tb_find_surface_root(arc, root, trajectory->event_side, false);
    /* Rounding may leave the state short of the root that it has just crossed. */
    if (fabs(arc->start[TIME] + found.at * arc->h - trajectory->event_time) <=
        2 * time_rounding(arc)) {
        found.at = INFINITY;
        found.side = trajectory->event_side;
    }
    return found;
}

static first_root find_first_root(const tb_trajectory *trajectory, double limit)
{
    const tb_ode *ode = trajectory->ode;
    tb_orbit_arc *arc = trajectory->arc;
    first_root met = {.first.at = INFINITY, .event.touch = INFINITY};
    tb_orbit_arc_evaluate_surfaces(arc);
    for (uint32_t root = TB_ORBIT_STATES; root < ode->tape.root_count; root++) {
        const uint32_t k = root - TB_ORBIT_STATES;
        const bool is_event = root == tb_event_root(ode);
        const bool on = k >= ode->switch_count || trajectory->inputs[ode->first_mode + k] != 0;
        const tb_surface_root found = is_event ? find_event(trajectory, root)
                                               : tb_find_surface_root(arc, root, on ? 1 : -1, true);
        met.event = is_event ? found : met.event;
        met.unresolved |= found.unresolved;
        const double left = fabs(limit - arc->start[TIME] - found.at * arc->h);
        if (found.at < met.first.at && (is_event || left > tb_time_rounding(limit))) {
            met.first = found;
            met.root = root;
        }
    }
    return met;
}

static bool lies_at_start(const tb_orbit_arc *arc, const first_root *met)
{
    return met->first.at * fabs(arc->h) <= time_rounding(arc);
}

/* In time. It does not shrink with the step, or a root just ahead could be approached for ever. */
static double overshoot_time(const tb_trajectory *trajectory)
{
    const double full = tb_min(trajectory->proposal, tb_orbit_arc_force_time(trajectory->arc));
    return tb_max(overshoot * full, 4 * time_rounding(trajectory->arc));
}

static bool lies_inside(const tb_trajectory *trajectory, const first_root *met)
{
    return !lies_at_start(trajectory->arc, met) &&
           (1 - met->first.at) * fabs(trajectory->arc->h) > 2 * overshoot_time(trajectory);
}

/* A step of about that length, which ends on a time that a double holds. */
static double signed_step(const tb_trajectory *trajectory, double length, double limit)
{
    const double t = tb_trajectory_time(trajectory);
    return (length >= fabs(limit - t) ? limit : t + copysign(length, limit - t)) - t;
}

static void aim_at(const tb_trajectory *trajectory, const first_root *met, double limit,
                   bool solved)
{
    tb_orbit_arc *arc = trajectory->arc;
    const double h =
        signed_step(trajectory, fabs(arc->h) * met->first.at + overshoot_time(trajectory), limit);
    if (!solved || met->first.at < 1 - longest_trim || !tb_orbit_arc_trim(arc, h)) {
        tb_orbit_arc_predict(arc, trajectory->inputs, h);
    }
    tb_orbit_arc_set_times(arc);
}

static bool shorten(tb_trajectory *trajectory, double factor)
{
    trajectory->proposal = fabs(trajectory->arc->h) * tb_clamp(factor, least_retry, tb_arc_safety);
    return false;
}

/* Solves a step that ends at the first surface, if it meets one. False if it must be shorter. */
static bool attempt(tb_trajectory *trajectory, first_root *met, double limit)
{
    tb_orbit_arc *arc = trajectory->arc;
    const double distance = fabs(limit - tb_trajectory_time(trajectory));
    const double length = distance / tb_equal_steps(distance, trajectory->proposal);
    const double room =
        tb_orbit_arc_predict(arc, trajectory->inputs, signed_step(trajectory, length, limit));
    if (!(room >= 1)) {
        return shorten(trajectory, tb_arc_safety * room);
    }
    tb_orbit_arc_set_times(arc);
    *met = find_first_root(trajectory, limit);
    tb_arc_outcome outcome = {0};
    bool can_step_back = false;
    for (int aims = 0;
         aims == 0 || lies_inside(trajectory, met) || (isfinite(met->first.at) && !can_step_back);
         aims++) {
        if (aims == MOST_AIMS) {
            return shorten(trajectory, met->first.at / 2);
        }
        if (lies_inside(trajectory, met)) {
            aim_at(trajectory, met, limit, aims > 0);
        }
        can_step_back = isfinite(met->first.at);
        outcome = tb_orbit_arc_solve(
            arc, can_step_back ? tb_min(2 * overshoot_time(trajectory) / fabs(arc->h), 1) : 0);
        if (!(outcome.error <= arc->tolerance)) {
            return shorten(trajectory,
                           retry_safety * pow(arc->tolerance / outcome.error, 2 / error_exponent));
        }
        *met = find_first_root(trajectory, limit);
        if (met->unresolved) {
            return shorten(trajectory, 0);
        }
    }
    const double by_error =
        outcome.error > 0 ? pow(arc->tolerance / outcome.error, 1 / error_exponent) : INFINITY;
    /* A step cut short says little about the error of longer ones. */
    const double by_forces =
        fabs(arc->h) < short_share * trajectory->proposal
            ? trajectory->proposal
            : fabs(arc->h) * tb_min(tb_min(tb_arc_safety * by_error, outcome.growth), most_growth);
    trajectory->proposal = tb_min(tb_arc_safety * room * length, by_forces);
    return true;
}

/* From the step's end to a root just before it. */
static void return_to_root(tb_trajectory *trajectory, const first_root *met)
{
    tb_orbit_arc *arc = trajectory->arc;
    double *inputs = trajectory->inputs;
    double back = met->first.at - 1;
    /* The end is more exact than the series that placed the root. */
    if (met->first.slope != 0) {
        const double value = tb_surface_value(arc, met->root, inputs);
        const double exact = -(value - met->first.curvature * back * back / 2) / met->first.slope;
        back = fabs(exact - back) < overshoot ? exact : back;
    }
    const double time = inputs[TIME] + back * arc->h;
    const double dt = time - inputs[TIME];
    tb_lanes series[3];
    arc->kernels->orbit->transform(series, tb_gauss_to_legendre, arc->acceleration, 3);
    for (int i = 0; i < 3; i++) {
        double jerk = 0;
        for (int j = 1; j < TB_LANES; j++) {
            jerk += j * (j + 1) * series[i].at[j];
        }
        jerk /= arc->h;
        const double acceleration = arc->end_acceleration[i];
        inputs[i] += dt * (inputs[3 + i] + dt * (acceleration / 2 + dt * jerk / 6));
        inputs[3 + i] += dt * (acceleration + dt * jerk / 2);
    }
    inputs[TIME] = time;
}

static tb_step_outcome cross(tb_trajectory *trajectory, const first_root *met)
{
    const tb_ode *ode = trajectory->ode;
    const uint32_t k = met->root - TB_ORBIT_STATES;
    if (met->root == tb_event_root(ode)) {
        trajectory->event_side = -met->first.side;
        trajectory->event_time = tb_trajectory_time(trajectory);
        trajectory->event_rate = trajectory->arc->h > 0 ? -met->first.side : met->first.side;
        return TB_CROSSED;
    }
    if (k == ode->switch_count) {
        return TB_IMPACT;
    }
    double *mode = &trajectory->inputs[ode->first_mode + k];
    *mode = 1 - *mode;
    jump(trajectory, ode->jumps[2 * (size_t)k + (*mode != 0)]);
    tb_orbit_arc_bind(trajectory->arc, trajectory->inputs);
    trajectory->switched = k;
    return TB_SWITCHED;
}

tb_step_outcome tb_trajectory_step(tb_trajectory *trajectory, double limit)
{
    const tb_orbit_arc *arc = trajectory->arc;
    const double t = tb_trajectory_time(trajectory);
    const double shortest = tb_shortest_step(t, trajectory->start, fabs(limit - t));
    first_root met;
    trajectory->touch_time = NAN;
    /* Each failure shortens the step by a share, so this ends. */
    do {
        if (!(trajectory->proposal > shortest)) {
            return TB_BROKE_DOWN;
        }
    } while (!attempt(trajectory, &met, limit));
    trajectory->steps++;
    if (!lies_at_start(arc, &met)) {
        memcpy(trajectory->inputs, arc->end, sizeof arc->end);
        trajectory->inputs[TIME] = arc->h == limit - t ? limit : t + arc->h;
        trajectory->event_side = met.event.side;
        trajectory->touch_time = isfinite(met.event.touch) ? t + met.event.touch * arc->h : NAN;
        if (isfinite(met.first.at)) {
            return_to_root(trajectory, &met);
        }
    }
    const bool moved = fabs(tb_trajectory_time(trajectory) - t) > LEAST_MOVE * tb_time_rounding(t);
    trajectory->idle = moved ? 0 : trajectory->idle + 1;
    if (trajectory->idle > 2 * trajectory->ode->switch_count + SPARE_IDLE_STEPS) {
        return TB_STALLED;
    }
    return isfinite(met.first.at) ? cross(trajectory, &met) : TB_MOVED;
}

/* Taking steps, and choosing their length. */
#include "integrate/flow/step.h"

#include "base/error.h"
#include "base/numeric.h"
#include "integrate/flow/failure.h"

#include <string.h>

static const double first_phase = 1.8; /* radians of the fastest motion in the first step */
static const double most_growth = 3;   /* from one step to the next */
static const double least_retry = 0.25, most_retry = 0.85; /* of a rejected step */
static const double least_trend = 0.45, most_trend = 2.7;  /* the ideal step over the last one */
/* An output has cut a step short if it is under this share of the proposal, with that much room. */
static const double short_share = 0.5, short_room = 1.5;

/* The step controller's constants were fitted for the least work on circular and eccentric orbits,
 * three-body arcs and nonlinear oscillators, at orders 1 to 5. */
static const double error_exponent = 20; /* the error falls about as this power of the step */
static const double safety = 0.9;
static const double retry_safety = 0.95;
static const double growth_after_retry = 1.1;
/* Of the ideal step's logarithm: a change below this is the scatter of the error estimates. */
static const double scatter = 0.2;
static const double shrinking_gain = 1.6;
static const double most_ratio = 4.5; /* that a singularity may change the step by, either way */

static double now(const tb_flow *flow)
{
    return flow->map[flow->n * flow->terms];
}

const double *tb_flow_map(const tb_flow *flow)
{
    return flow->map;
}

const double *tb_flow_sizes(const tb_flow *flow)
{
    return flow->recent;
}

double tb_flow_steps(const tb_flow *flow)
{
    return flow->earlier + flow->steps;
}

double tb_flow_rejected(const tb_flow *flow)
{
    return flow->rejected;
}

double tb_flow_rounding(const tb_flow *flow)
{
    return flow->worst_rounding;
}

/* The fastest rate in the Jacobian's loops of one or two states, which has no units but time. */
static double fastest_rate(const tb_flow *flow)
{
    const tb_linear_system *system = &flow->jacobian;
    const tb_pattern *back = &flow->adjoint.pattern;
    double square = 0;
    for (size_t i = 0; i < flow->n; i++) {
        uint32_t b = back->start[i];
        for (uint32_t e = system->pattern.start[i]; e < system->pattern.start[i + 1]; e++) {
            while (b < back->start[i + 1] && back->column[b] < system->pattern.column[e]) {
                b++;
            }
            if (b < back->start[i + 1] && back->column[b] == system->pattern.column[e]) {
                square =
                    tb_max(square, system->strength[e] * system->strength[flow->adjoint_entry[b]]);
            }
        }
    }
    return sqrt(square);
}

static void begin_from_map(tb_flow *flow)
{
    tb_jet *jet = &flow->jet;
    tb_jet_seed(jet, flow->seed);
    for (size_t i = 0; i < jet->shape->tape.input_count; i++) {
        if (i <= flow->n) {
            tb_lanes_fill(&jet->value[i], flow->map[i * flow->terms]);
            flow->recent[i] =
                tb_max(fabs(jet->value[i].at[0]), flow->steps > 0 ? flow->recent[i] : 0);
        }
        flow->check[i] = flow->beside[i] = jet->value[i];
    }
    tb_jet_evaluate(jet);
    if (flow->orbit) {
        double states[TB_ORBIT_STATES + 1];
        tb_step_read_start(flow, states);
        if (flow->steps == 0) {
            tb_orbit_arc_restart(flow->orbit);
        }
        tb_orbit_arc_bind(flow->orbit, flow->seed->value);
        flow->proposal =
            flow->steps > 0 ? flow->proposal : tb_orbit_arc_first_step(flow->orbit, states);
    } else {
        tb_step_linearise(flow);
        flow->proposal = flow->steps > 0 ? flow->proposal : first_phase / fastest_rate(flow);
    }
    flow->ideal = 0;
    flow->retrying = false;
}

void tb_flow_start(tb_flow *flow, const tb_seed *seed)
{
    memset(flow->map, 0, (flow->n + 1) * flow->terms * sizeof *flow->map);
    for (size_t i = 0; i <= flow->n; i++) {
        flow->map[i * flow->terms] = seed->value[i];
        if (seed->variable[i] != TB_ABSENT) {
            flow->map[i * flow->terms + 1 + seed->variable[i]] = seed->unit[i];
        }
    }
    flow->seed = seed;
    flow->on_low_altitude = NULL;
    flow->earlier += flow->steps;
    flow->steps = 0;
    begin_from_map(flow);
}

void tb_flow_resume(tb_flow *flow, const double *map)
{
    memcpy(flow->map, map, (flow->n * flow->terms + 1) * sizeof *map);
    begin_from_map(flow);
}

static bool attempt(tb_flow *flow)
{
    flow->error = flow->rounding = 0;
    flow->growth = most_growth;
    if (!tb_step_nominal(flow)) {
        return false;
    }
    if (flow->algebra->basis.variables == 0) {
        return true;
    }
    return flow->direct ? tb_step_variations(flow)
                        : tb_step_transition(flow) && tb_step_degrees(flow);
}

/* What to expect of the ideal step, which has just changed by e^rise, if nothing else is known.
 * Where it is shrinking, as on the way to periapsis, it will shrink faster. */
static double expected_trend(double rise)
{
    return exp(rise < 0 ? shrinking_gain * tb_min(rise + scatter, 0) : tb_max(rise - scatter, 0));
}

/* What to expect from the nearest singularity. One that is left behind says nothing of the next. */
static double expected_ratio(double ratio)
{
    return tb_clamp(ratio < 1 ? ratio : tb_max(ratio * exp(-scatter), 1), 1 / most_ratio,
                    most_ratio);
}

static void propose(tb_flow *flow, bool accepted)
{
    const double length = fabs(flow->h);
    const double by_error = pow(flow->error + DBL_MIN, -1 / error_exponent);
    const double ideal = length * tb_min(safety * by_error, flow->growth);
    const bool retried = flow->retrying;
    flow->retrying = !accepted;
    if (!accepted) {
        flow->proposal = tb_clamp(retry_safety * ideal, least_retry * length, most_retry * length);
        return;
    }
    /* A step cut short by an output says little about longer ones. */
    if (length < short_share * flow->proposal && ideal > short_room * length) {
        flow->proposal = tb_max(flow->proposal, ideal);
        flow->ideal = 0;
        return;
    }
    const double rise =
        flow->ideal > 0 ? log(tb_clamp(ideal / flow->ideal, least_trend, most_trend)) : 0;
    const double damping = exp(-tb_clamp(rise, 0, scatter) / 2); /* half a slight rise is scatter */
    if (flow->singularity_ratio > 0) {
        flow->ideal = ideal * expected_ratio(flow->singularity_ratio);
        flow->proposal = damping * flow->ideal;
        return;
    }
    flow->ideal = ideal;
    flow->proposal = tb_min(damping * ideal * expected_trend(rise),
                            retried ? growth_after_retry * length : INFINITY);
}

/* Before the first step, the jet still holds the start. */
static tb_status check_start(const tb_flow *flow, tb_error *error)
{
    const tb_term *roots = flow->jet.shape->tape.roots;
    for (size_t i = 0; i < flow->n && flow->steps == 0; i++) {
        if (!isfinite(roots[i].weight * flow->jet.value[roots[i].slot].at[0])) {
            return tb_fail_singular(error, now(flow));
        }
    }
    return TB_OK;
}

static tb_status check_pace(const tb_flow *flow, double time, tb_error *error)
{
    const double t = now(flow);
    const double shortest = tb_shortest_step(t, flow->seed->value[flow->n], flow->distance);
    if (!(flow->proposal > tb_min(shortest, flow->distance / 2))) {
        return tb_fail_singular(error, now(flow));
    }
    return tb_check_forecast(flow->steps, flow->seed->value[flow->n], t, time, error);
}

static void accept(tb_flow *flow, double end)
{
    double *start = flow->map;
    flow->map = flow->next;
    flow->next = start;
    flow->worst_rounding = tb_max(flow->rounding, flow->worst_rounding);
    flow->map[flow->n * flow->terms] = end;
    for (size_t i = 0; i <= flow->n; i++) {
        flow->recent[i] = tb_max(flow->recent[i] / 2, fabs(flow->map[i * flow->terms]));
    }
}

void tb_flow_on_low_altitude(tb_flow *flow, tb_flow_callback *callback, void *user)
{
    flow->on_low_altitude = callback;
    flow->user = user;
}

static tb_status check_altitude(tb_flow *flow, tb_error *error)
{
    tb_flow_callback *callback = flow->on_low_altitude;
    if (!callback || !tb_orbit_arc_is_low(flow->orbit)) {
        return TB_OK;
    }
    flow->on_low_altitude = NULL;
    return callback(flow->user, error);
}

tb_status tb_flow_advance(tb_flow *flow, double time, tb_error *error)
{
    const double span = fabs(time - now(flow));
    TB_TRY(check_start(flow, error));
    while (now(flow) != time) {
        flow->distance = fabs(time - now(flow));
        TB_TRY(check_pace(flow, time, error));
        const double steps = tb_equal_steps(flow->distance, flow->proposal);
        const double end =
            steps == 1 ? time : now(flow) + copysign(flow->distance / steps, time - now(flow));
        flow->h = end - now(flow);
        const bool accepted = flow->h != 0 && attempt(flow);
        TB_TRY(check_altitude(flow, error));
        propose(flow, accepted);
        flow->steps++;
        flow->rejected += !accepted;
        if (accepted) {
            accept(flow, end);
        }
        tb_tracker_report(flow->algebra->tracker, 1 - fabs(time - now(flow)) / span);
        TB_TRY(tb_tracker_status(flow->algebra->tracker, error));
    }
    return TB_OK;
}

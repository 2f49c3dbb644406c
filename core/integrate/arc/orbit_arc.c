#include "integrate/arc/internal.h"

#include "base/numeric.h"

#include <float.h>
#include <string.h>

enum { TIME = TB_ORBIT_STATES };
/* A pass evaluates all forces, and its sweeps only the point mass and J2. A step that needs more
 * than USUAL_PASSES shortens the next in proportion. */
enum { MOST_SWEEPS = 40, MOST_PASSES = 24, USUAL_PASSES = 10 };

/* Of the distance: the least that a perturbation may be assumed to change over, which is about the
 * air's scale height. */
static const double least_length_scale = 1e-3;
/* Of the tolerance: what an iteration may leave. */
static const double residual_share = 0.03;
/* Of the bound on a pass's contraction. One that seems better has only left a poor guess behind. */
static const double least_of_bound = 0.05;

double tb_orbit_arc_bytes(const tb_tape *tape)
{
    return sizeof(tb_orbit_arc) + tb_stages_bytes(tape) +
           2.0 * tape->slot_count * sizeof(tb_lanes) + 2.0 * TB_MAX_GRAVITY_DEGREE * sizeof(double);
}

/* Roughly the vector multiply-adds of one pass, without the field and of the field. */
static double tape_work(const tb_tape *tape)
{
    return 600 + 6.0 * tape->slot_count;
}

static double field_work(const tb_tape *tape)
{
    const tb_harmonics *field = tape->central_body->field;
    return field ? tb_harmonics_size(field, 1) : 0;
}

double tb_orbit_arc_work(const tb_tape *tape)
{
    return tape_work(tape) + field_work(tape);
}

tb_orbit_arc *tb_orbit_arc_create(tb_arena *arena, const tb_tape *tape, const tb_kernels *kernels,
                                  double tolerance, unsigned order)
{
    tb_orbit_arc *arc = TB_NEW(arena, tb_orbit_arc, 1);
    if (!arc || !tb_field_spectrum_init(&arc->spectrum, arena, tape->central_body->field, order,
                                        tolerance)) {
        return NULL;
    }
    arc->tape = tape;
    arc->kernels = kernels;
    arc->tolerance = tolerance;
    arc->value = TB_NEW(arena, tb_lanes, tape->slot_count);
    arc->scratch = TB_NEW(arena, tb_lanes, tape->slot_count);
    return tb_stages_init(&arc->stages, arena, tape, kernels) ? arc : NULL;
}

void tb_orbit_arc_restart(tb_orbit_arc *arc)
{
    memset(arc->last_perturbation, 0, sizeof arc->last_perturbation);
    arc->gradient = arc->others.peak = 0;
    arc->unmeasured = 0;
    arc->estimate_failed = false;
}

void tb_orbit_arc_bind(tb_orbit_arc *arc, const double *inputs)
{
    tb_stages_bind(&arc->stages, arc->value, arc->scratch, inputs);
}

bool tb_arc_picard(tb_orbit_arc *arc, double least_change)
{
    const tb_orbit_nodes nodes = {arc->value, arc->value + 3, arc->central, arc->perturbation,
                                  arc->acceleration};
    return arc->kernels->orbit->picard(&nodes, arc->tape->central_body, arc->start, arc->h,
                                       least_change, MOST_SWEEPS);
}

double tb_orbit_arc_force_time(const tb_orbit_arc *arc)
{
    return arc->others.peak > 0 ? sqrt(tb_square_of(arc->start + 3)) / arc->others.peak : INFINITY;
}

void tb_arc_place_in_time(const tb_orbit_arc *arc, tb_lanes *value, const tb_rule *rule)
{
    const double t = arc->start[TIME], h = arc->h;
    for (int l = 0; l < TB_LANES; l++) {
        value[TIME].at[l] = t + h * rule->time.at[l];
    }
    tb_stages_run(&arc->stages, value, arc->stages.now->of_time);
}

void tb_orbit_arc_set_times(tb_orbit_arc *arc)
{
    tb_arc_place_in_time(arc, arc->value, &tb_gauss);
}

void tb_orbit_arc_evaluate_surfaces(tb_orbit_arc *arc)
{
    tb_stages_run(&arc->stages, arc->value, arc->stages.now->of_surfaces);
}

void tb_arc_evaluate_forces(tb_orbit_arc *arc, tb_lanes *acceleration, tb_lanes *value,
                            unsigned field_degree)
{
    const double share = (field_degree + 2.0) / (tb_arc_whole_degree(arc) + 2.0);
    arc->work += tape_work(arc->tape) + share * share * field_work(arc->tape);
    arc->kernels->tape->evaluate_listed(arc->tape, value, arc->stages.now->of_forces, field_degree);
    for (int i = 0; i < 3; i++) {
        const tb_term root = arc->tape->roots[3 + i];
        arc->kernels->series->scale(&acceleration[i], root.weight, &value[root.slot], 1);
    }
}

/* From the forces at the start alone: those of an arc that strays underground would hide errors. */
double tb_arc_speed(const tb_orbit_arc *arc)
{
    return sqrt(
        tb_max(tb_square_of(arc->start + 3), arc->h * arc->h * tb_square_at(arc->acceleration, 0)));
}

/* Relative. A perturbation feels the position's rounding over its own, shorter, length scale. */
double tb_arc_rounding(const tb_orbit_arc *arc)
{
    const double impulse = fabs(arc->h) * sqrt(tb_square_at(arc->perturbation, TB_LANES / 2));
    return DBL_EPSILON * (8 + tb_min(impulse / tb_arc_speed(arc), 1) / least_length_scale);
}

tb_spectrum tb_arc_spectrum(const tb_orbit_arc *arc, const tb_lanes *vector)
{
    tb_spectrum axes[3];
    arc->kernels->collocation->spectrum(axes, vector, 3);
    return (tb_spectrum){.peak = tb_max(axes[0].peak, tb_max(axes[1].peak, axes[2].peak)),
                         .tail = tb_max(axes[0].tail, tb_max(axes[1].tail, axes[2].tail))};
}

static void subtract(const tb_orbit_arc *arc, tb_lanes *from, const tb_lanes *vector)
{
    arc->kernels->block->add_scaled((double *)from, -1, (const double *)vector,
                                    (size_t)3 * TB_LANES);
}

/* Drag, radiation and thrust. */
static tb_spectrum other_forces(const tb_orbit_arc *arc)
{
    tb_lanes others[3];
    tb_lanes point_mass[3];
    tb_stages_sum_plain(&arc->stages, others, arc->value);
    arc->kernels->orbit->attract(point_mass, &(tb_central_body){.mu = arc->tape->central_body->mu},
                                 arc->value);
    subtract(arc, others, point_mass);
    return tb_arc_spectrum(arc, others);
}

/* A bound on how fast the perturbation changes with position. Each force has its own length scale;
 * that of a third body, when it is near, shows in the change along the arc. */
static double perturbation_gradient(const tb_orbit_arc *arc)
{
    double change[3];
    for (int i = 0; i < 3; i++) {
        change[i] = arc->perturbation[i].at[TB_LANES - 1] - arc->perturbation[i].at[0];
    }
    const double attraction = sqrt(tb_square_at(arc->perturbation, TB_LANES / 2));
    const double by_scales =
        attraction * (tb_arc_whole_degree(arc) + 3) + arc->others.peak / least_length_scale;
    return tb_max(by_scales / arc->distance,
                  3 * sqrt(tb_square_of(change)) / fabs(arc->h * tb_arc_speed(arc)));
}

/* Evaluates the perturbation again, and iterates the arc. Returns the velocity's relative change.
 * The forces' sizes are noted on the `first` pass that has the whole field. */
static double correct(tb_orbit_arc *arc, double least_change, unsigned field_degree, bool first)
{
    const tb_kernels *kernels = arc->kernels;
    tb_arc_evaluate_forces(arc, arc->perturbation, arc->value, field_degree);
    kernels->orbit->attract(arc->central, arc->tape->central_body, arc->value);
    subtract(arc, arc->perturbation, arc->central);
    if (first) {
        arc->others = other_forces(arc);
        arc->gradient = perturbation_gradient(arc);
    }
    tb_lanes before[3];
    memcpy(before, arc->value + 3, sizeof before);
    if (!tb_arc_picard(arc, least_change)) {
        return NAN;
    }
    return kernels->orbit->distance(before, arc->value + 3) / tb_arc_speed(arc);
}

/* The most that a pass can change, as a share of what the one before did. */
static double most_contraction(const tb_orbit_arc *arc)
{
    const double h = fabs(arc->h);
    return tb_min(h * (h * arc->gradient / 6 + 2 * arc->others.peak / tb_arc_speed(arc)), 1);
}

/* The first pass only places the nodes for the second, and the field's high degrees hardly move
 * them. The forces' sizes are still those of the step before. */
static unsigned first_degree(const tb_orbit_arc *arc, double allowed)
{
    const double turn =
        fabs(arc->h) * sqrt(tb_arc_circular_rate2(arc, arc->distance * arc->distance));
    if (arc->guessed_well || arc->gradient == 0) {
        return tb_arc_whole_degree(arc);
    }
    return tb_field_spectrum_cut(&arc->spectrum, arc->distance, arc->sweep,
                                 allowed / (most_contraction(arc) * turn));
}

/* Returns the passes taken, or 0 if they do not converge. */
static unsigned iterate(tb_orbit_arc *arc)
{
    const double allowed = residual_share * arc->tolerance;
    const double least_change = tb_max(allowed, 4 * DBL_EPSILON) * sqrt(tb_square_of(arc->start));
    double before = NAN;
    for (unsigned pass = 1; pass <= MOST_PASSES; pass++) {
        const unsigned degree = pass == 1 ? first_degree(arc, allowed) : tb_arc_whole_degree(arc);
        const bool whole = degree == tb_arc_whole_degree(arc);
        const double change = correct(arc, least_change, degree, whole && isnan(before));
        if (isnan(change)) {
            return 0;
        }
        const double bound = most_contraction(arc);
        const double contraction =
            isnan(before) ? bound : tb_clamp(change / before, least_of_bound * bound, 1);
        if (whole && (change * contraction <= tb_max(allowed, tb_arc_rounding(arc) / 8) ||
                      change <= tb_arc_rounding(arc))) {
            return pass;
        }
        before = whole ? change : NAN;
    }
    return 0;
}

void tb_arc_change(double *change, const tb_orbit_arc *arc, const tb_rule *rule,
                   const tb_lanes *acceleration)
{
    static const double none[3];
    tb_lanes lever;
    for (int l = 0; l < TB_LANES; l++) {
        lever.at[l] = rule->weight.at[l] * (1 - rule->time.at[l]);
    }
    arc->kernels->collocation->total(change, &lever, none, acceleration, 3);
    arc->kernels->collocation->total(change + 3, &rule->weight, none, acceleration, 3);
    for (int i = 0; i < 3; i++) {
        change[i] = arc->h * (arc->start[3 + i] + arc->h * change[i]);
        change[3 + i] *= arc->h;
    }
}

tb_arc_outcome tb_orbit_arc_solve(tb_orbit_arc *arc, double backstep)
{
    const unsigned passes = iterate(arc);
    if (passes == 0) {
        memset(arc->last_perturbation, 0, sizeof arc->last_perturbation);
        return (tb_arc_outcome){NAN, 0};
    }
    double change[TB_ORBIT_STATES];
    tb_arc_change(change, arc, &tb_gauss, arc->acceleration);
    for (int i = 0; i < TB_ORBIT_STATES; i++) {
        arc->end[i] = arc->start[i] + change[i];
    }
    const double error = tb_arc_error(arc, change, backstep);
    for (int i = 0; i < 3 && error <= arc->tolerance; i++) {
        arc->last_perturbation[i] = arc->perturbation[i].at[TB_LANES - 1];
    }
    return (tb_arc_outcome){error, (double)USUAL_PASSES / passes};
}

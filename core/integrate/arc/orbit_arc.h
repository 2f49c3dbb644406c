/* One step of an orbit, by collocation at the Gauss nodes, from values of the forces alone.
 *
 * Picard iteration runs on the central body's point mass and J2, with the rest of the acceleration
 * held at its last values. So the whole tape is evaluated about twice a step, and once more at the
 * Lobatto nodes if the error is in doubt.
 *
 * The tape has a central body. Its inputs are the six states, time, and numbers that stay as they
 * are. Its roots are the six rates, and then any surfaces' expressions. */
#pragma once

#include "integrate/arc/field_spectrum.h"
#include "integrate/arc/stages.h"

/* The share of the room for growth that the next step may take. */
static const double tb_arc_safety = 0.95;

typedef struct {
    tb_lanes central[3], perturbation[3], acceleration[3]; /* at the nodes of the step in hand */

    const tb_tape *tape;
    const tb_kernels *kernels;
    double tolerance;
    tb_field_spectrum spectrum;
    tb_stages stages;

    /* The step in hand. */
    double start[TB_ORBIT_STATES + 1]; /* with the time */
    double h;                          /* signed */
    double distance;                   /* the least from the centre */
    double sweep;                      /* radians over the body, at the fastest rate */
    tb_lanes *value;                   /* [slot]: at the Gauss nodes */
    tb_lanes *scratch;                 /* [slot]: the same steady values; otherwise workspace */
    bool near_circular;                /* the distance hardly changes */
    bool guessed_well;                 /* the perturbation is nearly known before the first pass */
    double gradient;                   /* a bound on the perturbation's, by position */
    tb_spectrum others;                /* of drag, radiation and thrust */
    double end[TB_ORBIT_STATES], end_acceleration[3];

    /* Of the steps before. */
    double last_perturbation[3]; /* at the end of the last */
    unsigned unmeasured;         /* in a row, whose error was only estimated */
    bool estimate_failed;
    double work; /* since it was made, as tb_orbit_arc_work counts it */
} tb_orbit_arc;

double tb_orbit_arc_bytes(const tb_tape *tape);
/* Roughly the vector multiply-adds of one evaluation of all forces. */
double tb_orbit_arc_work(const tb_tape *tape);
/* `tolerance` is the relative error allowed in a step, and steps suit maps of that order. NULL
 * without memory. */
tb_orbit_arc *tb_orbit_arc_create(tb_arena *arena, const tb_tape *tape, const tb_kernels *kernels,
                                  double tolerance, unsigned order);

/* Forgets earlier steps, so that no trajectory's digits depend on another's. */
void tb_orbit_arc_restart(tb_orbit_arc *arc);
/* Takes the inputs after time from inputs[input]. */
void tb_orbit_arc_bind(tb_orbit_arc *arc, const double *inputs);
/* A length for the first step from those six states. */
double tb_orbit_arc_first_step(const tb_orbit_arc *arc, const double *states);

/* Predicts a rough arc from start[the states, then time], without evaluating the tape. Returns the
 * factor by which the step could be longer; below 1 it is too long. */
double tb_orbit_arc_predict(tb_orbit_arc *arc, const double *start, double h);
/* Whether the arc last predicted may come near the ground. */
bool tb_orbit_arc_is_low(const tb_orbit_arc *arc);
/* The time in which drag, radiation and thrust, as last solved, would change the whole velocity. */
double tb_orbit_arc_force_time(const tb_orbit_arc *arc);
/* Predicts it from the arc just solved, at nearly the same length. False if that diverges. */
bool tb_orbit_arc_trim(tb_orbit_arc *arc, double h);
/* Evaluates what depends on time alone, which the two below need after each prediction. */
void tb_orbit_arc_set_times(tb_orbit_arc *arc);
/* Evaluates the surfaces at the nodes. */
void tb_orbit_arc_evaluate_surfaces(tb_orbit_arc *arc);

typedef struct {
    double error;  /* relative; NaN if the iteration failed or the forces are not finite */
    double growth; /* the factor that the iteration's effort allows on the step */
} tb_arc_outcome;

/* Solves the predicted arc under all forces, and fills its end. The end's acceleration is good
 * enough to go back by that share of the step. */
tb_arc_outcome tb_orbit_arc_solve(tb_orbit_arc *arc, double backstep);

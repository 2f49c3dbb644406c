/* The inside of a flow: what the stages of one step share. In order, the stages are nominal.c,
 * transition.c (its linearisation) and degrees.c (the map). At order 1, variations.c may stand for
 * the last two. error_control.c checks each at once, so a bad step is dropped early. */
#pragma once

#include "integrate/arc/orbit_arc.h"
#include "integrate/flow/flow.h"
#include "jet/rounding.h"

#include <float.h>

/* Relative: what rounding leaves in a sum over the nodes. */
static const double tb_quadrature_rounding = 4 * DBL_EPSILON;

enum {
    TB_MOST_SWEEPS = 44, /* of a Picard iteration */
    TB_CHUNK = 12,       /* monomials solved together, few enough for the first cache */
};

/* The structure of a linear system x' = matrix x. */
typedef struct {
    tb_pattern pattern;
    double *strength; /* [entry]: its magnitude per unit of time */
    uint32_t *order;  /* [row]: positions last */
    tb_equation *equations;
    size_t equation_count;
} tb_linear_system;

/* A fixed pseudo-random mixture of each degree's monomials, checked in place of them all. */
typedef struct {
    double *weight; /* [monomial] */
    double *sizes;  /* [degree][input]: the mixture's, on this step */
    tb_rounding rounding;
    unsigned rounded; /* the degrees, from 0, that `rounding` holds for this step */
} tb_probe;

struct tb_flow {
    const tb_algebra *algebra;
    const tb_kernels *kernels;
    const tb_seed *seed;
    tb_jet jet;
    size_t n, terms;
    double tolerance;
    bool *fixed, *varying; /* [slot]: an operation on time alone; any other */
    bool any_fixed;
    bool direct;         /* the map is linear, and its columns are integrated without phi */
    tb_orbit_arc *orbit; /* solves the nominal if the tape has a central body; otherwise NULL */
    tb_flow_callback *on_low_altitude; /* or NULL */
    void *user;

    double *map, *next;    /* at the start and the end of the step, as tb_flow_map */
    double proposal;       /* the length of the next step */
    double ideal;          /* the length that would have suited the last one, or 0 */
    bool retrying;         /* the last one was rejected */
    double steps;          /* since the start */
    double earlier;        /* steps before that */
    double rejected;       /* among both */
    double worst_rounding; /* as tb_flow_rounding */
    double *recent;        /* [row]: as tb_flow_sizes */

    /* The step in hand. */
    double h;        /* signed */
    double distance; /* from its start to the next time asked for */
    double error;    /* the worst estimate so far, over the tolerance */
    double rounding; /* the nominal's relative error that was put down to rounding */
    double growth;   /* the most that h may be scaled by next, for reasons other than error */
    double singularity_ratio; /* the nominal's tb_singularity_step_ratio; 0 for an orbit */
    double roughness[TB_MAX_ORDER + 1]; /* [degree]: as tb_field_spectrum_roughness gives it */

    tb_linear_system jacobian;
    tb_linear_system adjoint; /* its negative transpose */
    uint32_t *adjoint_entry;  /* [entry of the adjoint]: the Jacobian's */
    tb_lanes *phi;     /* [column][row]: from the step's start; if `direct`, the columns in hand */
    tb_lanes *inverse; /* [column][row] */
    double *phi_end;   /* [column][row] */
    tb_probe probes[TB_PROBES];
    tb_linear_problem linear; /* h times the Jacobian or the adjoint, less its zero entries */

    /* Workspace. */
    tb_lanes *rate;                         /* [probe][state] */
    tb_lanes *check;                        /* [slot]: values at the Lobatto nodes */
    tb_lanes *beside;                       /* [slot]: values a rounding error away in time */
    tb_lanes *chunk;                        /* [state][TB_CHUNK], or the rates of columns */
    tb_forcing *forcing;                    /* [state] */
    double *column_start, *column_absolute; /* [column][state] */
    tb_lanes *gain;        /* [forced state][state]: h times the inverse, times the root's weight */
    tb_addend *addends;    /* [2][state][state] */
    size_t *addend_counts; /* [2][state] */
    double *pulled_back;   /* [state][monomial]: the map's end, before phi_end is applied */
    tb_spectrum *spectra;  /* [state] */
    double *start, *end, *scale, *noise; /* [state] */
    double *size;                        /* [input] */
    tb_peaks *peaks;                     /* [state] */
    double *balance;                     /* [variable] */
};

/* Each stage returns false if the step must be taken again, shorter. */

/* Solves the nominal arc, fills next's constants, and leaves the jet linearised on it. */
bool tb_step_nominal(tb_flow *flow);
/* Fills start[the states, then time] with the nominal where the step starts. */
void tb_step_read_start(const tb_flow *flow, double *start);
/* Linearises the jet at its present values, and measures the Jacobian's strengths. */
void tb_step_linearise(tb_flow *flow);
/* False if the checked arc meets a point where the dynamics are not smooth (smoothness.c). */
bool tb_step_is_smooth(tb_flow *flow);
/* The rounding error to allow in a state's nominal change over the step. */
double tb_step_rate_noise(const tb_flow *flow, size_t state);
/* Finds phi, its end value and its inverse. */
bool tb_step_transition(tb_flow *flow);
/* Fills the rest of next. */
bool tb_step_degrees(tb_flow *flow);
/* Does the work of the last two for a `direct` flow. */
bool tb_step_variations(tb_flow *flow);

/* Fills flow->linear with the Jacobian's equations or the adjoint's, unforced. */
void tb_step_load_system(tb_flow *flow, const tb_linear_system *system);
/* Solves them from flow->column_start for x[column][state], leaving the rates in flow->chunk. */
bool tb_step_solve_columns(tb_flow *flow, const tb_linear_system *system, tb_lanes *x,
                           size_t count);
/* Checks one of the Jacobian's columns, and fills end[state]. `variable` is the one whose forcing
 * it has, or TB_ABSENT. */
bool tb_step_end_column(tb_flow *flow, double *end, size_t column, uint32_t variable);

/* A Picard iteration of the system. The arrays are borrowed, and may be filled later. */
tb_iteration tb_step_iteration(const tb_flow *flow, const tb_linear_system *system,
                               const double *start, const double *absolute);
/* Notes the effort that an iteration took. False if it did not converge, which 0 stands for. */
bool tb_step_note_sweeps(tb_flow *flow, unsigned sweeps);
/* Notes a relative error. False if the step is now too inaccurate, or the error is NaN. */
bool tb_step_note_error(tb_flow *flow, double error);
/* Rejects the step, to be tried again at that fraction of its length. Returns false. */
bool tb_step_reject(tb_flow *flow, double fraction);

/* Fills flow->scale: what each state's error is measured against. It is the state's own size, or
 * a small part of what the others would leak into it within the step, whichever is more. That
 * keeps it free of units, and lets a state be at rest. */
void tb_step_scales(tb_flow *flow, const tb_linear_system *system, const double *size);
/* Fills flow->spectra, size[state] and flow->scale for rate[state], the integrands of something
 * that starts the step as start[state] and is known to get as large as end[state]. */
void tb_step_measure(tb_flow *flow, double *size, const tb_lanes *rate, const double *start,
                     const double *end);

typedef struct {
    double error;      /* relative; NaN if an integrand is not finite */
    bool may_be_noise; /* so that an allowance for rounding could change the step */
} tb_spectral_error;

/* Of that degree's integrands, by flow->spectra, against flow->scale. `noise` is each state's
 * allowance for rounding, or NULL. */
tb_spectral_error tb_step_spectral_error(const tb_flow *flow, unsigned degree, const double *noise);

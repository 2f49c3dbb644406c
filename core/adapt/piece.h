/* A piece: a part of the inputs' domain, with a map about its own mean, that map's moments there,
 * and a measure of what the map leaves out. */
#pragma once

#include "adapt/residual.h"
#include "integrate/expansion/expansion.h"

typedef struct tb_piece {
    tb_arena arena;
    double weight; /* its probability */
    tb_seed seed;
    double *centre; /* [variable]: its mean less the whole's, in the variables' units */
    tb_measure measure;
    tb_expansion expansion;
    tb_moments *moments; /* [point]; each mean is measured from the map's constant */
    tb_residuals residuals;
    bool indivisible; /* it has proved impossible to divide */
} tb_piece;

/* What the pieces of one run share. */
typedef struct {
    const tb_moment_request *request;
    const tb_kernels *kernels;
    tb_tracker *tracker;
    tb_table_set table_set;
    tb_seed seed;         /* at the mean of the whole */
    tb_schedule schedule; /* from there */
    bool keeps_states;    /* a single map does, for a control variate */
    double work;          /* spent so far, as tb_piece_work counts it */
    double steps;         /* that the last flow took */
    double probe_work;    /* of the real trajectories beside the last map; part of `work` */
    tb_work counts;
    double flow_ms, moments_ms, error_ms;
} tb_workspace;

/* What a finished piece holds, and what making one needs besides. */
double tb_piece_bytes(const tb_moment_request *request, unsigned order);
double tb_piece_scratch_bytes(const tb_moment_request *request, unsigned order);
/* Roughly the vector multiply-adds in making a piece whose flow takes that many steps. */
double tb_piece_work(const tb_moment_request *request, unsigned order, double steps);

/* Makes the piece for `inputs`, which are borrowed: a part of `parent` with that share of it, or
 * with no parent the whole. Release it with tb_piece_free. */
tb_status tb_piece_create(tb_piece **piece, tb_workspace *workspace, tb_expander *expander,
                          const tb_inputs *inputs, const tb_piece *parent, double share,
                          tb_error *error);
void tb_piece_free(tb_piece *piece);

/* Of its variables, in their units, packed. */
void tb_piece_covariance(double *covariance, const tb_piece *piece);

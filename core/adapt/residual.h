/* What a map leaves out of the real flow, on average over its inputs, and the error of the moments
 * that follows. docs/accuracy.md gives the reasoning. */
#pragma once

#include "adapt/request.h"
#include "integrate/expansion/expansion.h"
#include "moments/central.h"

/* r is the real output less the map's; d is how many of its own deviations the map's farthest
 * output is from its mean. */
typedef struct {
    double mean, spread; /* the real output's: the map's, unless that is plainly off */
    double map_spread;
    double absolute; /* E|r| */
    double weighted; /* E|r| d */
    double square;   /* E r^2 */
    double drift;    /* the nominal's own residual, which comes from the integration */
} tb_residual;

typedef struct {
    tb_residual *outputs; /* [point][output] */
    double *direction;    /* [input]: where to divide the inputs, among those that can be */
    double divisible;     /* those inputs' share in the map's nonlinearity */
    double work;          /* of the real trajectories, as tb_ensemble_work counts it */
} tb_residuals;

double tb_residuals_bytes(const tb_moment_request *request, unsigned order);

/* Integrates real trajectories beside the map, whose moments[point] are given. */
tb_status tb_residuals_measure(tb_residuals *residuals, tb_arena *arena, tb_arena *scratch,
                               const tb_expansion *expansion, const tb_measure *measure,
                               const tb_moments *moments, const tb_moment_request *request,
                               tb_error *error);

/* The share of one map in a point's error, before its probability. `whole` is each output's mean
 * and spread over all maps. */
tb_error_estimate tb_residual_error(const tb_residual *part, const tb_residual *whole,
                                    size_t outputs, bool with_drift);

/* A gravity field as a spacecraft feels it: degree n is a wave of about n cycles a revolution, and
 * each derivative of the flow makes it about n times stronger.
 *
 * Gauss nodes integrate a wave long after they have ceased to resolve it, so no estimate from their
 * values can find the longest step. The field's own spectrum gives it beforehand. */
#pragma once

#include "base/arena.h"
#include "poly/harmonics.h"

typedef struct {
    const tb_harmonics *field; /* or NULL */
    unsigned order;
    double *log_size;   /* [n]: of that degree's pull at the reference radius, over the tolerance */
    double *log_cycles; /* [n] */
} tb_field_spectrum;

/* For maps of that order, or with 0 for a trajectory alone. False without memory. */
bool tb_field_spectrum_init(tb_field_spectrum *spectrum, tb_arena *arena, const tb_harmonics *field,
                            unsigned order, double tolerance);

/* The most radians that one step at that distance may sweep over the body; may be infinite. */
double tb_field_spectrum_longest_sweep(const tb_field_spectrum *spectrum, double distance);

/* Fills roughness[degree], from 0 to the order, with the share of a degree's integrand that the
 * field may leave in the last Legendre coefficients of a step that sweeps that angle. */
void tb_field_spectrum_roughness(double *roughness, const tb_field_spectrum *spectrum,
                                 double distance, double sweep);

/* The lowest degree at which the field may be cut, if a step of that sweep may miss that share of
 * the point mass's impulse. */
unsigned tb_field_spectrum_cut(const tb_field_spectrum *spectrum, double distance, double sweep,
                               double share);

/* What all polynomials of a run share. */
#pragma once

#include "base/tracker.h"
#include "kernels/kernels.h"

typedef struct {
    tb_basis basis;
    tb_factors factors;
    const tb_kernels *kernels;
    tb_tracker *tracker;
} tb_algebra;

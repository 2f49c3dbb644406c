/* Whitening: a covariance as a loading on independent standard inputs. */
#pragma once

#include "base/arena.h"

#include <tensorbit/status.h>

enum { TB_MAX_COVARIANCE_SIZE = 512 };

typedef struct {
    double *loading; /* [size][rank]: times its transpose, the covariance; triangular but for the
                        order of rows */
    size_t rank;
    double repair; /* the largest change made to a correlation; 0 if no more than a double's
                      rounding */
} tb_whitening;

/* covariance[size][size] is between the quantities `names`, and size is at most
 * TB_MAX_COVARIANCE_SIZE. The loading lives in `arena`. A fault has an empty place. */
tb_status tb_whiten(tb_whitening *whitening, tb_arena *arena, const double *covariance,
                    const char *const *names, size_t size, tb_error *error);

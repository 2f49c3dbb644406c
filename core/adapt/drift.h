/* The error of the integration itself: how far a map's constant terms are from a real trajectory.
 */
#pragma once

#include "adapt/piece.h"

typedef struct {
    double share; /* of the output's scale */
    double size, time;
    size_t output;
} tb_drift;

/* The worst over all points and outputs of the piece about the mean. `work` is what the maps took.
 */
tb_status tb_drift_find(tb_drift *worst, const tb_piece *root, double work, tb_error *error);

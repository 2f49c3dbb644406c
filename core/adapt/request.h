/* What a map, or a sample, is made for. */
#pragma once

#include "system/system.h"

/* The moments of a system's outputs, under the distribution of its variables. Both are borrowed. */
typedef struct {
    const tb_system *system;
    const tb_variables *variables;
    unsigned moments; /* the highest */
    double accuracy;  /* or 0 at a fixed order */
} tb_moment_request;

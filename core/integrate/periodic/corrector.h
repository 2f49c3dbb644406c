/* Moves the nodes of a shooting until its arcs join. */
#pragma once

#include "integrate/periodic/cyclic_qr.h"
#include "integrate/periodic/shooting.h"

typedef struct {
    bool keep_zeros; /* the guess's exact zeros are not unknowns */
    double damping;  /* per unit of gap: more is slower, and surer far from the orbit */
} tb_strategy;

typedef struct {
    tb_shooting *shooting;
    tb_cyclic_qr qr;
    tb_strategy strategy;
    double *step, *best, *held; /* [arc][state] */
    double gap;                 /* the largest scaled gap of the nodes last accepted */
} tb_corrector;

double tb_corrector_bytes(size_t n);
/* False without memory. */
bool tb_corrector_init(tb_corrector *corrector, tb_arena *arena, tb_shooting *shooting);
/* Closes the orbit, with its first node as near the guess as may be. False if it stays open. */
bool tb_corrector_run(tb_corrector *corrector, tb_strategy strategy);

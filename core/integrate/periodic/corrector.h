/* Moves the nodes of a shooting until its arcs join. */
#ifndef TB_PERIODIC_CORRECTOR_H
#define TB_PERIODIC_CORRECTOR_H

#include "integrate/periodic/ring.h"
#include "integrate/periodic/shooting.h"

typedef struct {
    bool keep_zeros; /* the guess's exact zeros are not unknowns */
    double damping;  /* per unit of gap: more is slower, and surer far from the orbit */
} tb_tactic;

typedef struct {
    tb_shooting *shooting;
    tb_ring ring;
    tb_tactic tactic;
    double *step, *best, *held; /* [arc][state] */
    double gap;                 /* the largest scaled gap of the nodes last settled on */
} tb_corrector;

double tb_corrector_bytes(size_t n);
/* False without memory. */
bool tb_corrector_init(tb_corrector *corrector, tb_arena *arena, tb_shooting *shooting);
/* Closes the orbit, with its first node as near the guess as may be. False if it stays open. */
bool tb_corrector_run(tb_corrector *corrector, tb_tactic tactic);

#endif

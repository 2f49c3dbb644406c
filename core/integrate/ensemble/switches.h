/* A stepper's switches and floor: each lane's step ends where the first of them falls. */
#ifndef TB_ENSEMBLE_SWITCHES_H
#define TB_ENSEMBLE_SWITCHES_H

#include "integrate/ensemble/stepper.h"

/* At the start: applies the initial map, and sets the modes. */
void tb_switches_start(tb_stepper *stepper);
/* Cuts the step in hand, and notes in `switched` what each lane will meet at its end. */
void tb_switches_cut(tb_stepper *stepper);
/* At the step's end: changes the modes, and applies the jumps. */
void tb_switches_apply(tb_stepper *stepper);

#endif

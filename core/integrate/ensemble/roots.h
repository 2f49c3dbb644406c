/* The roots of an event's expression along a stepper's trajectories, step by step. They are
 * isolated on the step's polynomial, so any number within one step are all found. */
#pragma once

#include "integrate/ensemble/stepper.h"

typedef struct {
    int lane;
    double at; /* within the step, as for tb_stepper_states */
    double time;
    int rate; /* its sign in physical time; 0 where the expression touches or flattens at zero */
} tb_root;

typedef struct {
    uint32_t root; /* of the tape */
    void (*found)(void *user, const tb_root *root);
    void *user;
    /* The expression's last sign in each lane. Zero them at the start: one stays 0, and nothing is
     * reported, until the expression has left zero by more than rounding. */
    int side[TB_LANES];
} tb_root_finder;

/* Reports the roots of the step in hand, each active lane's in the order met. */
void tb_find_roots(tb_root_finder *finder, const tb_stepper *stepper);

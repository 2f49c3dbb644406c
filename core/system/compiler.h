/* What the stages of tb_system_compile share. */
#pragma once

#include "system/extras.h"
#include "system/system.h"

typedef struct {
    tb_system *system;
    tb_arena *arena;
    const tb_problem *problem;
    struct tb_dynamics_extras extras; /* zero if there are none */
    tb_tape_source source;
    tb_motion *motion; /* [input] */
    uint32_t delay_symbol;
    uint32_t *roots; /* the nodes of the ODE's roots */
} tb_compiler;

/* Parses and lowers the equations, and all of the extras but their views. */
tb_status tb_compile_dynamics(tb_compiler *c, tb_error *error);
/* Then the event and the outputs, in the names that users see. */
tb_status tb_compile_outputs(tb_compiler *c, tb_error *error);

/* Once the event's root is in place: the ODE's and the crossing's tapes. */
tb_status tb_compile_surfaces(tb_compiler *c, tb_error *error);
/* Lowers nodes on the system's inputs. Time moves wherever each trajectory has its own. */
tb_status tb_compile_shape(tb_compiler *c, tb_shape *shape, const uint32_t *roots, uint32_t count,
                           bool time_moves, tb_error *error);

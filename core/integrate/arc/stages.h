/* The stages in which an orbit's tape is evaluated: what stays as it is, what depends on time
 * alone, the forces, and the surfaces. An operation that a zero input switches off is in none.
 *
 * The tape's inputs are the six states, time, and numbers that stay as they are. Its roots are the
 * six rates, and then any surfaces' expressions. */
#pragma once

#include "kernels/kernels.h"

enum {
    TB_ORBIT_STATES = 6,
    TB_KEPT_CHOICES = 4, /* sunlight, penumbra and umbra recur, and leave one for a burn */
};

/* For one pattern of zeros among the steady slots. */
typedef struct {
    bool *zero; /* [slot] */
    tb_slot_list switched_off, of_time, of_forces, of_surfaces;
} tb_stage_choice;

typedef struct {
    const tb_tape *tape;
    const tb_kernels *kernels;
    unsigned char *kind; /* [slot]: what it depends on */
    tb_term *terms[3];   /* that tb_stages_sum_plain adds */
    uint32_t term_count[3];
    tb_slot_list steady;
    const tb_stage_choice *now; /* as last bound */

    tb_stage_choice choices[TB_KEPT_CHOICES];
    size_t choices_made;
    unsigned char *uses; /* [slot]: workspace */
} tb_stages;

double tb_stages_bytes(const tb_tape *tape);
/* False without memory. */
bool tb_stages_init(tb_stages *stages, tb_arena *arena, const tb_tape *tape,
                    const tb_kernels *kernels);

/* Takes the inputs after time from inputs[input], and fills every slot that no later stage does,
 * both in value[slot] and in copy[slot]. */
void tb_stages_bind(tb_stages *stages, tb_lanes *value, tb_lanes *copy, const double *inputs);

static inline void tb_stages_run(const tb_stages *stages, tb_lanes *value, tb_slot_list stage)
{
    stages->kernels->tape->evaluate_listed(stages->tape, value, stage, TB_MAX_GRAVITY_DEGREE);
}

/* Fills out[axis] with the acceleration less its native attraction and its terms in time alone.
 * That leaves the point mass, drag, radiation and thrust. */
void tb_stages_sum_plain(const tb_stages *stages, tb_lanes *out, const tb_lanes *value);

/* The forces that a problem may name. docs/forces.md gives the models and their sources. */
#ifndef TB_FORCES_FORCE_H
#define TB_FORCES_FORCE_H

#include "astro/forces/environment.h"

typedef struct {
    tb_force_info info;
    /* Whether it can act about that dated centre. NULL for all. */
    bool (*suits)(const tb_body_model *centre);
    /* Defines the vector `out`, in km/s^2, from its parameters, mu, t, _r, _v, _r2 (the square of
     * the distance), _mass if it uses that, and about a centre with a ground _altitude (km) and
     * _pole (its axis at the start). It must stay smooth down to an altitude of -30 km. */
    void (*write)(tb_environment *environment, const char *out);
    bool changes_period; /* steadily, so that energy does not tell how far an orbit has run ahead */
} tb_force;

/* Forces are summed in this order, whatever the problem's. Add at the end. */
#define TB_FORCES(ROW)                                                                             \
    ROW(tb_drag)                                                                                   \
    ROW(tb_radiation)

#define TB_DECLARE_FORCE(name) extern const tb_force name;
TB_FORCES(TB_DECLARE_FORCE)

/* Refuses the orbit's names of third bodies and forces unless all can act about its centre. */
void tb_check_force_names(const tb_environment *environment);
/* The next of the forces that act, with `*row` 0 at first. NULL after the last. */
const tb_force *tb_next_force(const tb_environment *environment, size_t *row);
bool tb_third_body_acts(const tb_environment *environment, const tb_body_model *body);

#endif

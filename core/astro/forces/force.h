/* Gravity, and the forces that a problem may name. docs/forces.md gives the models and their
 * sources. */
#pragma once

#include "astro/ephemeris/fit.h"

/* What the writers of forces, manoeuvres and views share. It notes what their text uses of the
 * ephemeris, which is fitted last. */
typedef struct {
    tb_builder *builder;
    const tb_orbit *orbit;
    const tb_body_model *centre;
    tb_rotation rotation;         /* the centre's, at the start */
    tb_ephemeris_request request; /* with the span of the problem's points */
    bool uses_orientation;        /* the Earth's */
} tb_environment;

static const tb_kinematics tb_integrated = {"_r", "_v"};

/* As tb_write_axes, for any frame that suits the centre. */
tb_axes tb_environment_axes(tb_environment *environment, const char *name, tb_frame frame,
                            double held, tb_kinematics along);
/* The name of the vector from a dated centre to the body, in km. */
const char *tb_environment_position(tb_environment *environment, const tb_body_model *body);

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

/* Reads a name such as C_2_0. False for any other, or with needless zeros. */
bool tb_read_harmonic_name(tb_builder *builder, const char *name, unsigned *n, unsigned *m);

/* J2 times the square of the field's radius, in km^2; 0 below degree 2. */
double tb_oblateness(const tb_orbit *orbit);

/* Returns the signed text of the pull of the field, less its point mass, and of the third bodies,
 * or "". A coefficient is a parameter, such as C_2_0, if the builder has one of that name.
 * `*series` is the field's, if there is one, and lasts as long as the builder. */
const char *tb_write_gravity(tb_environment *environment, const tb_harmonics **series);

/* The inside of tb_orbit_problem_create. The states are integrated in the centre's
 * inertial frame; the user's frames are reached by the initial map and by views. */
#pragma once

#include "astro/forces/force.h"

struct tb_orbit_problem {
    tb_arena arena;
    tb_builder builder;
    const tb_problem *base;
    tb_orbit orbit; /* with its frames and its field filled in */
    tb_problem problem;
    struct tb_dynamics_extras extras;
    tb_environment environment;
    bool keeps_period; /* so that a trajectory's energy tells how far it has drifted */
    tb_ephemeris ephemeris;
    double given[6];  /* the problem's state: zeros if elements stand for it */
    tb_axes job_axes; /* of the state's frame, at the start */
    tb_kinematics initial;
};

/* The stages, in order. The first two define nothing that tb_builder_evaluate cannot take. */

/* The initial map, and the check that elements asked for as outputs exist. */
void tb_orbit_write_start(tb_orbit_problem *built);
/* The sources, with those in another frame, or scaled by sigmas, turned onto the quantities. */
void tb_orbit_write_sources(tb_orbit_problem *built);
/* The equations and the impact surface. */
void tb_orbit_write_motion(tb_orbit_problem *built);
/* For those: brings each manoeuvre's parameters and switches, and defines the vector _thrust and,
 * if there is a parameter `mass`, _mass. That mass is the one at `start`. */
void tb_write_manoeuvres(tb_environment *environment, double start);
/* What outputs and events mean by x, a, altitude and so on. */
void tb_orbit_write_views(tb_orbit_problem *built);

/* Makes a parameter of each harmonic that the problem names. It comes before all the stages. */
void tb_orbit_offer_harmonics(tb_orbit_problem *built);
/* The frame in which elements are given as outputs: the first of the output's frame, the state's
 * and the integration's that neither spins nor follows the orbit. */
tb_frame tb_orbit_element_frame(const tb_orbit_problem *built);
/* Whether an element's name is free for its view, rather than the user's own. */
bool tb_orbit_shows(const tb_orbit_problem *built, const char *name);

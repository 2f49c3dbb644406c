/* Problems under real forces. Units are km, s, kg, m^2 and degrees; t counts SI seconds from the
 * epoch. docs/orbits.md lists the parameters and the outputs that each part brings. */
#ifndef TENSORBIT_ORBIT_H
#define TENSORBIT_ORBIT_H

#include <tensorbit/cache.h>
#include <tensorbit/epoch.h>
#include <tensorbit/gravity.h>
#include <tensorbit/problem.h>

/* Any other centre has no fixed number: find it by its name with tb_body_describe. */
typedef enum { TB_EARTH, TB_SMALL_BODY } tb_body;

typedef enum {
    TB_JOB_FRAME, /* whichever the state is in; for the state itself, GCRF or INERTIAL */
    /* About the Earth. Those of date turn with t. */
    TB_GCRF,
    TB_EME2000,
    TB_ITRF,
    TB_TEME,
    TB_TOD,
    TB_MOD,
    /* About a small body, with z along its spin. */
    TB_INERTIAL,
    TB_BODY,
    /* Along the nominal orbit. The first two have frozen axes: velocities are only turned. */
    TB_RTN,
    TB_TNW,
    TB_RTN_ROTATING,
} tb_frame;

/* Static text. */
const char *tb_frame_name(tb_frame frame);
/* In any case, and by the other names that messages use, such as RSW, J2000 or ITRF2014. */
bool tb_frame_find(tb_frame *frame, const char *name);

/* A parameter that a body or a force brings. A list of them ends with a NULL name. */
typedef struct {
    const char *name;
    double value;        /* unless the problem gives one; NaN if it must */
    const char *meaning; /* with its unit, for messages */
    bool nonnegative;
} tb_parameter_info;

typedef struct {
    const char *name;   /* as a job's model */
    const char *centre; /* as results and CCSDS messages name it */
    const char *description;
    tb_frame frame;           /* of the integration, and the default */
    bool is_dated;            /* whether it has an epoch, and so third bodies and forces */
    unsigned built_in_degree; /* of the field that it has when given none */
    const tb_parameter_info *parameters; /* or NULL */
} tb_body_info;

typedef struct {
    const char *name;
    const char *alias;                   /* that a job may use, or NULL */
    bool uses_mass;                      /* the parameter `mass` */
    const tb_parameter_info *parameters; /* or NULL */
} tb_force_info;

/* The centres, numbered from 0, in static storage. NULL past the last. */
const tb_body_info *tb_body_describe(tb_body body);
/* What may act about a centre, numbered from 0. Past the last, the name is NULL. */
tb_force_info tb_third_body_describe(tb_body centre, size_t index);
tb_force_info tb_force_describe(tb_body centre, size_t index);

/* Faults are placed at /manoeuvres/I. */
typedef struct {
    const char *name; /* starts its parameters' names; default burn1, burn2, ... */
    double time;      /* of ignition */
    double duration;  /* 0 for an impulse; otherwise the thrust is constant in `frame` */
    double delta_v[3];
    double delta_mass; /* of either sign: mass is only lost */
    tb_frame frame;
} tb_manoeuvre;

/* More about one of the problem's sources. */
typedef struct {
    tb_frame frame; /* in which its names x to vz are meant */
    bool by_sigma;  /* multiply each draw by the field's own sigma for that name */
} tb_source_setting;

/* All pointers are borrowed. Zero-initialise. */
typedef struct {
    tb_body body;

    /* /dynamics/gravity. With no field the Earth has a few built-in terms, and a small body is a
     * point mass. A parameter mu overrides the field's. */
    const tb_gravity_field *field;
    unsigned degree, order;

    /* For a dated body alone. A switch is the same as its name in the lists below. */
    tb_epoch epoch;
    const tb_orientation *orientation; /* or NULL */
    const tb_leap_seconds *leap_seconds;
    bool sun, moon, drag, radiation;

    tb_frame frame, output_frame; /* /frame, /output_frame */
    /* /elements: a Keplerian or an equinoctial set, in place of the problem's state. */
    const tb_parameter *elements;
    size_t element_count;
    const tb_manoeuvre *manoeuvres;
    size_t manoeuvre_count;
    const tb_source_setting *source_settings; /* one per source, or NULL */

    tb_cache *cache; /* or NULL: for tables and fits that other problems may share */

    /* /dynamics/third_bodies and /dynamics/forces, by name and in any order. */
    const char *const *third_bodies, *const *forces;
    size_t third_body_count, force_count;
} tb_orbit;

/* The degree of the Earth's built-in field. */
enum { TB_BUILT_IN_DEGREE = 4 };

typedef struct tb_orbit_problem tb_orbit_problem;

/* Writes the dynamics for `base`, of whose own only the definitions are read, and whose state is x,
 * y, z, vx, vy, vz in the orbit's frame. Both arguments are borrowed until the result is freed. */
tb_status tb_orbit_problem_create(tb_orbit_problem **built, const tb_problem *base,
                                  const tb_orbit *orbit, tb_error *error);
/* For tb_plan_create. */
const tb_problem *tb_orbit_problem_get(const tb_orbit_problem *built);
void tb_orbit_problem_free(tb_orbit_problem *built);

#endif

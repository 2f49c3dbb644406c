/* Bodies, as centres and as third bodies. What a body lacks is zero or NULL. Lengths are in km. */
#pragma once

#include "astro/frames/axes.h"

typedef struct {
    double pole[3]; /* a unit vector in the integration's axes */
    double rate;    /* rad/s */
} tb_rotation;

typedef struct {
    tb_body_info info; /* of one that cannot be a centre, the name alone */

    double mu; /* km^3/s^2. With one it can be a third body, and a centre that needs no field. */
    /* From the Earth in GCRF, at a Julian date in TT. The Earth itself has none. */
    void (*position)(double r[3], tb_epoch tt);

    const tb_gravity_field *field; /* built in */
    const tb_warning *field_warning;

    unsigned frames;      /* bit f for each frame f that is its own */
    tb_frame fixed_frame; /* of its field: TB_ITRF or TB_BODY */
    /* At t, with whatever parameters its turning brings. Every centre has this. */
    tb_rotation (*rotation)(tb_builder *builder, const tb_orbit *orbit, double t);
    /* The axes of TB_BODY, as tb_write_axes defines the others. */
    void (*write_axes)(tb_builder *builder, const char *name, const tb_orbit *orbit, double held);

    /* The ellipsoid of its ground, which gives `altitude`. A sphere of that radius casts its
     * shadow. */
    double radius, flattening;
    /* Defines `out`, in kg/m^3, from what force.h lets a force use, and brings its parameters. */
    void (*write_density)(tb_builder *builder, const char *out);
    /* With an apoapsis below this, third bodies leave an orbit's period nearly constant. */
    double undisturbed_radius;
} tb_body_model;

/* Third bodies are summed in this order, and centres are numbered in it. Add at the end. */
#define TB_BODIES(ROW)                                                                             \
    ROW(tb_earth)                                                                                  \
    ROW(tb_small_body)                                                                             \
    ROW(tb_sun)                                                                                    \
    ROW(tb_moon)

#define TB_DECLARE_BODY(name) extern const tb_body_model name;
#define TB_BODY_ADDRESS(name) &(name),
TB_BODIES(TB_DECLARE_BODY)
static const tb_body_model *const tb_bodies[] = {TB_BODIES(TB_BODY_ADDRESS)};
// NOLINTNEXTLINE(bugprone-sizeof-expression): the items are pointers
enum { TB_BODY_COUNT = sizeof tb_bodies / sizeof *tb_bodies };

/* Its place in tb_bodies. */
size_t tb_body_index(const tb_body_model *body);
/* The centre of that number, or NULL. */
const tb_body_model *tb_centre(tb_body number);
/* Whether the frame is the centre's own, the job's or a local one. */
bool tb_frame_suits(tb_frame frame, const tb_body_model *centre);
bool tb_is_third_body(const tb_body_model *body, const tb_body_model *centre);

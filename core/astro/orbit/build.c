#include "astro/orbit/build.h"

#include "astro/forces/forces.h"
#include "base/numeric.h"

#include <stdlib.h>

static const char *const states[] = {"x", "y", "z", "vx", "vy", "vz"};

tb_axes tb_orbit_axes(tb_orbit_problem *built, const char *name, tb_frame frame, double held,
                      tb_kinematics along)
{
    built->uses_orientation |= frame == TB_ITRF;
    if (tb_frame_needs_ephemeris(frame) && !isfinite(held)) {
        built->sky.frames |= 1U << frame;
    }
    return tb_write_axes(&built->builder, name, &built->orbit, frame, held, along);
}

static tb_status settle_frames(tb_orbit *orbit, tb_error *error)
{
    const char *choices =
        orbit->body == TB_EARTH ? "GCRF, EME2000, ITRF, TEME, TOD or MOD" : "INERTIAL or BODY";
    if (!tb_frame_suits(orbit->frame, orbit->body) || tb_frame_is_local(orbit->frame)) {
        return TB_REFUSE(error, "/frame", "A state cannot be given in %s here. Use %s.",
                         tb_frame_name(orbit->frame), choices);
    }
    if (!tb_frame_suits(orbit->output_frame, orbit->body)) {
        return TB_REFUSE(error, "/output_frame",
                         "%s is not a frame of this body. Use RTN, TNW, %s.",
                         tb_frame_name(orbit->output_frame), choices);
    }
    if (orbit->frame == TB_JOB_FRAME) {
        orbit->frame = orbit->body == TB_EARTH ? TB_GCRF : TB_INERTIAL;
    }
    orbit->output_frame = orbit->output_frame == TB_JOB_FRAME ? orbit->frame : orbit->output_frame;
    return TB_OK;
}

static tb_status settle_field(tb_orbit_problem *built, tb_error *error)
{
    tb_orbit *orbit = &built->orbit;
    const bool built_in = !orbit->field && orbit->body == TB_EARTH;
    if (built_in && !(orbit->field = tb_built_in_field(&built->arena))) {
        return TB_FAIL_MEMORY(error);
    }
    const unsigned most = orbit->field ? orbit->field->degree : 0;
    if (orbit->degree > most) {
        return TB_REFUSE(error, "/dynamics/gravity/degree",
                         "The %sfield goes to degree %u, not %u. Lower the degree, or name a "
                         "`file` that has it.",
                         built_in ? "built-in " : "", most, orbit->degree);
    }
    if (orbit->order > orbit->degree) {
        return TB_REFUSE(error, "/dynamics/gravity/order",
                         "The order, %u, cannot be above the degree, %u.", orbit->order,
                         orbit->degree);
    }
    if (built_in && orbit->degree > 1) {
        tb_builder_warn(
            &built->builder,
            &(tb_warning){"default_data",
                          "With no gravity `file`, the Earth's field is a few built-in terms of "
                          "low degree. Upload an ICGEM file and name it for a full field."});
    }
    const double mu = orbit->field && orbit->field->mu > 0
                          ? tb_builder_offer(&built->builder, "mu", orbit->field->mu)
                          : tb_builder_require(&built->builder, "mu",
                                               "the body's gravitational parameter in km^3/s^2");
    return mu > 0 ? TB_OK : TB_REFUSE(error, "/parameters/mu", "mu must be positive, in km^3/s^2.");
}

static void offer_spin(tb_orbit_problem *built)
{
    const tb_orbit *orbit = &built->orbit;
    if (orbit->order > 0 || orbit->frame == TB_BODY || orbit->output_frame == TB_BODY) {
        tb_builder_require(&built->builder, "spin",
                           "the body's rate of turning about z, in degrees per second");
    }
    tb_builder_offer(&built->builder, "spin", 0);
    tb_builder_offer(&built->builder, "spin_angle", 0);
}

static void find_span(tb_orbit_problem *built)
{
    const tb_problem *base = built->base;
    const double far = base->event ? base->event->until : base->start + base->period;
    built->sky.from = tb_min(far, base->start);
    built->sky.to = tb_max(far, base->start);
    for (size_t i = 0; i < base->time_count; i++) {
        built->sky.from = tb_min(base->times[i], built->sky.from);
        built->sky.to = tb_max(base->times[i], built->sky.to);
    }
}

static tb_status add_sky(tb_orbit_problem *built, tb_error *error)
{
    tb_ephemeris_request sky = built->sky;
    tb_warning warning;
    if (built->uses_orientation &&
        tb_orientation_warning(&warning, &built->orbit, sky.from, sky.to)) {
        tb_builder_warn(&built->builder, &warning);
    }
    if (!sky.frames && !sky.sun && !sky.moon) {
        return TB_OK;
    }
    /* A perturbed trajectory may be followed as far again as `until`. */
    if (built->base->event) {
        sky.from += sky.from - built->base->start;
        sky.to += sky.to - built->base->start;
    }
    built->extras.ephemeris = &built->ephemeris;
    TB_TRY_AT(tb_ephemeris_fit(&built->ephemeris, &built->arena, &built->orbit, &sky, error), error,
              "%s", built->base->event ? "/event/until" : "/times");
    return TB_OK;
}

static void assemble(tb_orbit_problem *built)
{
    const tb_builder *builder = &built->builder;
    tb_problem *problem = &built->problem;
    struct tb_dynamics_extras *extras = &built->extras;
    extras->switches = builder->switches;
    extras->switch_count = builder->switch_count;
    extras->natives = builder->natives;
    extras->native_count = builder->native_count;
    extras->central_body = &built->central_body;
    extras->views = builder->views;
    extras->view_count = builder->view_count;
    extras->warnings = builder->warnings;
    extras->warning_count = builder->warning_count;
    extras->definitions = built->base->dynamics.definitions;
    extras->definition_count = built->base->dynamics.definition_count;
    problem->dynamics.states = states;
    problem->dynamics.state_count = sizeof states / sizeof *states;
    problem->dynamics.definitions = builder->definitions;
    problem->dynamics.definition_count = builder->definition_count;
    problem->dynamics.extras = extras;
    problem->state = built->given;
    problem->parameters = builder->parameters;
    problem->parameter_count = builder->parameter_count;
}

static tb_status build(tb_orbit_problem *built, tb_error *error)
{
    const tb_problem *base = built->base;
    tb_builder *builder = &built->builder;
    if ((base->state != NULL) == (built->orbit.element_count > 0)) {
        return TB_REFUSE(error, "/state", "Give either a `state` or `elements`.");
    }
    for (size_t i = 0; i < base->parameter_count; i++) {
        tb_builder_offer(builder, base->parameters[i].name, base->parameters[i].value);
    }
    TB_TRY(settle_frames(&built->orbit, error));
    TB_TRY(settle_field(built, error));
    if (built->orbit.body == TB_SMALL_BODY) {
        offer_spin(built);
    }
    find_span(built);
    tb_orbit_offer_harmonics(built);
    tb_define_vector(builder, tb_integrated.r, "#");
    tb_define_vector(builder, tb_integrated.v, "v#");
    tb_orbit_write_start(built);
    tb_orbit_write_sources(built);
    TB_TRY(tb_builder_status(builder, error));
    tb_orbit_write_motion(built);
    tb_orbit_write_views(built);
    TB_TRY(tb_builder_status(builder, error));
    TB_TRY(add_sky(built, error));
    assemble(built);
    return tb_builder_status(builder, error);
}

tb_status tb_orbit_problem_create(tb_orbit_problem **built, const tb_problem *base,
                                  const tb_orbit *orbit, tb_error *error)
{
    tb_orbit_problem *made = *built = calloc(1, sizeof **built);
    if (!made) {
        return TB_FAIL_MEMORY(error);
    }
    made->builder.arena = &made->arena;
    made->base = base;
    made->orbit = *orbit;
    made->problem = *base;
    const tb_status status = build(made, error);
    if (status != TB_OK) {
        tb_orbit_problem_free(made);
        *built = NULL;
    }
    return status;
}

const tb_problem *tb_orbit_problem_get(const tb_orbit_problem *built)
{
    return &built->problem;
}

void tb_orbit_problem_free(tb_orbit_problem *built)
{
    if (built) {
        tb_builder_release(&built->builder);
        tb_arena_free(&built->arena);
        free(built);
    }
}

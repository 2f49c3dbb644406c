#include "astro/orbit/build.h"

#include "astro/frames/earth_frames.h"
#include "base/numeric.h"

#include <stdlib.h>

/* As "INERTIAL or BODY". */
static const char *list_frames(tb_builder *builder, unsigned frames)
{
    const char *list = "";
    for (tb_frame frame = TB_GCRF; frames >> frame; frame++) {
        if (frames >> frame & 1U) {
            const char *gap = !*list ? "" : frames >> frame > 1 ? ", " : " or ";
            list = tb_text(builder, "%s%s%s", list, gap, tb_frame_name(frame));
        }
    }
    return list;
}

static tb_status settle_frames(tb_orbit_problem *built, tb_error *error)
{
    tb_orbit *orbit = &built->orbit;
    const tb_body_model *centre = built->environment.centre;
    if (!tb_frame_suits(orbit->frame, centre) || tb_frame_is_local(orbit->frame)) {
        return TB_REFUSE(error, "/frame", "A state cannot be given in %s here. Use %s.",
                         tb_frame_name(orbit->frame), list_frames(&built->builder, centre->frames));
    }
    if (!tb_frame_suits(orbit->output_frame, centre)) {
        return TB_REFUSE(
            error, "/output_frame", "%s is not a frame of this body. Use RTN, TNW, %s.",
            tb_frame_name(orbit->output_frame), list_frames(&built->builder, centre->frames));
    }
    orbit->frame = orbit->frame == TB_JOB_FRAME ? centre->info.frame : orbit->frame;
    orbit->output_frame = orbit->output_frame == TB_JOB_FRAME ? orbit->frame : orbit->output_frame;
    return TB_OK;
}

static tb_status settle_field(tb_orbit_problem *built, tb_error *error)
{
    tb_orbit *orbit = &built->orbit;
    const tb_body_model *centre = built->environment.centre;
    const bool built_in = !orbit->field && centre->field;
    orbit->field = built_in ? centre->field : orbit->field;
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
    if (built_in && orbit->degree > 1 && centre->field_warning) {
        tb_builder_warn(&built->builder, centre->field_warning);
    }
    const double known = orbit->field ? orbit->field->mu : centre->mu;
    const tb_parameter_info mu = {"mu", known > 0 ? known : NAN,
                                  "the body's gravitational parameter in km^3/s^2", false};
    return tb_builder_declare(&built->builder, &mu) > 0
               ? TB_OK
               : TB_REFUSE(error, "/parameters/mu", "mu must be positive, in km^3/s^2.");
}

static void find_span(tb_ephemeris_request *span, const tb_problem *base)
{
    const double far = base->event ? base->event->until : base->start + base->period;
    span->from = tb_min(far, base->start);
    span->to = tb_max(far, base->start);
    for (size_t i = 0; i < base->time_count; i++) {
        span->from = tb_min(base->times[i], span->from);
        span->to = tb_max(base->times[i], span->to);
    }
}

static tb_status add_ephemeris(tb_orbit_problem *built, tb_error *error)
{
    tb_ephemeris_request request = built->environment.request;
    tb_warning warning;
    if (built->environment.uses_orientation &&
        tb_orientation_warning(&warning, &built->orbit, request.from, request.to)) {
        tb_builder_warn(&built->builder, &warning);
    }
    /* A perturbed trajectory may be followed as far again as `until`. */
    if (built->base->event) {
        request.from += request.from - built->base->start;
        request.to += request.to - built->base->start;
    }
    TB_TRY_AT(tb_ephemeris_fit(&built->ephemeris, &built->builder, &built->orbit, &request, error),
              error, "%s", built->base->event ? "/event/until" : "/times");
    built->extras.ephemeris = built->ephemeris.count > 0 ? &built->ephemeris : NULL;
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
    extras->views = builder->views;
    extras->view_count = builder->view_count;
    extras->warnings = builder->warnings;
    extras->warning_count = builder->warning_count;
    extras->definitions = built->base->dynamics.definitions;
    extras->definition_count = built->base->dynamics.definition_count;
    problem->dynamics.states = tb_cartesian;
    problem->dynamics.state_count = sizeof tb_cartesian / sizeof *tb_cartesian;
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
    tb_environment *environment = &built->environment;
    *environment = (tb_environment){
        .builder = builder, .orbit = &built->orbit, .centre = tb_centre(built->orbit.body)};
    if (!environment->centre) {
        return TB_REFUSE(error, "/dynamics/model",
                         "There is no such body. Use one of tb_body_describe's.");
    }
    tb_check_force_names(environment);
    if ((base->state != NULL) == (built->orbit.element_count > 0)) {
        return TB_REFUSE(error, "/state", "Give either a `state` or `elements`.");
    }
    for (size_t i = 0; i < base->parameter_count; i++) {
        tb_builder_offer(builder, base->parameters[i].name, base->parameters[i].value);
    }
    TB_TRY(settle_frames(built, error));
    TB_TRY(settle_field(built, error));
    environment->rotation = environment->centre->rotation(builder, &built->orbit, base->start);
    find_span(&environment->request, base);
    tb_orbit_offer_harmonics(built);
    tb_define_vector(builder, tb_integrated.r, "#");
    tb_define_vector(builder, tb_integrated.v, "v#");
    tb_orbit_write_start(built);
    tb_orbit_write_sources(built);
    TB_TRY(tb_builder_status(builder, error));
    tb_orbit_write_motion(built);
    tb_orbit_write_views(built);
    TB_TRY(tb_builder_status(builder, error));
    TB_TRY(add_ephemeris(built, error));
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

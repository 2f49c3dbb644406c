#include "astro/orbit/build.h"

#include "astro/orbit/elements.h"

#include <math.h>
#include <string.h>

static const tb_kinematics anchor = {"_anchor_r", "_anchor_v"};

static bool holds_still(tb_frame frame)
{
    return frame != TB_ITRF && frame != TB_BODY && !tb_frame_is_local(frame);
}

tb_frame tb_orbit_element_frame(const tb_orbit_problem *built)
{
    const tb_orbit *orbit = &built->orbit;
    if (holds_still(orbit->output_frame)) {
        return orbit->output_frame;
    }
    return holds_still(orbit->frame) ? orbit->frame : built->environment.centre->info.frame;
}

bool tb_orbit_shows(const tb_orbit_problem *built, const char *name)
{
    const tb_problem *base = built->base;
    for (size_t i = 0; i < base->parameter_count; i++) {
        if (strcmp(name, base->parameters[i].name) == 0) {
            return false;
        }
    }
    for (size_t i = 0; i < base->dynamics.definition_count; i++) {
        if (strcmp(name, base->dynamics.definitions[i].name) == 0) {
            return false;
        }
    }
    return true;
}

static void show(tb_orbit_problem *built, const char *name, const char *expression,
                 const char *in_event)
{
    if (tb_orbit_shows(built, name)) {
        tb_builder_view(&built->builder, (struct tb_view){name, expression, in_event});
    }
}

/* Outputs are in the output's frame. An event is a surface fixed by the job, so it is in the
 * state's. */
static void show_cartesian(tb_orbit_problem *built)
{
    tb_builder *builder = &built->builder;
    const tb_axes output = tb_environment_axes(&built->environment, "_output_axes",
                                               built->orbit.output_frame, NAN, anchor);
    const char *const *in_output =
        tb_components(builder, tb_write_into(builder, "_output", output, tb_integrated));
    const char *const *in_event = in_output;
    if (built->base->event) {
        const tb_axes job = tb_environment_axes(&built->environment, "_event_axes",
                                                built->orbit.frame, NAN, tb_integrated);
        in_event = tb_components(builder, tb_write_into(builder, "_event", job, tb_integrated));
    }
    for (int i = 0; i < 6; i++) {
        show(built, tb_cartesian[i], in_output[i], in_event[i]);
    }
}

/* The mean motion of a set of elements. With J2's potential it holds steady around the orbit. */
static const char *mean_motion(tb_orbit_problem *built, const char *set)
{
    return tb_text(&built->builder, "sqrt(mu*(1/%s_a-%s*(3*(%s_r_z/%s_radius)^2-1)/%s_radius^3)^3)",
                   set, tb_number(&built->builder, tb_oblateness(&built->orbit)), set, set, set);
}

static const char *write_drift(tb_orbit_problem *built)
{
    tb_define(&built->builder, "_drift", "(%s-%s)*(t-%s)", mean_motion(built, "_near"),
              mean_motion(built, "_nominal"), tb_number(&built->builder, built->base->start));
    return "_drift";
}

static void show_elements(tb_orbit_problem *built)
{
    tb_builder *builder = &built->builder;
    const tb_axes axes = tb_environment_axes(&built->environment, "_element_axes",
                                             tb_orbit_element_frame(built), NAN, tb_integrated);
    const tb_kinematics state = tb_write_into(builder, "_element", axes, tb_integrated);
    tb_write_elements(builder, "_nominal", tb_write_into(builder, "_nominal_in", axes, anchor),
                      NULL, NULL);
    tb_write_elements(builder, "_near", state, "_nominal",
                      built->keeps_period ? write_drift(built) : NULL);
    if (built->base->event) {
        tb_write_elements(builder, "_plain", state, NULL, NULL);
    }
    size_t count = 0;
    const char *const *names = tb_element_names(&count);
    for (size_t k = 0; k < count; k++) {
        show(built, names[k], tb_text(builder, "_near_%s", names[k]),
             built->base->event ? tb_text(builder, "_plain_%s", names[k]) : NULL);
    }
}

void tb_orbit_write_views(tb_orbit_problem *built)
{
    tb_builder *builder = &built->builder;
    built->extras.anchors = tb_components(builder, anchor);
    show_cartesian(built);
    show_elements(built);
    if (built->environment.centre->radius > 0) {
        show(built, "altitude", "_altitude", NULL);
    }
    if (built->environment.centre->fixed_frame != TB_BODY) {
        return;
    }
    const tb_axes body =
        tb_environment_axes(&built->environment, "_surface_axes", TB_BODY, NAN, tb_integrated);
    const char *const *fixed =
        tb_components(builder, tb_write_into(builder, "_surface", body, tb_integrated));
    for (int i = 0; i < 6; i++) {
        show(built, tb_text(builder, "body_%s", tb_cartesian[i]), fixed[i], NULL);
    }
}

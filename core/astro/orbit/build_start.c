#include "astro/orbit/build.h"

#include "astro/orbit/elements.h"

#include <string.h>

static bool continues_name(char c)
{
    return c == '_' || c == '.' || (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') ||
           (c >= 'A' && c <= 'Z');
}

static bool mentions(const char *text, const char *name)
{
    for (const char *at = text; at && (at = strstr(at, name)) != NULL; at++) {
        if ((at == text || !continues_name(at[-1])) && !continues_name(at[strlen(name)])) {
            return true;
        }
    }
    return false;
}

/* The first output that uses the name directly, or their count. */
static size_t find_use(const tb_problem *base, const char *name)
{
    size_t i = 0;
    while (
        i < base->output_count &&
        !mentions(base->outputs[i].expression ? base->outputs[i].expression : base->outputs[i].name,
                  name)) {
        i++;
    }
    return i;
}

static void check_element_outputs(tb_orbit_problem *built, double eccentricity, double inclination)
{
    size_t count = 0;
    const char *const *names = tb_element_names(&count);
    for (size_t k = 0; k < count; k++) {
        const size_t output = find_use(built->base, names[k]);
        const char *fault = tb_element_fault(names[k], eccentricity, inclination);
        if (fault && output < built->base->output_count && tb_orbit_shows(built, names[k])) {
            tb_builder_refuse(&built->builder, tb_text(&built->builder, "/outputs/%zu", output),
                              "The element '%s' is singular here: %s.", names[k], fault);
        }
    }
}

/* A manoeuvre may change the orbit altogether, so with any the run itself must tell. */
static void study_first_orbit(tb_orbit_problem *built)
{
    tb_builder *builder = &built->builder;
    const tb_problem *base = built->base;
    const tb_orbit *orbit = &built->orbit;
    if (orbit->manoeuvre_count > 0 || base->output_count + base->condition_count == 0) {
        return;
    }
    const tb_axes axes =
        tb_environment_axes(&built->environment, "_first_axes", tb_orbit_element_frame(built),
                            base->start, built->initial);
    tb_write_elements(builder, "_first", tb_write_into(builder, "_first_in", axes, built->initial),
                      NULL, NULL);
    double shape[3];
    tb_builder_evaluate(shape, builder,
                        (const char *const[]){"_first_e", "_first_i", "_first_a*(1+_first_e)"}, 3,
                        built->given, base->start);
    check_element_outputs(built, shape[0], shape[1]);
    built->keeps_period =
        !base->event && shape[0] < 1 && shape[2] < built->environment.centre->undisturbed_radius;
    const tb_force *force = NULL;
    for (size_t row = 0; (force = tb_next_force(&built->environment, &row));) {
        built->keeps_period &= !force->changes_period;
    }
}

void tb_orbit_write_start(tb_orbit_problem *built)
{
    tb_builder *builder = &built->builder;
    const tb_orbit *orbit = &built->orbit;
    tb_kinematics given = tb_integrated;
    built->job_axes = tb_environment_axes(&built->environment, "_job_axes", orbit->frame,
                                          built->base->start, given);
    if (built->base->state) {
        memcpy(built->given, built->base->state, sizeof built->given);
    } else if (built->job_axes.turns) {
        tb_builder_refuse(builder, "/elements",
                          "Elements need a frame that does not spin. Give a Cartesian `state`, or "
                          "another `frame`.");
    } else {
        /* The Cartesian quantities start as zero, and carry only their own sources. */
        const tb_kinematics conic =
            tb_write_from_elements(builder, orbit->elements, orbit->element_count);
        given = (tb_kinematics){"_given_r", "_given_v"};
        tb_define_vector(builder, given.r, "%s_#+#", conic.r);
        tb_define_vector(builder, given.v, "%s_#+v#", conic.v);
    }
    built->initial = tb_write_out_of(builder, "_initial", built->job_axes, given);
    if (built->job_axes.name || !built->base->state) {
        built->extras.initial = tb_components(builder, built->initial);
    }
    study_first_orbit(built);
}

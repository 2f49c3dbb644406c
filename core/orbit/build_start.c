#include "orbit/build.h"

#include "base/numeric.h"
#include "orbit/elements.h"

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

/* A manoeuvre may lift the orbit clear of a singularity, so with any the run itself must tell. */
static void check_element_outputs(tb_orbit_problem *built)
{
    tb_script *script = &built->script;
    const tb_problem *base = built->base;
    size_t count = 0;
    const char *const *names = tb_element_names(&count);
    double shape[2] = {NAN, NAN};
    for (size_t k = 0; k < count && built->orbit.manoeuvre_count == 0; k++) {
        const size_t output = find_use(base, names[k]);
        if (output == base->output_count || !tb_orbit_shows(built, names[k])) {
            continue;
        }
        if (isnan(shape[0])) {
            const tb_axes axes =
                tb_orbit_axes(built, "_first_axes", tb_orbit_element_frame(&built->orbit),
                              base->start, built->initial);
            tb_write_elements(script, "_first",
                              tb_write_into(script, "_first_in", axes, built->initial), NULL);
            tb_script_evaluate(shape, script, (const char *const[]){"_first_e", "_first_i"}, 2,
                               built->given, base->start);
        }
        const char *fault = tb_element_fault(names[k], shape[0], shape[1]);
        if (fault) {
            tb_script_refuse(script, tb_text(script, "/outputs/%zu", output),
                             "The element '%s' is singular here: %s.", names[k], fault);
        }
    }
}

void tb_orbit_write_start(tb_orbit_problem *built)
{
    tb_script *script = &built->script;
    const tb_orbit *orbit = &built->orbit;
    tb_kinematics given = tb_integrated;
    built->job_axes = tb_orbit_axes(built, "_job_axes", orbit->frame, built->base->start, given);
    if (built->base->state) {
        memcpy(built->given, built->base->state, sizeof built->given);
    } else if (built->job_axes.turns) {
        tb_script_refuse(script, "/elements",
                         "Elements need a frame that does not spin. Give a Cartesian `state`, or "
                         "another `frame`.");
    } else {
        /* The Cartesian quantities start as zero, and carry only their own sources. */
        const tb_kinematics conic =
            tb_write_from_elements(script, orbit->elements, orbit->element_count);
        given = (tb_kinematics){"_given_r", "_given_v"};
        tb_define_vector(script, given.r, "%s_#+#", conic.r);
        tb_define_vector(script, given.v, "%s_#+v#", conic.v);
    }
    built->initial = tb_write_out_of(script, "_initial", built->job_axes, given);
    if (built->job_axes.name || !built->base->state) {
        built->extras.initial = tb_components(script, built->initial);
    }
    check_element_outputs(built);
}

#include "astro/forces/force.h"

#include <math.h>
#include <string.h>

#define ADDRESS(name) &(name),
static const tb_force *const forces[] = {TB_FORCES(ADDRESS) NULL};

tb_axes tb_environment_axes(tb_environment *environment, const char *name, tb_frame frame,
                            double held, tb_kinematics along)
{
    if (frame == TB_BODY && environment->centre->write_axes) {
        environment->centre->write_axes(environment->builder, name, environment->orbit, held);
        return (tb_axes){name, true};
    }
    environment->uses_orientation |= frame == TB_ITRF;
    if (tb_frame_needs_ephemeris(frame) && !isfinite(held)) {
        environment->request.frames[frame] = true;
    }
    return tb_write_axes(environment->builder, name, environment->orbit, frame, held, along);
}

const char *tb_environment_position(tb_environment *environment, const tb_body_model *body)
{
    environment->request.bodies[tb_body_index(body)] = true;
    return tb_text(environment->builder, "_%s", body->info.name);
}

static bool suits(const tb_force *force, const tb_body_model *centre)
{
    return centre && centre->info.is_dated && (!force->suits || force->suits(centre));
}

tb_force_info tb_force_describe(tb_body centre, size_t index)
{
    for (size_t row = 0; forces[row]; row++) {
        if (suits(forces[row], tb_centre(centre)) && index-- == 0) {
            return forces[row]->info;
        }
    }
    return (tb_force_info){0};
}

static bool is_listed(const char *name, const char *const *names, size_t count)
{
    while (count > 0 && !(names[count - 1] && strcmp(name, names[count - 1]) == 0)) {
        count--;
    }
    return count > 0;
}

static void check_names(const tb_environment *environment, const char *field,
                        tb_force_info (*describe)(tb_body, size_t), const char *const *names,
                        size_t count)
{
    tb_builder *builder = environment->builder;
    for (size_t i = 0; i < count; i++) {
        const char *known = "none";
        const char *name = NULL;
        for (size_t k = 0;
             (name = describe(environment->orbit->body, k).name) && !is_listed(name, names + i, 1);
             k++) {
            known = k == 0 ? name : tb_text(builder, "%s, %s", known, name);
        }
        if (!name) {
            tb_builder_refuse(builder, tb_text(builder, "/dynamics/%s/%zu", field, i),
                              "'%s' is not among the %s of this body, which has %s.",
                              names[i] ? names[i] : "", field, known);
            return;
        }
    }
}

void tb_check_force_names(const tb_environment *environment)
{
    const tb_orbit *orbit = environment->orbit;
    check_names(environment, "third_bodies", tb_third_body_describe, orbit->third_bodies,
                orbit->third_body_count);
    check_names(environment, "forces", tb_force_describe, orbit->forces, orbit->force_count);
}

const tb_force *tb_next_force(const tb_environment *environment, size_t *row)
{
    const tb_orbit *orbit = environment->orbit;
    while (forces[*row]) {
        const tb_force *force = forces[(*row)++];
        if (suits(force, environment->centre) &&
            ((force == &tb_drag && orbit->drag) || (force == &tb_radiation && orbit->radiation) ||
             is_listed(force->info.name, orbit->forces, orbit->force_count))) {
            return force;
        }
    }
    return NULL;
}

bool tb_third_body_acts(const tb_environment *environment, const tb_body_model *body)
{
    const tb_orbit *orbit = environment->orbit;
    return tb_is_third_body(body, environment->centre) &&
           ((body == &tb_sun && orbit->sun) || (body == &tb_moon && orbit->moon) ||
            is_listed(body->info.name, orbit->third_bodies, orbit->third_body_count));
}

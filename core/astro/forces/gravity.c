/* Gravity beyond the centre's point mass: its field and the third bodies. */
#include "astro/forces/force.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool tb_read_harmonic_name(tb_builder *builder, const char *name, unsigned *n, unsigned *m)
{
    if ((name[0] != 'C' && name[0] != 'S') || name[1] != '_') {
        return false;
    }
    char *end = NULL;
    *n = (unsigned)strtoul(name + 2, &end, 10);
    *m = *end == '_' ? (unsigned)strtoul(end + 1, NULL, 10) : 0;
    return strcmp(name, tb_text(builder, "%c_%u_%u", name[0], *n, *m)) == 0;
}

double tb_oblateness(const tb_orbit *orbit)
{
    const tb_gravity_field *field = orbit->field;
    return orbit->degree < 2 ? 0 : -sqrt(5) * field->harmonics[3].c * field->radius * field->radius;
}

static void destroy(void *series)
{
    tb_harmonics_free(series);
}

static tb_cache_entry *add(tb_cache *cache, tb_cache_key key, tb_harmonics *series)
{
    return series ? tb_cache_add(cache, key, series, series->bytes, destroy) : NULL;
}

static tb_harmonics *obtain_field(tb_builder *builder, const tb_orbit *orbit)
{
    const tb_gravity_field *field = orbit->field;
    const size_t count = ((size_t)orbit->degree + 1) * (orbit->degree + 2) / 2;
    const tb_cache_key key = {
        tb_text(builder, "harmonics %u %s", orbit->order, tb_number(builder, field->radius)),
        field->harmonics, count * sizeof(tb_harmonic)};
    tb_cache_entry *entry = builder->arena->failed ? NULL : tb_cache_find(orbit->cache, key);
    if (!entry && !builder->arena->failed) {
        entry = add(orbit->cache, key, tb_harmonics_of_field(field, orbit->degree, orbit->order));
    }
    return tb_builder_hold_harmonics(builder, entry);
}

static void add_series(tb_builder *builder, tb_harmonics *series, const char *factor)
{
    tb_builder_add_term(builder, (struct tb_native_text){
                                     .function = {.kind = TB_NATIVE_HARMONICS, .harmonics = series},
                                     .factor = factor});
}

/* A coefficient enters linearly, so one that is a parameter adds a series of its own. The field's
 * tables are then the same whichever are. */
static void add_parameter(tb_builder *builder, const tb_gravity_field *field, const char *name)
{
    unsigned n = 0;
    unsigned m = 0;
    if (!tb_read_harmonic_name(builder, name, &n, &m)) {
        return;
    }
    const bool sine = name[0] == 'S';
    const tb_harmonic *own = &field->harmonics[n * (n + 1) / 2 + m];
    tb_cache_entry *entry =
        add(NULL, (tb_cache_key){.label = name}, tb_harmonics_of_term(field->radius, n, m, sine));
    add_series(builder, tb_builder_hold_harmonics(builder, entry),
               tb_text(builder, "mu*(%s-%s)", name, tb_number(builder, sine ? own->s : own->c)));
}

static const tb_harmonics *add_field(tb_builder *builder, const tb_orbit *orbit)
{
    tb_harmonics *series = obtain_field(builder, orbit);
    add_series(builder, series, "mu");
    for (uint32_t i = 0; i < builder->parameter_count; i++) {
        add_parameter(builder, orbit->field, builder->parameters[i].name);
    }
    return series;
}

/* Adds the body's direct pull, in the axes of that matrix or with NULL the integration's. Returns
 * the signed text of the indirect term, its pull on the centre, in the integration's axes. */
static const char *add_third_body(tb_environment *environment, const tb_body_model *body,
                                  const char *axes)
{
    tb_builder *builder = environment->builder;
    const char *position = tb_environment_position(environment, body);
    const char *mu = tb_text(builder, "mu_%s", body->info.name);
    const char *origin = axes ? tb_text(builder, "%s_turned", position) : position;
    tb_builder_offer(builder, mu, body->mu);
    if (axes) {
        tb_define_turned(builder, origin, axes, false, position);
    }
    struct tb_native_text term = {.function.kind = TB_NATIVE_POINT_MASS, .factor = mu};
    for (int i = 0; i < 3; i++) {
        term.origin[i] = tb_text(builder, "%s_%c", origin, tb_axis[i]);
    }
    tb_builder_add_term(builder, term);
    return tb_text(builder, "-%s*%s^-1.5*%s_#", mu, tb_dot(builder, position, position), position);
}

/* All that depends on position and time alone is one native sum, in the body's axes if it has a
 * field. */
const char *tb_write_gravity(tb_environment *environment, const tb_harmonics **series)
{
    tb_builder *builder = environment->builder;
    const char *axes = NULL;
    const char *sum = "+_attraction_#";
    if (environment->orbit->degree > 0) {
        const tb_frame fixed = environment->centre->fixed_frame;
        axes = tb_environment_axes(environment, "_body_axes", fixed, NAN, tb_integrated).name;
        *series = add_field(builder, environment->orbit);
    }
    for (size_t b = 0; b < TB_BODY_COUNT; b++) {
        if (tb_third_body_acts(environment, tb_bodies[b])) {
            sum = tb_text(builder, "%s%s", sum, add_third_body(environment, tb_bodies[b], axes));
        }
    }
    if (builder->term_count == 0) {
        return "";
    }
    if (axes) {
        tb_define_turned(builder, "_body_r", axes, false, "_r");
        tb_define_native(builder, "_body_attraction", "_body_r", 3);
        tb_define_turned(builder, "_attraction", axes, true, "_body_attraction");
    } else {
        tb_define_native(builder, "_attraction", "_r", 3);
    }
    return sum;
}

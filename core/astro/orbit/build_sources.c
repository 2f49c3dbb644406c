#include "astro/orbit/build.h"

#include "base/numeric.h"

#include <string.h>

enum { STATES = 6, MOST_SIGMAS = 1024 /* whose square matrix takes 8 MB */ };

/* The field's entry for a name, if the problem uses it; otherwise NULL. */
static const tb_harmonic *find_harmonic(tb_orbit_problem *built, const char *name,
                                        const char *place)
{
    const tb_orbit *orbit = &built->orbit;
    unsigned n = 0;
    unsigned m = 0;
    if (!tb_read_harmonic_name(&built->builder, name, &n, &m)) {
        return NULL;
    }
    if (n == 0 || n > orbit->degree || m > n || m > orbit->order || (m == 0 && name[0] == 'S')) {
        tb_builder_refuse(&built->builder, place,
                          "%s is not a term of the field, which is used to degree %u and order %u. "
                          "Raise those in `gravity`, or leave it out.",
                          name, orbit->degree, orbit->order);
        return NULL;
    }
    return &orbit->field->harmonics[n * (n + 1) / 2 + m];
}

static void offer_harmonic(tb_orbit_problem *built, const char *name, const char *place)
{
    const tb_harmonic *term = find_harmonic(built, name, place);
    if (term) {
        tb_builder_offer(&built->builder, name, name[0] == 'C' ? term->c : term->s);
    }
}

void tb_orbit_offer_harmonics(tb_orbit_problem *built)
{
    const tb_problem *base = built->base;
    for (size_t i = 0; i < base->parameter_count; i++) {
        offer_harmonic(built, base->parameters[i].name, "/parameters");
    }
    for (size_t i = 0; i < base->expand_in_count; i++) {
        offer_harmonic(built, base->expand_in[i], "/expand_in");
    }
    for (size_t s = 0; s < base->source_count; s++) {
        const char *place = tb_text(&built->builder, "/uncertainty/%zu/on", s);
        for (size_t i = 0; i < base->sources[s].on_count; i++) {
            offer_harmonic(built, base->sources[s].on[i], place);
        }
    }
}

static void scale_by_sigmas(tb_orbit_problem *built, tb_source *source, const char *place)
{
    const size_t count = source->on_count;
    double *axes = count <= MOST_SIGMAS ? TB_NEW(&built->arena, double, count *count) : NULL;
    if (count > MOST_SIGMAS) {
        tb_builder_refuse(
            &built->builder, place,
            "One source may scale %d coefficients by their sigmas. Use several, or fewer.",
            MOST_SIGMAS);
    }
    for (size_t i = 0; i < count && axes; i++) {
        const char *name = source->on[i];
        const tb_harmonic *term = find_harmonic(built, name, place);
        const bool is_mu = built->orbit.field && strcmp(name, "mu") == 0;
        const double sigma = is_mu            ? built->orbit.field->mu_sigma
                             : !term          ? 0
                             : name[0] == 'C' ? term->c_sigma
                                              : term->s_sigma;
        if (!(sigma > 0)) {
            tb_builder_refuse(
                &built->builder, place,
                "The gravity field gives no sigma for '%s'. Put it in a source of its "
                "own, with its spread.",
                name);
        }
        axes[i * count + i] = sigma;
    }
    source->onto = source->on;
    source->onto_count = count;
    source->axes = axes;
}

static size_t cartesian_index(const char *name)
{
    size_t i = 0;
    while (i < STATES && strcmp(name, tb_cartesian[i]) != 0) {
        i++;
    }
    return i;
}

/* Fills image[from][to] with a unit step along each of the frame's six axes, in the state's frame.
 * The frames are held at the nominal, so this is linear. */
static void map_axes(double image[STATES][STATES], tb_orbit_problem *built, tb_frame frame)
{
    tb_builder *builder = &built->builder;
    const char *name = tb_text(builder, "_source%u", builder->definition_count);
    const tb_axes axes =
        tb_environment_axes(&built->environment, name, frame, built->base->start, built->initial);
    const char *entries[STATES * STATES];
    for (int from = 0; from < STATES; from++) {
        const double step[2 * STATES] = {[STATES - 1] = 1};
        const tb_kinematics unit = {tb_text(builder, "%s_%d_dr", name, from),
                                    tb_text(builder, "%s_%d_dv", name, from)};
        tb_define_constant_vector(builder, unit.r, step + STATES - 1 - from);
        tb_define_constant_vector(builder, unit.v, step + STATES - 1 - from + 3);
        const tb_kinematics inertial =
            tb_write_out_of(builder, tb_text(builder, "%s_%d_out", name, from), axes, unit);
        const tb_kinematics in_job = tb_write_into(
            builder, tb_text(builder, "%s_%d_in", name, from), built->job_axes, inertial);
        memcpy(entries + (size_t)from * STATES, tb_components(builder, in_job),
               STATES * sizeof *entries);
    }
    tb_builder_evaluate(image[0], builder, entries, (size_t)STATES * STATES, built->given,
                        built->base->start);
}

static void turn(tb_orbit_problem *built, tb_source *source, double image[STATES][STATES],
                 const char *place)
{
    const size_t count = source->on_count;
    const char **onto = TB_NEW(&built->arena, const char *, STATES);
    double *axes = TB_NEW(&built->arena, double, STATES *count);
    for (size_t to = 0; to < STATES && axes; to++) {
        double *row = axes + source->onto_count * count;
        for (size_t j = 0; j < count; j++) {
            const size_t from = cartesian_index(source->on[j]);
            if (from == STATES) {
                tb_builder_refuse(&built->builder, place,
                                  "Only a source on x, y, z, vx, vy and vz has a frame, and this "
                                  "one is on '%s'. Give that a source of its own.",
                                  source->on[j]);
                return;
            }
            row[j] = image[from][to];
        }
        if (!tb_all_finite(row, count)) {
            tb_builder_refuse(&built->builder, place,
                              "The state has no orbital plane, so this frame has no axes. Use an "
                              "inertial frame.");
        }
        /* A quantity that it leaves alone need not be a variable of the map. */
        if (tb_largest(row, count) > 0) {
            onto[source->onto_count++] = tb_cartesian[to];
        }
    }
    source->onto = onto;
    source->axes = axes;
}

void tb_orbit_write_sources(tb_orbit_problem *built)
{
    const tb_problem *base = built->base;
    const tb_orbit *orbit = &built->orbit;
    tb_builder *builder = &built->builder;
    tb_source *sources = tb_arena_copy(&built->arena, base->sources, base->source_count,
                                       base->source_count, sizeof *sources);
    double images[TB_RTN_ROTATING + 1][STATES][STATES];
    unsigned mapped = 0;
    built->problem.sources = sources;
    for (size_t s = 0; s < base->source_count && sources && orbit->source_settings; s++) {
        const tb_source_setting setting = orbit->source_settings[s];
        const bool turned = setting.frame != TB_JOB_FRAME && setting.frame != orbit->frame;
        const char *place =
            tb_text(builder, "/uncertainty/%zu/%s", s, turned ? "frame" : "by_sigma");
        if (turned + setting.by_sigma + sources[s].relative > 1) {
            tb_builder_refuse(builder, place,
                              "A source takes only one of `frame`, `by_sigma` and `relative`.");
        } else if (!tb_frame_suits(setting.frame, built->environment.centre)) {
            tb_builder_refuse(builder, place, "%s is not a frame of this body.",
                              tb_frame_name(setting.frame));
        } else if (turned) {
            if (!(mapped >> setting.frame & 1U)) {
                map_axes(images[setting.frame], built, setting.frame);
                mapped |= 1U << setting.frame;
            }
            turn(built, &sources[s], images[setting.frame], place);
        } else if (setting.by_sigma) {
            scale_by_sigmas(built, &sources[s], place);
        }
    }
}

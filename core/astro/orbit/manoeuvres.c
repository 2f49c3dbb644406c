#include "astro/orbit/build.h"

#include "base/numeric.h"
#include "expr/parse.h"

#include <string.h>

enum {
    MOST_MANOEUVRES = 100, /* each is a switch or two, watched at every step */
    LONGEST_NAME = 32,     /* leaves room for the suffixes of its parameters */
    UNDO_STEPS = 24,       /* each shrinks the error by about delta_v over the speed */
};

typedef struct {
    tb_builder *builder;
    tb_environment *environment;
    const tb_manoeuvre *given;
    const char *name;  /* of its parameters */
    const char *inner; /* of its definitions */
} burn;

static const char *part(const burn *b, const char *suffix)
{
    return tb_text(b->builder, "%s_%s", b->inner, suffix);
}

static double offer(const burn *b, const char *suffix, double value)
{
    return tb_builder_offer(b->builder, tb_text(b->builder, "%s_%s", b->name, suffix), value);
}

static void check(const burn *b, size_t index)
{
    tb_builder *builder = b->builder;
    const tb_manoeuvre *given = b->given;
    const char *place = tb_text(builder, "/manoeuvres/%zu", index);
    tb_error ignored;
    if (tb_check_name(b->name, &ignored) != TB_OK || strlen(b->name) > LONGEST_NAME) {
        tb_builder_refuse(builder, tb_text(builder, "%s/name", place),
                          "A manoeuvre's name is up to %d letters, digits and underscores, as it "
                          "starts the names of its parameters.",
                          LONGEST_NAME);
    } else if (tb_builder_find(builder, tb_text(builder, "%s_time", b->name))) {
        tb_builder_refuse(builder, place,
                          "There is a parameter or a manoeuvre with the time `%s_time` already. "
                          "Give this one another name.",
                          b->name);
    } else if (tb_builder_find(builder, tb_text(builder, "%s_duration", b->name))) {
        tb_builder_refuse(builder, tb_text(builder, "/parameters/%s_duration", b->name),
                          "Give this as the manoeuvre's `duration`, which sets the parameter.");
    } else if (!isfinite(given->time + given->delta_mass) || !tb_all_finite(given->delta_v, 3)) {
        tb_builder_refuse(builder, place, "A manoeuvre's numbers must be finite.");
    } else if (!(given->duration >= 0 && isfinite(given->duration))) {
        tb_builder_refuse(builder, tb_text(builder, "%s/duration", place),
                          "The duration must be 0, for an impulse, or more.");
    } else if (!tb_frame_suits(given->frame, b->environment->centre)) {
        tb_builder_refuse(builder, tb_text(builder, "%s/frame", place),
                          "%s is not a frame of this body.", tb_frame_name(given->frame));
    }
}

/* Two directions across the burn, each as long as it. The first lies in the plane of the frame's
 * first two axes, so that in RTN and TNW yaw stays in the orbit's plane and pitch leaves it. */
static void find_sides(double side[2][3], const double *v)
{
    const double flat = hypot(v[0], v[1]);
    const double length = hypot(flat, v[2]);
    const double c = flat > 0 ? v[0] / flat : 1;
    const double s = flat > 0 ? v[1] / flat : 0;
    memcpy(side, (double[2][3]){{-s * length, c * length, 0}, {-c * v[2], -s * v[2], flat}},
           6 * sizeof(double));
}

/* Defines the vector INNER_dv, in the manoeuvre's own frame. */
static void write_delta_v(const burn *b)
{
    tb_builder *builder = b->builder;
    const char *n = b->name;
    double side[2][3];
    double delta_v[3];
    offer(b, "scale", 1);
    offer(b, "yaw", 0);
    offer(b, "pitch", 0);
    for (int i = 0; i < 3; i++) {
        delta_v[i] = offer(b, tb_text(builder, "dv%c", tb_axis[i]), b->given->delta_v[i]);
    }
    find_sides(side, delta_v);
    tb_define_constant_vector(builder, part(b, "across"), side[0]);
    tb_define_constant_vector(builder, part(b, "up"), side[1]);
    tb_define_vector(builder, part(b, "dv"),
                     "%s_scale*(cos(pi/180*%s_pitch)*(cos(pi/180*%s_yaw)*%s_dv#+sin(pi/"
                     "180*%s_yaw)*%s_across_#)+sin(pi/180*%s_pitch)*%s_up_#)",
                     n, n, n, n, n, b->inner, n, b->inner);
}

/* The name of that vector in the integration's frame, for a spacecraft of that velocity. A frame
 * of date is held as it is at ignition. */
static const char *write_direction(const burn *b, const char *name, const char *velocity)
{
    const tb_frame frame =
        b->given->frame == TB_JOB_FRAME ? b->environment->orbit->frame : b->given->frame;
    const double held = frame == b->environment->centre->fixed_frame ? NAN : b->given->time;
    const tb_axes axes = tb_environment_axes(b->environment, tb_text(b->builder, "%s_axes", name),
                                             frame, held, (tb_kinematics){"_r", velocity});
    if (!axes.name) {
        return part(b, "dv");
    }
    tb_define_turned(b->builder, name, axes.name, true, part(b, "dv"));
    return name;
}

/* `backward`: some point lies before the start, so the impulse may have to be undone. */
static void write_impulse(const burn *b, bool backward)
{
    tb_builder *builder = b->builder;
    tb_switch change = {part(b, "done"), tb_text(builder, "t-%s_time", b->name), NULL, NULL};
    tb_define_vector(builder, part(b, "after"), "_v_#+%s_#",
                     write_direction(b, part(b, "kick"), "_v"));
    change.on_rise = tb_components(builder, (tb_kinematics){"_r", part(b, "after")});
    /* Local axes are those before the impulse, which going backward are found by iteration. */
    const int steps = !backward ? 0 : tb_frame_is_local(b->given->frame) ? UNDO_STEPS : 1;
    const char *before = "_v";
    for (int step = 0; step < steps; step++) {
        const char *kick = write_direction(b, part(b, tb_text(builder, "kick%d", step)), before);
        before = part(b, tb_text(builder, "before%d", step));
        tb_define_vector(builder, before, "_v_#-%s_#", kick);
    }
    change.on_fall = backward ? tb_components(builder, (tb_kinematics){"_r", before}) : NULL;
    tb_builder_switch(builder, change);
}

/* The share of a manoeuvre that is over by a time. */
static double share_by(const tb_manoeuvre *given, double time)
{
    return given->duration > 0 ? tb_clamp((time - given->time) / given->duration, 0, 1)
                               : time > given->time;
}

static double mass_at(const burn *b, double start, double time)
{
    double mass = tb_builder_offer(b->builder, "mass", 0);
    for (size_t k = 0; k < b->environment->orbit->manoeuvre_count; k++) {
        const tb_manoeuvre *other = &b->environment->orbit->manoeuvres[k];
        mass -= fabs(other->delta_mass) * (share_by(other, time) - share_by(other, start));
    }
    return mass;
}

/* The thrust is what gives the nominal delta_v in the nominal time, so a longer burn gives more.
 * Returns the text of its acceleration. */
static const char *write_finite(const burn *b, double start)
{
    tb_builder *builder = b->builder;
    const char *n = b->name;
    const double lost = fabs(b->given->delta_mass);
    const char *duration = tb_number(builder, offer(b, "duration", b->given->duration));
    tb_builder_switch(builder,
                      (tb_switch){part(b, "lit"), tb_text(builder, "t-%s_time", n), NULL, NULL});
    tb_builder_switch(
        builder,
        (tb_switch){part(b, "out"), tb_text(builder, "t-%s_time-%s_duration", n, n), NULL, NULL});
    tb_define(builder, part(b, "done"), "(%s_lit*(t-%s_time)-%s_out*(t-%s_time-%s_duration))/%s",
              b->inner, n, b->inner, n, n, duration);
    const char *lightening = "1";
    if (lost > 0 && tb_builder_find(builder, "mass")) {
        const double mean_mass = -lost / log1p(-lost / mass_at(b, start, b->given->time));
        lightening =
            isfinite(mean_mass) ? tb_text(builder, "%s/_mass", tb_number(builder, mean_mass)) : "1";
    }
    return tb_text(builder, "(%s_lit-%s_out)/%s*%s*%s_#", b->inner, b->inner, duration, lightening,
                   write_direction(b, part(b, "push"), "_v"));
}

void tb_write_manoeuvres(tb_environment *environment, double start)
{
    tb_builder *builder = environment->builder;
    const tb_orbit *orbit = environment->orbit;
    if (orbit->manoeuvre_count > MOST_MANOEUVRES) {
        tb_builder_refuse(
            builder, "/manoeuvres",
            "There are %zu manoeuvres, and the most is %d. Split the span into several jobs.",
            orbit->manoeuvre_count, MOST_MANOEUVRES);
        return;
    }
    const bool has_mass = tb_builder_find(builder, "mass") != NULL;
    const char *thrust = "0";
    const char *mass = "mass";
    for (size_t k = 0; k < orbit->manoeuvre_count; k++) {
        const tb_manoeuvre *given = &orbit->manoeuvres[k];
        const burn b = {builder, environment, given,
                        given->name ? given->name : tb_text(builder, "burn%zu", k + 1),
                        tb_text(builder, "_burn%zu", k + 1)};
        check(&b, k);
        offer(&b, "time", given->time);
        write_delta_v(&b);
        if (given->duration > 0) {
            thrust = tb_text(builder, "%s+%s", thrust, write_finite(&b, start));
        } else {
            write_impulse(&b, environment->request.from < start);
        }
        mass = tb_text(builder, "%s-%s*%s_scale*(%s_done-%s)", mass,
                       tb_number(builder, fabs(given->delta_mass)), b.name, b.inner,
                       tb_number(builder, share_by(given, start)));
        if (has_mass && given->delta_mass != 0 &&
            !(mass_at(&b, start, nextafter(given->time + given->duration, INFINITY)) > 0)) {
            tb_builder_refuse(builder, tb_text(builder, "/manoeuvres/%zu/delta_mass", k),
                              "This manoeuvre leaves no mass. Check it and `mass`, both in kg.");
        }
    }
    tb_define_vector(builder, "_thrust", "%s", thrust);
    if (has_mass) {
        tb_define(builder, "_mass", "%s", mass);
    }
}

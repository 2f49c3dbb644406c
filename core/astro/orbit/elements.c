#include "astro/orbit/elements.h"

#include <math.h>
#include <string.h>

enum { SET_SIZE = 6, KEPLER_STEPS = 12 /* a fixed count, as text has no loops */ };
/* Of an eccentricity, or an inclination in radians: the angles that it defines have lost half their
 * digits. */
static const double nearly_zero = 1e-7;

static const char *const names[] = {
    "a",  "e",  "i",  "raan", "argp",           "true_anomaly",  "mean_anomaly",
    "ex", "ey", "hx", "hy",   "true_longitude", "mean_longitude"};

const char *const *tb_element_names(size_t *count)
{
    *count = sizeof names / sizeof *names;
    return names;
}

static bool is_among(const char *name, const char *list)
{
    const size_t length = strlen(name);
    for (const char *at = list; length > 0 && (at = strstr(at, name)) != NULL; at++) {
        if ((at == list || at[-1] == ' ') && (at[length] == ' ' || at[length] == '\0')) {
            return true;
        }
    }
    return false;
}

const char *tb_element_fault(const char *element, double eccentricity, double inclination)
{
    const double radians = inclination * M_PI / 180;
    if (eccentricity < nearly_zero && is_among(element, "e argp true_anomaly mean_anomaly")) {
        return "the orbit is circular, so it has no periapsis. Use the equinoctial ex, ey and "
               "true_longitude or mean_longitude";
    }
    if (M_PI - radians < nearly_zero &&
        is_among(element, "i raan argp ex ey hx hy true_longitude mean_longitude")) {
        return "the orbit is equatorial and retrograde, where both sets are singular. Use "
               "Cartesian outputs";
    }
    if (radians < nearly_zero && is_among(element, "i raan argp")) {
        return "the orbit is equatorial, so it has no node. Use the equinoctial hx, hy, ex and ey";
    }
    if (eccentricity >= 1 && is_among(element, "mean_anomaly mean_longitude")) {
        return "the orbit is not an ellipse. Use true_anomaly or true_longitude";
    }
    return NULL;
}

/* The set's names, as a list for is_among; NULL if the elements are not a set. */
static const char *find_set(const tb_parameter *elements, size_t count)
{
    static const char *const sets[] = {
        "a e i raan argp true_anomaly", "a e i raan argp mean_anomaly",
        "a ex ey hx hy true_longitude", "a ex ey hx hy mean_longitude"};
    for (size_t s = 0; s < sizeof sets / sizeof *sets && count == SET_SIZE; s++) {
        size_t found = 0;
        while (found < count && is_among(elements[found].name, sets[s])) {
            found++;
        }
        if (found == count) {
            return sets[s];
        }
    }
    return NULL;
}

static void check_shape(tb_builder *builder, bool keplerian, bool mean)
{
    const double a = tb_builder_offer(builder, "a", 0);
    const double e =
        keplerian ? tb_builder_offer(builder, "e", 0)
                  : hypot(tb_builder_offer(builder, "ex", 0), tb_builder_offer(builder, "ey", 0));
    const char *place = keplerian ? "/elements/e" : "/elements/ex";
    if (e < 0) {
        tb_builder_refuse(builder, place, "The eccentricity cannot be negative.");
    } else if (!(a * (1 - e * e) > 0)) {
        tb_builder_refuse(builder, "/elements/a",
                          "An ellipse has a > 0 and e < 1, and a hyperbola a < 0 and e > 1; here a "
                          "= %g and e = %g.",
                          a, e);
    } else if (mean && e >= 1) {
        tb_builder_refuse(
            builder, place,
            "A mean anomaly or longitude needs an ellipse. Give the true one instead.");
    }
}

static void check_angles(tb_builder *builder, bool keplerian, const char *phase)
{
    const double angle = tb_builder_offer(builder, phase, 0) * M_PI / 180;
    const double inclination = keplerian ? tb_builder_offer(builder, "i", 0) : 0;
    const double k = tb_builder_offer(builder, keplerian ? "e" : "ex", 0);
    const double h = keplerian ? 0 : tb_builder_offer(builder, "ey", 0);
    if (inclination < 0 || inclination > 180) {
        tb_builder_refuse(builder, "/elements/i", "The inclination runs from 0 to 180 degrees.");
    } else if (1 + k * cos(angle) + h * sin(angle) <= 0) {
        tb_builder_refuse(builder, tb_text(builder, "/elements/%s", phase),
                          "This angle is beyond the hyperbola's asymptotes. Give one nearer "
                          "periapsis, in degrees.");
    }
}

/* Kepler's equation in the eccentric longitude, by a fixed number of Newton's steps from Danby's
 * start, smoothed. Each step doubles the degrees of the map that are exact. */
static void solve_kepler(tb_builder *builder)
{
    tb_define(builder, "_el_es", "_el_k*sin(_el_mean)-_el_h*cos(_el_mean)");
    tb_define(builder, "_el_ec", "_el_k*cos(_el_mean)+_el_h*sin(_el_mean)");
    tb_define(builder, "_el_f0", "_el_mean+_el_es/sqrt(1-2*_el_ec+_el_k^2+_el_h^2)");
    for (int step = 0; step < KEPLER_STEPS; step++) {
        const char *f = tb_text(builder, "_el_f%d", step);
        tb_define(builder, tb_text(builder, "_el_f%d", step + 1),
                  "%s-(%s-_el_k*sin(%s)+_el_h*cos(%s)-_el_mean)/(1-_el_k*cos(%s)-_el_h*sin(%s))", f,
                  f, f, f, f, f);
    }
    tb_define(builder, "_el_f", "_el_f%d", KEPLER_STEPS);
    tb_define(builder, "_el_true",
              "_el_f+2*atan((_el_k*sin(_el_f)-_el_h*cos(_el_f))/"
              "(1+sqrt(1-_el_k^2-_el_h^2)-_el_k*cos(_el_f)-_el_h*sin(_el_f)))");
}

/* Unit vectors _el_p and _el_q in the orbit's plane, and the eccentricity (_el_k, _el_h) on them.
 */
static void write_plane(tb_builder *builder, bool keplerian)
{
    static const char *const from_keplerian[][2] = {
        {"_el_k", "e"},
        {"_el_h", "0"},
        {"_el_node", "pi/180*raan"},
        {"_el_apse", "pi/180*argp"},
        {"_el_tilt", "pi/180*i"},
        {"_el_p_x", "cos(_el_node)*cos(_el_apse)-sin(_el_node)*sin(_el_apse)*cos(_el_tilt)"},
        {"_el_p_y", "sin(_el_node)*cos(_el_apse)+cos(_el_node)*sin(_el_apse)*cos(_el_tilt)"},
        {"_el_p_z", "sin(_el_apse)*sin(_el_tilt)"},
        {"_el_q_x", "-cos(_el_node)*sin(_el_apse)-sin(_el_node)*cos(_el_apse)*cos(_el_tilt)"},
        {"_el_q_y", "-sin(_el_node)*sin(_el_apse)+cos(_el_node)*cos(_el_apse)*cos(_el_tilt)"},
        {"_el_q_z", "cos(_el_apse)*sin(_el_tilt)"},
        {NULL, NULL}};
    static const char *const from_equinoctial[][2] = {{"_el_k", "ex"},
                                                      {"_el_h", "ey"},
                                                      {"_el_norm", "1/(1+hx^2+hy^2)"},
                                                      {"_el_p_x", "(1+hx^2-hy^2)*_el_norm"},
                                                      {"_el_p_y", "2*hx*hy*_el_norm"},
                                                      {"_el_p_z", "-2*hy*_el_norm"},
                                                      {"_el_q_x", "2*hx*hy*_el_norm"},
                                                      {"_el_q_y", "(1-hx^2+hy^2)*_el_norm"},
                                                      {"_el_q_z", "2*hx*_el_norm"},
                                                      {NULL, NULL}};
    for (const char *const(*row)[2] = keplerian ? from_keplerian : from_equinoctial; (*row)[0];
         row++) {
        tb_define(builder, (*row)[0], "%s", (*row)[1]);
    }
}

tb_kinematics tb_write_from_elements(tb_builder *builder, const tb_parameter *elements,
                                     size_t count)
{
    const tb_kinematics state = {"_el_r", "_el_v"};
    const char *set = find_set(elements, count);
    if (!set) {
        tb_builder_refuse(
            builder, "/elements",
            "Give a, e, i, raan, argp and true_anomaly or mean_anomaly; or a, ex, ey, "
            "hx, hy and true_longitude or mean_longitude.");
        return state;
    }
    for (size_t k = 0; k < count; k++) {
        if (tb_builder_find(builder, elements[k].name)) {
            tb_builder_refuse(builder, tb_text(builder, "/parameters/%s", elements[k].name),
                              "'%s' is one of the elements. Give the parameter another name.",
                              elements[k].name);
        }
        tb_builder_offer(builder, elements[k].name, elements[k].value);
    }
    const bool keplerian = is_among("e", set);
    const char *phase = strrchr(set, ' ') + 1;
    const bool mean = phase[0] == 'm';
    check_shape(builder, keplerian, mean);
    check_angles(builder, keplerian, phase);
    write_plane(builder, keplerian);
    tb_define(builder, mean ? "_el_mean" : "_el_true", "pi/180*%s", phase);
    if (mean) {
        solve_kepler(builder);
    }
    tb_define(builder, "_el_latus", "a*(1-_el_k^2-_el_h^2)");
    tb_define(builder, "_el_radius", "_el_latus/(1+_el_k*cos(_el_true)+_el_h*sin(_el_true))");
    tb_define_vector(builder, state.r, "_el_radius*(cos(_el_true)*_el_p_#+sin(_el_true)*_el_q_#)");
    tb_define_vector(
        builder, state.v,
        "sqrt(mu/_el_latus)*((_el_k+cos(_el_true))*_el_q_#-(_el_h+sin(_el_true))*_el_p_#)");
    return state;
}

/* Defines NAME_part as `text`, in which each @ stands for NAME_. */
static void define_part(tb_builder *builder, const char *name, const char *part, const char *text)
{
    const char *expression = "";
    for (const char *at = NULL; (at = strchr(text, '@')) != NULL; text = at + 1) {
        expression = tb_text(builder, "%s%.*s%s_", expression, (int)(at - text), text, name);
    }
    tb_define(builder, tb_text(builder, "%s_%s", name, part), "%s%s", expression, text);
}

/* From NAME_ANGLE_c and _s, which are as its cosine and its sine. */
static void define_angle(tb_builder *builder, const char *name, const char *angle,
                         const char *about)
{
    const char *own = tb_text(builder, "%s_%s", name, angle);
    if (!about) {
        /* The cut lies a hair below 0, so that rounding does not turn 0 into 360. */
        tb_define(builder, own, "180/pi*(pi-1e-12+atan2(-%s_s-1e-12*%s_c,1e-12*%s_s-%s_c))", own,
                  own, own, own);
        return;
    }
    const char *base = tb_text(builder, "%s_%s", about, angle);
    tb_define(builder, own, "%s+180/pi*atan2(%s_s*%s_c-%s_c*%s_s,%s_c*%s_c+%s_s*%s_s)", base, own,
              base, own, base, own, base, own, base);
}

/* The mean angle within 180 of where the drift puts it, and the true angle from that. */
static void define_phase(tb_builder *builder, const char *name, const char *phase,
                         const char *about, const char *drift)
{
    const char *own = tb_text(builder, "%s_mean_%s", name, phase);
    const char *base = tb_text(builder, "%s_mean_%s", about, phase);
    const char *rest = tb_text(builder, "%s_rest", own);
    tb_define(builder, rest, "atan2(%s_s,%s_c)-pi/180*%s-%s", own, own, base, drift);
    tb_define(builder, own, "%s+180/pi*(%s+atan2(sin(%s),cos(%s)))", base, drift, rest, rest);
    tb_define(builder, tb_text(builder, "%s_true_%s", name, phase),
              "%s_true_%s+(%s-%s)+180/pi*(%s_lead-%s_lead)", about, phase, own, base, name, about);
}

void tb_write_elements(tb_builder *builder, const char *name, tb_kinematics state,
                       const char *about, const char *drift)
{
    static const char *const parts[][2] = {
        {"radius", "sqrt(@r_x^2+@r_y^2+@r_z^2)"},
        {"momentum", "sqrt(@h_x^2+@h_y^2+@h_z^2)"},
        {"a", "1/(2/@radius-(@v_x^2+@v_y^2+@v_z^2)/mu)"},
        {"true_anomaly_c", "@momentum^2/(mu*@radius)-1"},
        {"true_anomaly_s", "(@r_x*@v_x+@r_y*@v_y+@r_z*@v_z)*@momentum/(mu*@radius)"},
        {"e2", "@true_anomaly_c^2+@true_anomaly_s^2"},
        {"e", "sqrt(@e2)"},
        {"i", "180/pi*atan2(sqrt(@h_x^2+@h_y^2),@h_z)"},
        {"raan_c", "-@h_y"},
        {"raan_s", "@h_x"},
        {"latitude_c", "@r_y*@h_x-@r_x*@h_y"},
        {"latitude_s", "@r_z*@momentum"},
        {"argp_c", "@latitude_c*@true_anomaly_c+@latitude_s*@true_anomaly_s"},
        {"argp_s", "@latitude_s*@true_anomaly_c-@latitude_c*@true_anomaly_s"},
        {"hx", "-@h_y/(@momentum+@h_z)"},
        {"hy", "@h_x/(@momentum+@h_z)"},
        {"true_longitude_c", "(@r_x-@hy*@r_z)/@radius"},
        {"true_longitude_s", "(@r_y+@hx*@r_z)/@radius"},
        {"ex", "@true_anomaly_c*@true_longitude_c+@true_anomaly_s*@true_longitude_s"},
        {"ey", "@true_anomaly_c*@true_longitude_s-@true_anomaly_s*@true_longitude_c"},
        /* The true anomaly less the mean, in a form that holds on a circle. */
        {"lead",
         "(2*atan(@true_anomaly_s/"
         "(1+sqrt(1-@e2)+@true_anomaly_c))+sqrt(1-@e2)*@true_anomaly_s/(1+@true_anomaly_c))"},
        {"mean_anomaly_c", "@true_anomaly_c*cos(@lead)+@true_anomaly_s*sin(@lead)"},
        {"mean_anomaly_s", "@true_anomaly_s*cos(@lead)-@true_anomaly_c*sin(@lead)"},
        {"mean_longitude_c", "@true_longitude_c*cos(@lead)+@true_longitude_s*sin(@lead)"},
        {"mean_longitude_s", "@true_longitude_s*cos(@lead)-@true_longitude_c*sin(@lead)"},
    };
    static const char *const phases[] = {"anomaly", "longitude"};
    tb_define_vector(builder, tb_text(builder, "%s_r", name), "%s_#", state.r);
    tb_define_vector(builder, tb_text(builder, "%s_v", name), "%s_#", state.v);
    tb_define_cross(builder, tb_text(builder, "%s_h", name), state.r, state.v);
    for (size_t p = 0; p < sizeof parts / sizeof *parts; p++) {
        define_part(builder, name, parts[p][0], parts[p][1]);
    }
    define_angle(builder, name, "raan", about);
    define_angle(builder, name, "argp", about);
    for (size_t k = 0; k < sizeof phases / sizeof *phases; k++) {
        if (drift) {
            define_phase(builder, name, phases[k], about, drift);
        } else {
            define_angle(builder, name, tb_text(builder, "true_%s", phases[k]), about);
            define_angle(builder, name, tb_text(builder, "mean_%s", phases[k]), about);
        }
    }
}

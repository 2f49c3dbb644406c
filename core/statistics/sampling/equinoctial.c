/* The formulas are those of Broucke and Cefola, Celestial Mechanics 5 (1972). */
#include "statistics/sampling/equinoctial.h"

#include "base/error.h"
#include "base/numeric.h"
#include "expr/scope.h"

enum { MOST_KEPLER_STEPS = 16 };
/* Newton's next step would be about the square of this, and so below rounding. */
static const double last_kepler_step = 1e-8;

static const char *const input_names[TB_ELEMENT_INPUTS] = {"x", "y", "z", "vx", "vy", "vz", "mu"};

/* The elements come first. */
static const tb_named_expression parts[] = {
    {"a", "1/(2/r-(vx^2+vy^2+vz^2)/mu)"},
    {"ex", "e_cos*l_cos+e_sin*l_sin"},
    {"ey", "e_cos*l_sin-e_sin*l_cos"},
    {"hx", "-my/(m+mz)"},
    {"hy", "mx/(m+mz)"},
    {"longitude", "atan2(l_sin,l_cos)-2*atan(e_sin/(1+eta+e_cos))-eta*e_sin/(1+e_cos)"},
    {"r", "sqrt(x^2+y^2+z^2)"},
    {"mx", "y*vz-z*vy"},
    {"my", "z*vx-x*vz"},
    {"mz", "x*vy-y*vx"},
    {"m2", "mx^2+my^2+mz^2"},
    {"m", "sqrt(m2)"},
    {"e_cos", "m2/(mu*r)-1"},
    {"e_sin", "(x*vx+y*vy+z*vz)*m/(mu*r)"},
    {"eta", "sqrt(1-e_cos^2-e_sin^2)"},
    {"l_cos", "(x-hy*z)/r"},
    {"l_sin", "(y+hx*z)/r"},
};

tb_status tb_equinoctial_compile(tb_shape *shape, tb_arena *arena, tb_error *error)
{
    const size_t count = sizeof parts / sizeof *parts;
    tb_scope scope;
    tb_binding bindings[TB_ELEMENT_INPUTS];
    tb_motion motion[TB_ELEMENT_INPUTS];
    uint32_t roots[TB_ELEMENTS];
    TB_TRY(tb_scope_init(&scope, arena, TB_ELEMENT_INPUTS + count, error));
    for (uint32_t i = 0; i < TB_ELEMENT_INPUTS; i++) {
        TB_TRY(tb_scope_declare(&scope, input_names[i], error));
        bindings[i] = (tb_binding){.slot = i};
        motion[i] = TB_MOVING;
    }
    TB_TRY(tb_scope_define(&scope, parts, count, error));
    for (int i = 0; i < TB_ELEMENTS; i++) {
        TB_TRY(tb_scope_find(&scope, &roots[i], parts[i].name, error));
    }
    const tb_tape_source source = {
        .graph = &scope.graph, .bindings = bindings, .input_count = TB_ELEMENT_INPUTS};
    return tb_shape_build(shape, arena, &source, motion, roots, TB_ELEMENTS, error);
}

static void unit_cross(double *out, const double *a, const double *b)
{
    for (int i = 0; i < 3; i++) {
        out[i] = a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3];
    }
    const double norm = hypot(hypot(out[0], out[1]), out[2]);
    for (int i = 0; i < 3; i++) {
        out[i] /= norm;
    }
}

static void turn(double *vector, size_t stride, const tb_element_map *map)
{
    const double x = vector[0], y = vector[stride], z = vector[2 * stride];
    for (size_t i = 0; i < 3; i++) {
        vector[i * stride] = map->axes[i][0] * x + map->axes[i][1] * y + map->axes[i][2] * z;
    }
}

bool tb_equinoctial_expand(tb_element_map *map, tb_readout *readout, double *inputs)
{
    const size_t terms = tb_basis_terms(&readout->jet.algebra->basis);
    double nominal[TB_ELEMENT_INPUTS], unit[TB_ELEMENT_INPUTS] = {0};
    uint32_t variable[TB_ELEMENT_INPUTS];
    for (size_t i = 0; i < TB_ELEMENT_INPUTS; i++) {
        nominal[i] = inputs[i * terms];
        variable[i] = TB_ABSENT;
    }
    unit_cross(map->axes[2], nominal, nominal + 3);
    unit_cross(map->axes[1], map->axes[2], nominal);
    unit_cross(map->axes[0], map->axes[1], map->axes[2]);
    for (size_t m = 0; m < terms; m++) {
        turn(inputs + m, terms, map);
        turn(inputs + 3 * terms + m, terms, map);
    }
    const tb_seed seed = {nominal, variable, unit};
    tb_readout_run(readout, map->rows, &seed, inputs, TB_ELEMENT_INPUTS);
    return tb_all_finite(map->rows, TB_ELEMENTS * terms) && map->rows[0] > 0;
}

/* By Taylor series, which unlike the library's functions run in vectors; for |angle| <= 1. */
static void small_sine_cosine(tb_lanes *restrict sine, tb_lanes *restrict cosine,
                              const tb_lanes *restrict angle)
{
    tb_lanes_fill(sine, 1);
    tb_lanes_fill(cosine, 1);
    for (int k = 16; k > 0; k -= 2) {
        const double even = 1.0 / (k * (k - 1)), odd = 1.0 / (k * (k + 1));
        for (int l = 0; l < TB_LANES; l++) {
            const double square = angle->at[l] * angle->at[l];
            cosine->at[l] = 1 - square * even * cosine->at[l];
            sine->at[l] = 1 - square * odd * sine->at[l];
        }
    }
    for (int l = 0; l < TB_LANES; l++) {
        sine->at[l] *= angle->at[l];
    }
}

/* The sine and cosine of the eccentric longitude. It leads the mean longitude by d, which solves
 * d = e sin(M) cos(d) + e cos(M) sin(d), and so is smaller than the eccentricity. */
static void solve_kepler(tb_lanes *restrict sine, tb_lanes *restrict cosine,
                         const tb_lanes *restrict elements)
{
    tb_lanes e_sin, e_cos, lead, s, c, step;
    for (int l = 0; l < TB_LANES; l++) {
        sine->at[l] = sin(elements[5].at[l]);
        cosine->at[l] = cos(elements[5].at[l]);
    }
    for (int l = 0; l < TB_LANES; l++) {
        const double ex = elements[1].at[l], ey = elements[2].at[l];
        e_sin.at[l] = ex * sine->at[l] - ey * cosine->at[l];
        e_cos.at[l] = ex * cosine->at[l] + ey * sine->at[l];
        lead.at[l] = e_sin.at[l] / sqrt(1 - 2 * e_cos.at[l] + ex * ex + ey * ey);
    }
    bool moving = true;
    for (int pass = 0; moving && pass < MOST_KEPLER_STEPS; pass++) {
        small_sine_cosine(&s, &c, &lead);
        for (int l = 0; l < TB_LANES; l++) {
            step.at[l] = (e_sin.at[l] * c.at[l] + e_cos.at[l] * s.at[l] - lead.at[l]) /
                         (1 + e_sin.at[l] * s.at[l] - e_cos.at[l] * c.at[l]);
            lead.at[l] = tb_clamp(lead.at[l] + step.at[l], -1, 1);
        }
        moving = tb_largest(step.at, TB_LANES) > last_kepler_step;
    }
    for (int l = 0; l < TB_LANES; l++) {
        const double sd = s.at[l] + step.at[l] * c.at[l], cd = c.at[l] - step.at[l] * s.at[l];
        const double sm = sine->at[l], cm = cosine->at[l];
        sine->at[l] = sm * cd + cm * sd;
        cosine->at[l] = cm * cd - sm * sd;
    }
}

void tb_equinoctial_to_states(tb_lanes *states, const tb_element_map *map, const tb_lanes *elements,
                              const tb_lanes *mu)
{
    tb_lanes sine, cosine, local[6];
    solve_kepler(&sine, &cosine, elements);
    for (int l = 0; l < TB_LANES; l++) {
        const double a = elements[0].at[l], ex = elements[1].at[l], ey = elements[2].at[l];
        const double hx = elements[3].at[l], hy = elements[4].at[l];
        const double s = sine.at[l], c = cosine.at[l];
        const double beta = 1 / (1 + sqrt(1 - ex * ex - ey * ey));
        const double xx = 1 - ey * ey * beta, xy = ex * ey * beta, yy = 1 - ex * ex * beta;
        const double speed = sqrt(mu->at[l] / a) / (1 - ex * c - ey * s);
        const double norm = 1 / (1 + hx * hx + hy * hy);
        const double x = norm * a * (xx * c + xy * s - ex), y = norm * a * (yy * s + xy * c - ey);
        const double vx = norm * speed * (xy * c - xx * s), vy = norm * speed * (yy * c - xy * s);
        const double difference = hx * hx - hy * hy, product = 2 * hx * hy;
        local[0].at[l] = (1 + difference) * x + product * y;
        local[1].at[l] = product * x + (1 - difference) * y;
        local[2].at[l] = 2 * (hx * y - hy * x);
        local[3].at[l] = (1 + difference) * vx + product * vy;
        local[4].at[l] = product * vx + (1 - difference) * vy;
        local[5].at[l] = 2 * (hx * vy - hy * vx);
    }
    for (int i = 0; i < 6; i++) {
        const tb_lanes *vector = local + (i < 3 ? 0 : 3);
        const double x = map->axes[0][i % 3], y = map->axes[1][i % 3], z = map->axes[2][i % 3];
        tb_lanes sum;
        for (int l = 0; l < TB_LANES; l++) {
            sum.at[l] = x * vector[0].at[l] + y * vector[1].at[l] + z * vector[2].at[l];
        }
        states[i] = sum;
    }
}

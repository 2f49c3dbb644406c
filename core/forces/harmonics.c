/* Cunningham's recursion for the solid harmonics (Montenbruck and Gill, Satellite Orbits, 3.2),
 * normalised, and with no singularity at the poles. Each harmonic is split into a real factor B
 * and a complex one E, shared by its order: V + iW = (R / r) B E. The coefficients are summed over
 * the real factors first, so the cost is two products a term. */
#include "forces/forces.h"

#include <math.h>
#include <stdio.h>

enum { TERM_BYTES = 128 };

typedef struct {
    tb_script *script;
    const tb_gravity_field *field;
    int degree, order;
    char *sum; /* workspace for one definition */
} writer;

/* How a coefficient of order m enters the acceleration, through the harmonic of degree n + 1 and
 * order m + shift. */
static double coupling(double n, double m, int shift)
{
    const double ratio = (2 * n + 1) / (2 * n + 3);
    if (shift > 0) {
        return sqrt(ratio * (n + m + 1) * (n + m + 2) / (m == 0 ? 2 : 4));
    }
    if (shift < 0) {
        return sqrt(ratio * (n - m + 1) * (n - m + 2) / (m == 1 ? 2 : 4));
    }
    return sqrt(ratio * (n + m + 1) * (n - m + 1));
}

/* Defines, and names, the sum over degrees of the C or S of order column - shift times their B. */
static const char *write_sum(const writer *w, char kind, int column, int shift)
{
    const int m = column - shift;
    char *end = w->sum + sprintf(w->sum, "0");
    for (int n = m > 1 ? m : 1; m >= 0 && m <= w->order && n <= w->degree; n++) {
        const tb_harmonic *term = &w->field->harmonics[n * (n + 1) / 2 + m];
        const double value = kind == 'C' ? term->c : m > 0 ? term->s : 0;
        char name[32];
        snprintf(name, sizeof name, "%c_%d_%d", kind, n, m);
        if (tb_script_find(w->script, name)) {
            end += sprintf(end, "+%s*%s*_B_%d_%d", tb_number(w->script, coupling(n, m, shift)),
                           name, n + 1, column);
        } else if (value != 0) {
            end += sprintf(end, "+%s*_B_%d_%d", tb_number(w->script, coupling(n, m, shift) * value),
                           n + 1, column);
        }
    }
    const char *name = tb_text(w->script, "_%c_sum_%d_%d", kind, column, shift + 1);
    tb_define(w->script, name, "%s", w->sum);
    return name;
}

static void write_real_factors(const writer *w, int column, double first)
{
    tb_script *script = w->script;
    const double m = column;
    tb_define(script, tb_text(script, "_B_%d_%d", column, column), "%s", tb_number(script, first));
    for (int degree = column + 1; degree <= w->degree + 1; degree++) {
        const double n = degree;
        const double a = sqrt((2 * n + 1) * (2 * n - 1) / ((n - m) * (n + m)));
        const double b = degree > column + 1
                             ? a * sqrt((n + m - 1) * (n - m - 1) / ((2 * n - 1) * (2 * n - 3)))
                             : 0;
        tb_define(script, tb_text(script, "_B_%d_%d", degree, column),
                  "%s*_q_z*_B_%d_%d-%s*_q2*_B_%d_%d", tb_number(script, a), degree - 1, column,
                  tb_number(script, b), b > 0 ? degree - 2 : column, column);
    }
}

/* Adds one order of harmonics to the running sum _pull_COLUMN. */
static void write_column(const writer *w, int column)
{
    tb_script *script = w->script;
    const char *real = tb_text(script, "_Ec_%d", column);
    const char *imaginary = tb_text(script, "_Es_%d", column);
    const char *c[3];
    const char *s[3];
    for (int shift = -1; shift <= 1; shift++) {
        c[shift + 1] = write_sum(w, 'C', column, shift);
        s[shift + 1] = write_sum(w, 'S', column, shift);
    }
    const char *terms[] = {
        tb_text(script, "(%s-%s)*%s+(%s-%s)*%s", c[0], c[2], real, s[0], s[2], imaginary),
        tb_text(script, "(%s+%s)*%s-(%s+%s)*%s", s[0], s[2], real, c[0], c[2], imaginary),
        tb_text(script, "-%s*%s-%s*%s", c[1], real, s[1], imaginary),
    };
    for (int i = 0; i < 3; i++) {
        tb_define(script, tb_text(script, "_pull_%d_%c", column + 1, tb_axis[i]), "_pull_%d_%c+%s",
                  column, tb_axis[i], terms[i]);
    }
    tb_define(script, tb_text(script, "_Ec_%d", column + 1), "_q_x*%s-_q_y*%s", real, imaginary);
    tb_define(script, tb_text(script, "_Es_%d", column + 1), "_q_x*%s+_q_y*%s", imaginary, real);
}

void tb_write_harmonics(tb_script *script, const char *out, const char *position,
                        const tb_gravity_field *field, unsigned degree, unsigned order)
{
    const writer w = {script, field, (int)degree, (int)order,
                      tb_arena_reserve(script->arena, (size_t)degree + 1, TERM_BYTES)};
    if (!w.sum) {
        return;
    }
    const char *radius = tb_number(script, field->radius);
    tb_define(script, "_q2", "(_r2/%s^2)^-1", radius);
    tb_define_vector(script, "_q", "%s_#/%s*_q2", position, radius);
    tb_define(script, "_Ec_0", "1");
    tb_define(script, "_Es_0", "0");
    tb_define_vector(script, "_pull_0", "0");
    double first = 1;
    for (int column = 0; column <= w.order + 1; column++) {
        write_real_factors(&w, column, first);
        write_column(&w, column);
        first *= sqrt((column == 0 ? 2.0 : 1.0) * (2 * column + 3) / (2 * column + 2));
    }
    tb_define_vector(script, out, "mu/%s*_r2^-0.5*_pull_%d_#", radius, w.order + 2);
}

#include "distributions/panel.h"

#include <math.h>

enum { MOST_STEPS = 40 };

typedef struct {
    long double value, slope, before; /* `before` is the value of the polynomial a degree lower */
} evaluation;

/* Gram's monic polynomial on [-1, 1], by its recurrence. */
static evaluation evaluate(const long double *recurrence, long double x)
{
    evaluation now = {x, 1, 1};
    long double slope_before = 0;
    for (int k = 1; k < TB_PANEL_NODES; k++) {
        const evaluation next = {x * now.value - recurrence[k] * now.before,
                                 now.value + x * now.slope - recurrence[k] * slope_before,
                                 now.value};
        slope_before = now.slope;
        now = next;
    }
    return now;
}

/* With the larger roots divided out, Newton's method falls steadily to the next. */
static long double next_root(const long double *recurrence, const long double *roots, int found)
{
    long double x = found ? roots[found - 1] - 0.02L : 1;
    long double change = 1;
    for (int step = 0; step < MOST_STEPS && fabsl(change) > 1e-12L; step++) {
        const evaluation at = evaluate(recurrence, x);
        long double poles = 0;
        for (int i = 0; i < found; i++) {
            poles += 2 * x / (x * x - roots[i] * roots[i]);
        }
        change = at.value / (at.slope - at.value * poles);
        x -= change;
    }
    return x;
}

void tb_panel_rule_init(tb_panel_rule *rule, long double cells)
{
    long double recurrence[TB_PANEL_NODES] = {0};
    long double norm = 1;
    for (int k = 1; k < TB_PANEL_NODES; k++) {
        const long double square = k * k;
        recurrence[k] = square * (1 - square / (cells * cells)) / (4 * square - 1);
        norm *= recurrence[k];
    }
    long double roots[TB_PANEL_NODES / 2] = {0};
    for (int i = 0; i < TB_PANEL_NODES / 2; i++) {
        roots[i] = next_root(recurrence, roots, i);
        const evaluation at = evaluate(recurrence, roots[i]);
        rule->nodes[i] = (1 - roots[i]) / 2;
        rule->nodes[TB_PANEL_NODES - 1 - i] = (1 + roots[i]) / 2;
        rule->weights[i] = rule->weights[TB_PANEL_NODES - 1 - i] = norm / (at.slope * at.before);
    }
}

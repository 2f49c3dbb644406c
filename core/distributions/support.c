#include "distributions/support.h"

#include "base/numeric.h"
#include "distributions/gauss.h"
#include "distributions/joint.h"
#include "distributions/variate.h"

#define THREE_SIGMA_TAIL 0.0013498980316300946 /* of a normal: erfc(3 / sqrt(2)) / 2 */
/* An end further out than this many times the tail's point is hardly ever approached. */
#define FAR_END 2.0

void tb_distribution_support(double *low, double *high, const tb_law *law)
{
    const tb_window *window = &law->window;
    if (window->sigma > 0) {
        const long double width = (long double)window->far - window->near;
        *low = (double)((fminl(width, 0) - window->shift) / window->sigma);
        *high = (double)((fmaxl(width, 0) - window->shift) / window->sigma);
        return;
    }
    tb_variate variate;
    const bool known = tb_variate_init(&variate, law);
    *low = known ? tb_variate_standardise(&variate, variate.least) : -INFINITY;
    *high = known ? tb_variate_standardise(&variate, variate.most) : INFINITY;
}

static void add_range(double range[2], const tb_inputs *inputs, const double *weights);

/* The range of the sum of weights[k] z[k] over one row or component of a block. */
static void find_member_range(double range[2], const tb_joint *joint, size_t r,
                              const double *weights)
{
    const tb_inputs *component = joint->rows ? NULL : &joint->components[r];
    const double *centre = joint->rows ? joint->rows + r * joint->width : component->mean;
    range[0] = 0;
    for (size_t k = 0; k < joint->width; k++) {
        range[0] += weights[k] * centre[k];
    }
    range[1] = range[0];
    if (component) {
        double inner[TB_MAX_JOINT_NAMES] = {0};
        for (size_t i = 0; i < joint->width * component->input_count; i++) {
            inner[i % component->input_count] +=
                weights[i / component->input_count] * component->loading[i];
        }
        add_range(range, component, inner);
    }
}

static void add_block_range(double range[2], const tb_joint *joint, const double *weights)
{
    const bool unknown = joint->family == TB_MGF && tb_largest(weights, joint->width) > 0;
    double low = unknown ? -INFINITY : 0, high = -low;
    for (size_t r = 0; r < joint->count; r++) {
        double own[2];
        find_member_range(own, joint, r, weights);
        low = fmin(low, own[0]);
        high = fmax(high, own[1]);
    }
    range[0] += low;
    range[1] += high;
}

/* Adds the least and the greatest of the sum of weights[input] z. */
static void add_range(double range[2], const tb_inputs *inputs, const double *weights)
{
    for (size_t j = 0; j < inputs->input_count; j += tb_input_span(&inputs->inputs[j])) {
        double ends[2];
        if (inputs->inputs[j].joint) {
            add_block_range(range, inputs->inputs[j].joint, weights + j);
        } else if (weights[j] != 0) {
            tb_distribution_support(&ends[0], &ends[1], &inputs->inputs[j].law);
            range[0] += weights[j] * ends[weights[j] < 0];
            range[1] += weights[j] * ends[weights[j] > 0];
        }
    }
}

void tb_inputs_bounds(double *lower, double *upper, const tb_inputs *inputs, size_t row)
{
    double range[2] = {0, 0};
    add_range(range, inputs, inputs->loading + row * inputs->input_count);
    *lower = range[0];
    *upper = range[1];
}

static tb_effective_support outer_gauss_nodes(const tb_moment_table *table, unsigned degree)
{
    const tb_gauss_rule rule = tb_gauss_rule_of(table, degree, TB_MAX_GAUSS_NODES);
    if (rule.count < 2) {
        return (tb_effective_support){-1, 1, false};
    }
    return (tb_effective_support){rule.nodes[0], rule.nodes[rule.count - 1], rule.whole};
}

/* The distance on the side of sign `side`. Sets `*cut` if it stops short of the support's end. */
static double extent_towards(const tb_variate *variate, double side, bool *cut)
{
    const double end =
        fabs(tb_variate_standardise(variate, side > 0 ? variate->most : variate->least));
    /* A distribution may owe its variance to values rarer than the tail. The two-point Gauss rule's
     * node finds those. */
    const double lean = side * variate->skewness / 2, root = hypot(lean, 1);
    const double node = lean > 0 ? root + lean : 1 / (root - lean);
    if (end <= FAR_END * node) {
        return end;
    }
    const double point = side > 0 ? tb_variate_upper_quantile(variate, THREE_SIGMA_TAIL)
                                  : -tb_variate_quantile(variate, THREE_SIGMA_TAIL);
    if (end <= FAR_END * point) {
        return end;
    }
    *cut = true;
    return tb_max(point, node);
}

tb_effective_support tb_effective_support_of(const tb_law *law, const tb_moment_table *table,
                                             unsigned degree)
{
    tb_variate variate;
    if (!tb_variate_init(&variate, law)) {
        return outer_gauss_nodes(table, degree);
    }
    if (variate.shape.family == TB_NORMAL) {
        return (tb_effective_support){-3, 3, false};
    }
    bool cut = false;
    const double low = -extent_towards(&variate, -1, &cut),
                 high = extent_towards(&variate, 1, &cut);
    return (tb_effective_support){low, high, !cut};
}

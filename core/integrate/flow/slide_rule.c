#include "integrate/flow/slide_rule.h"

#include <math.h>

enum { HALF = TB_LANES / 2 };

void tb_slide_rule_one_way(tb_slide_rule *rule)
{
    *rule = (tb_slide_rule){.out = tb_gauss, .to_turn = tb_gauss_to_end};
}

static double lagrange(const double *node, int j, double x)
{
    double above = 1;
    double below = 1;
    for (int i = 0; i < HALF; i++) {
        above *= i == j ? 1 : x - node[i];
        below *= i == j ? 1 : node[j] - node[i];
    }
    return above / below;
}

static double lagrange_integral(const double *node, int j, double end)
{
    double sum = 0;
    for (int l = 0; l < TB_LANES; l++) {
        sum += tb_gauss.weight.at[l] * lagrange(node, j, end * tb_gauss.time.at[l]);
    }
    return end * sum;
}

void tb_slide_rule_return(tb_slide_rule *rule)
{
    double node[HALF];
    for (int j = 0; j < HALF; j++) {
        node[j] = (1 - cos(M_PI * (j + 0.5) / HALF)) / 2;
    }
    *rule = (tb_slide_rule){0};
    for (int j = 0; j < HALF; j++) {
        const double weight = lagrange_integral(node, j, 1);
        rule->out.time.at[j] = rule->back_time.at[HALF + j] = node[j];
        rule->out.time.at[HALF + j] = 1;
        rule->out.weight.at[j] = weight;
        rule->back_weight.at[HALF + j] = -weight;
        rule->to_turn.at[j] = lagrange(node, j, 1);
        for (int i = 0; i < HALF; i++) {
            const double share = lagrange_integral(node, j, node[i]);
            rule->out.integral[j].at[i] = share;
            rule->out.integral[j].at[HALF + i] = weight;
            rule->out.integral[HALF + j].at[HALF + i] = -share;
        }
    }
}

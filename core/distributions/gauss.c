/* Golub and Welsch: the factor gives the Jacobi matrix, whose eigenvalues are the nodes. */
#include "distributions/gauss.h"

#include "distributions/numerics/eigen.h"

static double factor_at(const tb_moment_table *table, unsigned i, unsigned j)
{
    return table->factor[i * (table->degree / 2 + 1) + j];
}

static void fill_jacobi(double *matrix, const tb_moment_table *table, unsigned n)
{
    double earlier = 0;
    for (unsigned j = 0; j < n; j++) {
        const double pivot = factor_at(table, j, j);
        const double trace = factor_at(table, j + 1, j) / pivot;
        matrix[j * n + j] = trace - earlier;
        earlier = trace;
        if (j > 0) {
            matrix[j * n + j - 1] = matrix[(j - 1) * n + j] =
                pivot / factor_at(table, j - 1, j - 1);
        }
    }
}

static void insert_node(tb_gauss_rule *rule, double node, double weight)
{
    unsigned at = rule->count++;
    for (; at > 0 && rule->nodes[at - 1] > node; at--) {
        rule->nodes[at] = rule->nodes[at - 1];
        rule->weights[at] = rule->weights[at - 1];
    }
    rule->nodes[at] = node;
    rule->weights[at] = weight;
}

tb_gauss_rule tb_gauss_rule_of(const tb_moment_table *table, unsigned degree, unsigned most_nodes)
{
    enum { MOST = TB_MAX_GAUSS_NODES };
    degree = degree < table->degree ? degree : table->degree;
    if (degree == 0) {
        return (tb_gauss_rule){.count = 1, .weights = {1}};
    }
    unsigned n = 1;
    while (n < most_nodes && n < MOST && 2 * n + 1 <= degree && factor_at(table, n, n) != 0) {
        n++;
    }
    double matrix[MOST * MOST] = {0}, vectors[MOST * MOST], values[MOST], scratch[2 * MOST];
    fill_jacobi(matrix, table, n);
    tb_symmetric_eigen(values, vectors, matrix, n, scratch);
    tb_gauss_rule rule = {.whole = 2 * n <= degree && factor_at(table, n, n) == 0};
    for (size_t i = 0; i < n; i++) {
        insert_node(&rule, values[i], vectors[i * n] * vectors[i * n]);
    }
    return rule;
}

/* Central moments, against sums over a grid on which the inputs' moments are exact. */
#include "problems.h"

enum { OUTPUTS = 10, AXES = 3, MOST_NODES = 10, MOST_POINTS = 1000 };

typedef struct {
    size_t count;
    double node[MOST_NODES], weight[MOST_NODES];
} rule;

/* The square of the norm of monic orthogonal polynomial n, over that of n - 1. */
typedef double (*recurrence)(double n);

static double hermite(double n)
{
    return n;
}

static double legendre(double n)
{
    return n * n / (4 * n * n - 1);
}

/* The orthonormal polynomial of degree MOST_NODES, and the sum of the squares of those below. */
static double orthonormal(recurrence b, double x, double *squares)
{
    double previous = 0;
    double value = 1;
    *squares = 0;
    for (int n = 0; n < MOST_NODES; n++) {
        *squares += value * value;
        const double next = (x * value - sqrt(b(n)) * previous) / sqrt(b(n + 1));
        previous = value;
        value = next;
    }
    return value;
}

/* Exact to degree 19, which covers the sixth moment of a cubic. */
static rule gauss(recurrence b)
{
    rule found = {0};
    double squares = 0;
    for (int cell = -600; cell < 600; cell++) {
        double low = cell / 100.0;
        double high = (cell + 1) / 100.0;
        const double sign = orthonormal(b, low, &squares);
        if (sign * orthonormal(b, high, &squares) < 0) {
            for (int i = 0; i < 60; i++) {
                const double middle = (low + high) / 2;
                *(sign * orthonormal(b, middle, &squares) > 0 ? &low : &high) = middle;
            }
            found.node[found.count] = low;
            found.weight[found.count++] = 1 / squares;
        }
    }
    assert_int_equal(found.count, MOST_NODES);
    return found;
}

/* Cubics, so that the map of order 3 is the outputs themselves. */
static tb_problem *cubics(void)
{
    tb_problem *problem = problem_of("a'=0;b'=0", "c=0", 1, 3);
    const char *outputs = "";
    for (int i = 0; i < OUTPUTS; i++) {
        outputs = text_of("%s;(a+%d)*(b-c)*(c-%d*a)+%d*b^2+a", outputs, i, i % 3, i - 4);
    }
    set_outputs(problem, outputs);
    return problem;
}

typedef struct {
    size_t count;
    double weight[MOST_POINTS], value[MOST_POINTS][OUTPUTS], mean[OUTPUTS];
} grid;

/* Quantity q is the sum over axes of mixing[q][axis] times the axis's node. */
static void fill_grid(grid *g, const rule *rules, const double mixing[AXES][AXES])
{
    *g = (grid){.count = rules[0].count * rules[1].count * rules[2].count};
    for (size_t p = 0; p < g->count; p++) {
        double x[AXES] = {0};
        g->weight[p] = 1;
        for (size_t axis = 0, rest = p; axis < AXES; rest /= rules[axis++].count) {
            g->weight[p] *= rules[axis].weight[rest % rules[axis].count];
            for (size_t q = 0; q < AXES; q++) {
                x[q] += mixing[q][axis] * rules[axis].node[rest % rules[axis].count];
            }
        }
        for (int i = 0; i < OUTPUTS; i++) {
            g->value[p][i] =
                (x[0] + i) * (x[1] - x[2]) * (x[2] - i % 3 * x[0]) + (i - 4) * x[1] * x[1] + x[0];
            g->mean[i] += g->weight[p] * g->value[p][i];
        }
    }
}

static void check_tensor(const grid *g, const double *tensor, unsigned rank)
{
    size_t indices[TB_MAX_MOMENT] = {0};
    for (size_t entry = 0; entry < tb_packed_count(OUTPUTS, rank); entry++) {
        double sum = 0;
        double size = 0;
        for (size_t p = 0; p < g->count; p++) {
            double product = g->weight[p];
            for (unsigned r = 0; r < rank; r++) {
                product *= g->value[p][indices[r]] - g->mean[indices[r]];
            }
            sum += product;
            size += fabs(product);
        }
        assert_near(tensor[entry], sum, 1e-11 * size);
        unsigned last = rank - 1;
        while (last > 0 && indices[last] == OUTPUTS - 1) {
            last--;
        }
        for (const size_t raised = indices[last] + 1; last < rank; last++) {
            indices[last] = raised;
        }
    }
}

static void check_moments(tb_problem *problem, const rule *rules, const double mixing[AXES][AXES])
{
    static grid g;
    fill_grid(&g, rules, mixing);
    for (problem->moments = 2; problem->moments <= TB_MAX_MOMENT; problem->moments++) {
        const tb_moments *moments = &solve(problem)->points[0].moments;
        for (size_t i = 0; i < OUTPUTS; i++) {
            assert_near(moments->mean[i], g.mean[i], 1e-11);
        }
        for (unsigned rank = 2; rank <= problem->moments; rank++) {
            check_tensor(&g, moments->central[rank], rank);
        }
    }
}

static const double unmixed[AXES][AXES] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
static const rule coin = {2, {0, 1}, {0.7, 0.3}};
static const rule three_coins = {4, {0, 1, 2, 3}, {0.512, 0.384, 0.096, 0.008}};

PROBLEM_TEST(mixed_laws)
{
    tb_problem *problem = cubics();
    add_source(problem, "c", LAW(TB_BINOMIAL, 3, 0.2));
    add_source(problem, "a", LAW(TB_NORMAL, 1));
    add_source(problem, "b", LAW(TB_UNIFORM, -1, 1));
    check_moments(problem, (rule[]){gauss(hermite), gauss(legendre), three_coins}, unmixed);
}

PROBLEM_TEST(discrete_laws)
{
    tb_problem *problem = cubics();
    add_source(problem, "a;b;c", LAW(TB_BERNOULLI, 0.3));
    check_moments(problem, (rule[]){coin, coin, coin}, unmixed);
}

PROBLEM_TEST(singular_covariance_and_a_second_source)
{
    static const double covariance[] = {1, 2, -1, 2, 5, 1, -1, 1, 10};
    static const double mixing[AXES][AXES] = {{1, 0, 0}, {2, 1, 1}, {-1, 3, 0}};
    tb_problem *problem = cubics();
    add_source(problem, "a;b;c",
               (tb_law){.family = TB_MULTIVARIATE_NORMAL, .values = covariance, .value_count = 9});
    add_source(problem, "b", LAW(TB_BERNOULLI, 0.3));
    check_moments(problem, (rule[]){gauss(hermite), gauss(hermite), coin}, mixing);
}

PROBLEM_TEST(more_sources_than_quantities)
{
    static const double mixing[AXES][AXES] = {{0}, {1, 1, 1}, {0}};
    tb_problem *problem = cubics();
    add_source(problem, "b", LAW(TB_BERNOULLI, 0.3));
    add_source(problem, "b", LAW(TB_BINOMIAL, 3, 0.2));
    add_source(problem, "b", LAW(TB_UNIFORM, -1, 1));
    expand_in(problem, "a");
    check_moments(problem, (rule[]){coin, three_coins, gauss(legendre)}, mixing);
}

PROBLEM_TEST(highest_order_and_moment)
{
    tb_problem *problem = problem_of("x'=0", "", 0, TB_MAX_ORDER);
    problem->moments = TB_MAX_MOMENT;
    set_outputs(problem, "x^12");
    add_source(problem, "x", LAW(TB_UNIFORM, -1, 1));
    double want = 0;
    for (int k = 0; k <= 6; k++) {
        want += 720 / (tgamma(k + 1) * tgamma(7 - k)) * pow(-1.0 / 13, 6 - k) / (12 * k + 1);
    }
    assert_relative(solve(problem)->points[0].moments.central[6][0], want, 1e-11);
}

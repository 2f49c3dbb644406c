#include "jobs.h"

#include "distributions/families/family.h"
#include "distributions/numerics/random.h"

enum { NAMES = 6 };

typedef struct {
    const char *name, *equations; /* a built-in model has no equations */
    const char *values;
    const char *uncertain[NAMES];
    double time, spread; /* the longest span, and a sigma that strains a map over it */
    tb_event event;
} scene;

static const scene scenes[] = {
    {"two_body",
     NULL,
     "x=1;vy=1.05;vz=0.2;mu=1",
     {"x", "y", "z", "vx", "vy", "mu"},
     12,
     0.015,
     {.expression = "y", .direction = TB_DECREASING, .until = 20}},
    {"j2",
     NULL,
     "x=6900;vy=5.4;vz=5.4;mu=398600.4;j2=0.00108263;radius=6378.137",
     {"x", "y", "z", "vx", "vy", "vz"},
     12000,
     0.015,
     {.expression = "z", .direction = TB_DECREASING, .until = 20000}},
    {"cr3bp",
     NULL,
     "x=0.8;vy=0.36;z=0.02;mu=0.01215",
     {"x", "y", "z", "vx", "vy", "vz"},
     1.5,
     0.008,
     {.expression = "y-0.1", .direction = TB_INCREASING, .until = 5}},
    {"custom",
     "q'=w;w'=-k*sin(q)-c*w+f*cos(g*t)",
     "q=1;w=0.2;k=1;c=0.1;f=0.2;g=0.7",
     {"q", "w", "k", "c", "f", "g"},
     8,
     0.08,
     {.expression = "q", .direction = TB_DECREASING, .until = 10}},
    {"custom",
     "u'=a*u-b*u*v;v'=d*u*v-c*v",
     "u=1.6;v=0.8;a=1;b=1;c=1;d=1",
     {"u", "v", "a", "b", "c", "d"},
     8,
     0.05,
     {.expression = "v-1", .direction = TB_INCREASING, .until = 10}},
};

static double between(tb_random *random, double low, double high)
{
    return low + (high - low) * tb_random_uniform(random);
}

static size_t choose(tb_random *random, size_t count)
{
    return (size_t)between(random, 0, (double)count) % count;
}

static tb_law draw_law(tb_random *random)
{
    const double u = between(random, 0.1, 0.9);
    const double shape = exp(between(random, -1, 2));
    const tb_law laws[] = {LAW(TB_UNIFORM, -1, 1),
                           LAW(TB_NORMAL, 1),
                           LAW(TB_LAPLACE, 1),
                           LAW(TB_TRUNCATED_NORMAL, 1, 0, -3 * u, shape),
                           LAW(TB_TRIANGULAR, 0, u, 1),
                           LAW(TB_GAMMA, shape, 1),
                           LAW(TB_CHI_SQUARED, ceil(shape)),
                           LAW(TB_EXPONENTIAL, 1),
                           LAW(TB_BETA, shape, 3 * u),
                           LAW(TB_BERNOULLI, u),
                           LAW(TB_BINOMIAL, ceil(3 * shape), u),
                           LAW(TB_POISSON, shape),
                           LAW(TB_GEOMETRIC, u)};
    return laws[choose(random, COUNT(laws))];
}

/* Lengths in kilometres need a spread of their own. */
static double unit_of(const scene *s, const char *name)
{
    return strcmp(s->name, "j2") != 0 ? 1 : name[0] == 'v' ? 7.6 : 6900;
}

static void add_centred(tb_problem *problem, const char *name, tb_law law, double sigma)
{
    tb_summary summary;
    tb_error error;
    assert_ok(tb_family_summarise(&summary, &law, &error), error);
    add_source(problem, name, law);
    ((tb_source *)problem->sources)[problem->source_count - 1].scale = sigma / summary.sigma;
    add_source(problem, name, LAW(TB_DEGENERATE, -summary.mean * sigma / summary.sigma));
}

static void add_uncertainty(tb_problem *problem, const scene *s, double spread, size_t count,
                            tb_random *random)
{
    static const double correlated[] = {1, -0.8, -0.8, 1};
    size_t at = choose(random, NAMES);
    if (count >= 2 && choose(random, 4) == 0) {
        at -= at % 3 == 2; /* a pair shares its unit */
        add_source(
            problem, text_of("%s;%s", s->uncertain[at], s->uncertain[at + 1]),
            (tb_law){.family = TB_MULTIVARIATE_NORMAL, .values = correlated, .value_count = 4});
        ((tb_source *)problem->sources)->scale = spread * unit_of(s, s->uncertain[at]);
        at += 2, count -= 2;
    }
    for (size_t i = 0; i < count; i++) {
        const char *name = s->uncertain[(at + i) % NAMES];
        const tb_law law = draw_law(random);
        add_centred(problem, name, law, spread * unit_of(s, name) * between(random, 0.3, 1));
    }
}

random_job draw_job(uint64_t seed, bool to_accuracy)
{
    tb_random random = tb_random_stream(seed, to_accuracy);
    const scene *s = &scenes[choose(&random, COUNT(scenes))];
    const double time = s->time * between(&random, 0.2, 1);
    const unsigned order = to_accuracy ? 0 : 1 + (unsigned)(seed % 8);
    tb_problem *problem = s->equations ? problem_of(s->equations, s->values, time, order)
                                       : model_problem(s->name, s->values, time, order);
    problem->keep_map = false;
    if (choose(&random, 4) == 0) {
        problem->time_count = 0;
        problem->event = &s->event;
    }
    problem->accuracy = to_accuracy ? pow(10, between(&random, -7, -3)) : 0;
    /* The higher the order, the sooner a narrow spread leaves nothing to measure. */
    const double decades =
        to_accuracy ? between(&random, -0.3, 0.4) : between(&random, -0.5 - 3.0 / (order + 1), 0);
    add_uncertainty(problem, s, s->spread * pow(10, decades),
                    1 + choose(&random, to_accuracy ? 3 : 5), &random);
    return (random_job){problem, s->name};
}

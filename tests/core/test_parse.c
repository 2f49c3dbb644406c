/* The grammar of expressions, its limits and its messages. */
#include "problems.h"

#include "expr/parse.h"

static tb_problem *asking(const char *expression)
{
    tb_problem *problem = problem_of("x'=0", "x=3;gain=2", 0, 2);
    expand_in(problem, "x");
    set_outputs(problem, expression);
    return problem;
}

static double value_of(const char *expression)
{
    return solve(asking(expression))->points[0].nominal[0];
}

static const char *repeated(const char *part, size_t count)
{
    const size_t length = strlen(part);
    char *text = text_of("%*s", (int)(length * count), "");
    for (size_t i = 0; i < length * count; i++) {
        text[i] = part[i % length];
    }
    return text;
}

PROBLEM_TEST(precedence_and_numbers)
{
    const struct {
        const char *text;
        double value;
    } cases[] = {{"1+2*x", 7},
                 {"-x^2", -9},
                 {"(-x)^2", 9},
                 {"2^-x^2", 1.0 / 512},
                 {"2^x^2", 512},
                 {"2**x**2", 512},
                 {"-x**2*2", -18},
                 {"x^-1*6", 2},
                 {"1-x-4", -6},
                 {"36/x/2", 6},
                 {"6/x*2", 4},
                 {"x--x", 6},
                 {"x*-+x", -9},
                 {" x\t*\n( gain )", 6},
                 {"1.5e1+.5+2.+1E-1", 17.6},
                 {"cos(pi)", -1},
                 {"atan2(x,-x)", 0.75 * M_PI},
                 {"x-x", 0},
                 {"x^0", 1},
                 {"(1-x)*(x-1)", -4}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_relative(value_of(cases[i].text), cases[i].value, 1e-14);
    }
}

PROBLEM_TEST(faults_are_placed)
{
    static const char *const cases[][2] = {{"x+", "column 3"},
                                           {"2x", "product with *"},
                                           {"(x", "')' at column 3"},
                                           {"x)", "column 2"},
                                           {"1,5", "point"},
                                           {"x* *2", "column 4"},
                                           {"atan2(x)", "second argument"},
                                           {"sin(x,x)", "column 6"},
                                           {"sin", "is a function"},
                                           {"ln(x)", "'log'"},
                                           {"gian", "'gain'"},
                                           {"1e999", "column 1"},
                                           {" ", "the end"},
                                           {"x\xc2\xb2", "ASCII"},
                                           {"1.2.3", "column 4"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        const tb_error error = failure_of(asking(cases[i][0]), TB_INVALID);
        assert_mentions(error.place, "/outputs/0");
        assert_mentions(error.detail, cases[i][1]);
    }
}

PROBLEM_TEST(nesting_is_limited)
{
    const size_t deepest = TB_MAX_NESTING - 1;
    assert_near(value_of(text_of("%sx%s", repeated("(", deepest), repeated(")", deepest))), 3, 0);
    static const char *const openings[] = {"(", "-", "x^", "sin("};
    for (size_t i = 0; i < COUNT(openings); i++) {
        failure_of(asking(repeated(openings[i], 100000)), TB_TOO_LARGE);
    }
}

PROBLEM_TEST(long_sums)
{
    assert_near(value_of(text_of("x%s", repeated("+x+1", 20000))), 80003, 0);
    failure_of(asking(text_of("x%s", repeated("+1", TB_MAX_NODES))), TB_TOO_LARGE);
}

PROBLEM_TEST(long_chain_of_definitions)
{
    enum { LINKS = 20000 };
    static tb_named_expression links[LINKS];
    for (int i = 0; i < LINKS; i++) {
        links[i] =
            (tb_named_expression){text_of("d%d", i), i + 1 < LINKS ? text_of("1+d%d", i + 1) : "x"};
    }
    tb_problem *problem = asking("d0");
    problem->dynamics.definitions = links;
    problem->dynamics.definition_count = LINKS;
    assert_near(solve(problem)->points[0].nominal[0], LINKS + 2, 0);
}

PROBLEM_TEST(cycles_and_clashes)
{
    static const char *const cases[][2] = {{"x'=a;a=b;b=c+1;c=a", "itself"},
                                           {"x'=1;a=a", "itself"},
                                           {"x'=1;x=2", "twice"},
                                           {"t'=1", "meaning"},
                                           {"x'=1;sin=2", "meaning"},
                                           {"2x'=1", "digit"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        const tb_error error = failure_of(problem_of(cases[i][0], "", 1, 1), TB_INVALID);
        assert_mentions(error.place, "/dynamics/");
        assert_mentions(error.detail, cases[i][1]);
    }
}

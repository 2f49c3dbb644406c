/* Moment generating functions, against the built-in families and against identities. */
#include "laws.h"

#include <stdio.h>

TEST(textbook_functions_match_their_families)
{
    const struct {
        const char *text;
        tb_law law;
    } cases[] = {
        {"exp(3*s + 2*s^2)", LAW(TB_NORMAL, 2, 3)},
        {"exp(1e9*s + 1e-18*s^2/2)", LAW(TB_NORMAL, 1e-9, 1e9)},
        {"exp(log(exp(1e9*s + 1e-18*s^2/2)))", LAW(TB_NORMAL, 1e-9, 1e9)},
        {"(exp(3*s) - exp(-s))/(4*s)", LAW(TB_UNIFORM, -1, 3)},
        {"(exp(1000000001*s) - exp(1e9*s))/s", LAW(TB_UNIFORM, 1e9, 1e9 + 1)},
        {"sinh(1e-12*s)/(1e-12*s)", LAW(TB_UNIFORM, -1e-12, 1e-12)},
        {"exp(s)/s - 1/s", LAW(TB_UNIFORM, 0, 1)},
        {"s^-9*(exp(s) - 1)*s^8", LAW(TB_UNIFORM, 0, 1)},
        {"2*(0.4*exp(0.1*s) - 0.6*exp(0.3*s) + 0.2*exp(0.7*s))/(0.6*0.2*0.4*s^2)",
         LAW(TB_TRIANGULAR, 0.1, 0.3, 0.7)},
        {"2*(0.39999999999999997*exp(10.1*s) - 0.6*exp(10.3*s) + "
         "0.19999999999999998*exp(10.7*s))/(0.048*s^2)",
         LAW(TB_TRIANGULAR, 10.1, 10.3, 10.7)},
        {"24*(exp(s) - 1 - s - s^2/2 - s^3/6)/s^4", LAW(TB_BETA, 1, 4)},
        {"1/(1 - s^2/2)", LAW(TB_LAPLACE, 1, 0)},
        {"(1 - s/3)^-2.5", LAW(TB_GAMMA, 2.5, 3)},
        {"1/sqrt(1 - 2*s)", LAW(TB_CHI_SQUARED, 1)},
        {"exp(1e9*(exp(s) - 1))", LAW(TB_POISSON, 1e9)},
        {"exp(1e-6*(exp(s) - 1))", LAW(TB_POISSON, 1e-6)},
        {"(0.7 + 0.3*exp(s))^1e9", LAW(TB_BINOMIAL, 1e9, 0.3)},
        {"(0.7 + 0.3*exp(s))^5", LAW(TB_BINOMIAL, 5, 0.3)},
        {"0.3*exp(s)/(1 - 0.7*exp(s))", LAW(TB_GEOMETRIC, 0.3, 1)},
        {"exp(s^2/2)*(erf((2 - s)/sqrt(2)) + erf((1 + s)/sqrt(2)))/(erf(2/sqrt(2)) + "
         "erf(1/sqrt(2)))",
         LAW(TB_TRUNCATED_NORMAL, 1, 0, -1, 2)},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_same_law(MGF(cases[i].text), cases[i].law, 24, 1e-10);
        assert_sound_table(MGF(cases[i].text), 24, 1e-14);
    }
    assert_same_law(MGF("sinh(s)/s"), LAW(TB_UNIFORM, -1, 1), 72, 1e-15);
    assert_sound_table(MGF("sinh(s)/s"), 72, 1e-14);
}

/* Each of these is s in disguise. */
TEST(every_function_has_its_series)
{
    const char *const identities[] = {
        "asin(sin(s + 0.3)) - 0.3",
        "acos(cos(s + 1)) - 1",
        "atan(tan(s - 0.5)) + 0.5",
        "atan2(sin(s + 2), cos(s + 2)) - 2",
        "atan2(cos(s), -sin(s)) - pi/2",
        "log(cosh(s) + sinh(s))",
        "log((1 + tanh(s))/(1 - tanh(s)))/2",
        "log(2^s)/log(2)",
        "sqrt((s + 2)^2) - 2",
        "sqrt(s^4)/s",
        "(sqrt(1 + s/3)^2 - 1 - s/3)/s^2 + s",
        "s*acos(-1)/pi + 0*s + sin(0) + sqrt(0)",
        "s*s^0*(-1)^(0.6/0.3)",
    };
    for (size_t i = 0; i < COUNT(identities); i++) {
        char text[128];
        snprintf(text, sizeof text, "1/(1 - (%s))", identities[i]);
        assert_same_law(MGF(text), LAW(TB_EXPONENTIAL, 1), 16, 1e-15);
    }
}

TEST(discrete_distributions_have_their_rank)
{
    assert_int_equal(rank_of(MGF("cosh(s)"), 72), 2);
    assert_int_equal(rank_of(MGF("(1 - exp(6*s))/(6*(1 - exp(s)))"), 48), 6);
    assert_int_equal(rank_of(MGF("0.3333333333333333*(1 + exp(s) + exp(5*s))"), 24), 3);
    assert_sound_table(MGF("(exp(0.30000000000000004*s) - 1)/(3*(exp(0.1*s) - 1))"), 24, 1e-9);
    assert_sound_table(MGF("(exp(0.29999999999999993*s) - 1)/(3*(exp(0.1*s) - 1))"), 24, 1e-9);
}

TEST(other_expressions_are_refused)
{
    const char *const cases[][2] = {
        {"2*exp(s^2)", "is 2 at s = 0"},
        {"s", "is 0 at s = 0"},
        {"0", "is 0 at s = 0"},
        {"cos(s)", "variance is negative"},
        {"1 + s^2", "degree 4"},
        {"1 + s^4", "degree 4"},
        {"exp(s^2/2 + s^3)", "not the moment generating"},
        {"exp(s)/s", "infinite"},
        {"exp(1/s)", "infinite"},
        {"1 + sqrt(s)", "branch"},
        {"1 + sqrt(s^2)", "branch"},
        {"1 + s*log(s)", "branch"},
        {"asin(1 + s)", "branch"},
        {"atan2(s, -1)", "branch"},
        {"sqrt(s - 1)", "not a real"},
        {"log(s - 1)", "not a real"},
        {"1/(s - s)", "divides"},
        {"exp(exp(1e9))", "extreme"},
        {"sin(exp(1e8) + s)", "extreme"},
        {"((s^1000)^1000)^1000", "extreme"},
        {"exp(t)", "\"t\""},
        {"exp(s", "column"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_law_refused(MGF(cases[i][0]), 2, "/expression", cases[i][1]);
    }
}

TEST(work_is_bounded)
{
    char text[16000] = "1";
    for (size_t used = 1, i = 2; used + 32 < sizeof text; i++) {
        used += (size_t)snprintf(text + used, sizeof text - used, "/cos(s/%zu)", i);
    }
    assert_int_equal(submit_law(MGF(text), 72).status, TB_TOO_LARGE);
}

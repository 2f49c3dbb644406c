/* Shorthand for building problems and running them through the public interface. All that is
 * returned lives until release_problems. Lists are texts whose items are separated by ';'. */
#pragma once

#include "laws.h"

#include <tensorbit/propagate.h>

#define PROBLEM_TEST(test) TEST_WITH(test, NULL, release_problems)
#define LIST(...) (const double[]){__VA_ARGS__}, sizeof((double[]){__VA_ARGS__}) / sizeof(double)

int release_problems(void **state);
__attribute__((format(printf, 1, 2))) char *text_of(const char *format, ...);

/* `equations` as "x'=v;v'=-f;f=k*x", where an item with no prime is a definition; `values` as
 * "x=1;k=2", where a state left out is 0 and any other name is a parameter. The map is kept. */
tb_problem *problem_of(const char *equations, const char *values, double time, unsigned order);
tb_problem *model_problem(const char *model, const char *values, double time, unsigned order);
void set_times(tb_problem *problem, const double *times, size_t count);
/* Expressions, as "x;x*v". */
void set_outputs(tb_problem *problem, const char *expressions);
void expand_in(tb_problem *problem, const char *names);
void add_source(tb_problem *problem, const char *names, tb_law law);

/* Plans and runs. `context` may be NULL, and `*result` is NULL on failure. */
tb_status attempt(const tb_result **result, const tb_problem *problem, const tb_context *context,
                  tb_error *error);
/* A run that must succeed before its monitor has been called `most_polls` times. A step calls it
 * about once, so this bounds the work with no clock. */
const tb_result *solve_within(const tb_problem *problem, size_t most_polls);
const tb_result *solve(const tb_problem *problem);
/* A plan or a run that must fail promptly with that status. */
tb_error failure_of(const tb_problem *problem, tb_status status);

/* Of a monomial given as "x^2;mu", or "" for the constant. */
double coefficient(const tb_result *result, size_t point, size_t output, const char *monomial);
/* One output's coefficients, by term. */
const double *map_row(const tb_result *result, size_t point, size_t output);
/* Equal coefficients, within `tolerance` of the largest that `want` has of each degree. */
void assert_same_row(const tb_result *result, const double *got, const double *want,
                     double tolerance);
/* The map at the final time equals that of `closed_form`: an expression for each output, in which
 * the states' names stand for their values at the start. */
void assert_flow(const tb_problem *problem, const char *closed_form, double tolerance,
                 size_t most_polls);

bool has_warning(const tb_result *result, const char *code);

#include "problems.h"

#include "base/arena.h"

#include <stdio.h>
#include <stdlib.h>

enum { USUAL_POLLS = 20000 };

typedef struct held {
    tb_result *result;
    struct held *next;
} held;

static tb_arena arena;
static held *results;

int release_problems(void **state)
{
    (void)state;
    for (; results; results = results->next) {
        tb_result_free(results->result);
    }
    tb_arena_free(&arena);
    return 0;
}

static void *copy_of(const void *items, size_t count, size_t capacity, size_t size)
{
    void *copy = tb_arena_copy(&arena, items, count, capacity, size);
    if (!copy) {
        abort();
    }
    return copy;
}

char *text_of(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = copy_of(NULL, 0, size, 1);
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

static char **split(const char *list, size_t *count)
{
    char **items = copy_of(NULL, 0, strlen(list) / 2 + 1, sizeof *items);
    char *rest = NULL;
    *count = 0;
    for (char *item = strtok_r(text_of("%s", list), ";", &rest); item;
         item = strtok_r(NULL, ";", &rest)) {
        items[(*count)++] = item;
    }
    return items;
}

/* Ends the item at `mark`, and returns what follows, or NULL if there is no such mark. */
static char *cut(char *item, char mark)
{
    char *at = strchr(item, mark);
    if (at) {
        *at++ = '\0';
    }
    return at;
}

static size_t find_name(const char *const *names, size_t count, const char *name)
{
    size_t i = 0;
    while (i < count && strcmp(names[i], name) != 0) {
        i++;
    }
    return i;
}

static tb_problem *with_dynamics(tb_dynamics dynamics, const char *values, double time,
                                 unsigned order)
{
    size_t count = 0;
    char **items = split(values, &count);
    double *state = copy_of(NULL, 0, dynamics.state_count, sizeof *state);
    tb_parameter *parameters = copy_of(NULL, 0, count, sizeof *parameters);
    tb_problem problem = {.dynamics = dynamics,
                          .state = state,
                          .parameters = parameters,
                          .order = order,
                          .moments = 2,
                          .keep_map = true};
    for (size_t i = 0; i < count; i++) {
        const char *number = cut(items[i], '=');
        const double value = number ? strtod(number, NULL) : NAN;
        const size_t s = find_name(dynamics.states, dynamics.state_count, items[i]);
        if (s < dynamics.state_count) {
            state[s] = value;
        } else {
            parameters[problem.parameter_count++] = (tb_parameter){items[i], value};
        }
    }
    set_times(&problem, &time, 1);
    return copy_of(&problem, 1, 1, sizeof problem);
}

tb_problem *problem_of(const char *equations, const char *values, double time, unsigned order)
{
    size_t count = 0;
    char **items = split(equations, &count);
    const char **states = copy_of(NULL, 0, count, sizeof *states);
    const char **rates = copy_of(NULL, 0, count, sizeof *rates);
    tb_named_expression *definitions = copy_of(NULL, 0, count, sizeof *definitions);
    tb_dynamics dynamics = {.states = states, .equations = rates, .definitions = definitions};
    for (size_t i = 0; i < count; i++) {
        const char *expression = cut(items[i], '=');
        if (cut(items[i], '\'')) {
            states[dynamics.state_count] = items[i];
            rates[dynamics.state_count++] = expression;
        } else {
            definitions[dynamics.definition_count++] = (tb_named_expression){items[i], expression};
        }
    }
    return with_dynamics(dynamics, values, time, order);
}

tb_problem *model_problem(const char *model, const char *values, double time, unsigned order)
{
    return with_dynamics(tb_model_find(model)->dynamics, values, time, order);
}

void set_times(tb_problem *problem, const double *times, size_t count)
{
    problem->times = copy_of(times, count, count, sizeof *times);
    problem->time_count = count;
}

void set_outputs(tb_problem *problem, const char *expressions)
{
    char **items = split(expressions, &problem->output_count);
    tb_named_expression *outputs = copy_of(NULL, 0, problem->output_count, sizeof *outputs);
    for (size_t i = 0; i < problem->output_count; i++) {
        outputs[i] = (tb_named_expression){text_of("output%zu", i), items[i]};
    }
    problem->outputs = outputs;
}

void expand_in(tb_problem *problem, const char *names)
{
    problem->expand_in = (const char *const *)split(names, &problem->expand_in_count);
}

void add_source(tb_problem *problem, const char *names, tb_law law)
{
    const size_t count = problem->source_count++;
    tb_source *sources = copy_of(problem->sources, count, count + 1, sizeof *sources);
    sources[count] = (tb_source){.law = law, .scale = 1};
    sources[count].on = (const char *const *)split(names, &sources[count].on_count);
    problem->sources = sources;
}

tb_status attempt(const tb_result **result, const tb_problem *problem, const tb_context *context,
                  tb_error *error)
{
    results = copy_of(&(held){.next = results}, 1, 1, sizeof *results);
    tb_plan *plan = NULL;
    tb_status status = tb_plan_create(&plan, problem, 1U << 30U, error);
    if (status == TB_OK) {
        status = tb_propagate(&results->result, plan, context, error);
        tb_plan_free(plan);
    }
    *result = results->result;
    return status;
}

static bool count_down(void *user, double progress)
{
    (void)progress;
    size_t *left = user;
    return *left > 0 && --*left > 0;
}

const tb_result *solve_within(const tb_problem *problem, size_t most_polls)
{
    const tb_result *result = NULL;
    tb_error error;
    const tb_context context = {.monitor = {count_down, &most_polls}};
    if (attempt(&result, problem, &context, &error) != TB_OK) {
        fail_msg("%s: %s %s", problem->dynamics.equations[problem->dynamics.state_count - 1],
                 error.place, error.detail);
    }
    return result;
}

const tb_result *solve(const tb_problem *problem)
{
    return solve_within(problem, USUAL_POLLS);
}

tb_error failure_of(const tb_problem *problem, tb_status status)
{
    const tb_result *result = NULL;
    tb_error error = {0};
    size_t polls = USUAL_POLLS;
    const tb_status got =
        attempt(&result, problem, &(tb_context){.monitor = {count_down, &polls}}, &error);
    if (got != status) {
        fail_msg("%.60s: %s, not %s. %s",
                 problem->dynamics.equations[problem->dynamics.state_count - 1],
                 tb_status_code(got), tb_status_code(status), error.detail);
    }
    assert_null(result);
    return error;
}

const double *map_row(const tb_result *result, size_t point, size_t output)
{
    return result->points[point].map + output * result->term_count;
}

double coefficient(const tb_result *result, size_t point, size_t output, const char *monomial)
{
    const size_t n = result->variable_count;
    size_t count = 0;
    char **factors = split(monomial, &count);
    unsigned char *exponents = copy_of(NULL, 0, n + 1, 1);
    for (size_t i = 0; i < count; i++) {
        const char *power = cut(factors[i], '^');
        const size_t v = find_name(result->variables, n, factors[i]);
        assert_true(v < n);
        exponents[v] += power ? strtoul(power, NULL, 10) : 1;
    }
    for (size_t m = 0; m < result->term_count; m++) {
        if (memcmp(result->exponents + m * n, exponents, n) == 0) {
            return map_row(result, point, output)[m];
        }
    }
    return NAN;
}

/* The worst error over the largest wanted coefficient of its degree, or 1 if those are all 0. */
static double row_error(const tb_result *result, const double *got, const double *want)
{
    double worst = 0;
    for (size_t degree = 0, m = 0; degree <= result->order; degree++) {
        const size_t end = tb_packed_count(result->variable_count + 1, (unsigned)degree);
        double size = 0;
        double error = 0;
        for (; m < end; m++) {
            size = fmax(size, fabs(want[m]));
            error = isfinite(got[m] - want[m]) ? fmax(error, fabs(got[m] - want[m])) : INFINITY;
        }
        worst = fmax(worst, size > 0 ? error / size : error);
    }
    return worst;
}

void assert_same_row(const tb_result *result, const double *got, const double *want,
                     double tolerance)
{
    assert_near(row_error(result, got, want), 0, tolerance);
}

void assert_flow(const tb_problem *problem, const char *closed_form, double tolerance,
                 size_t most_polls)
{
    const tb_result *got = solve_within(problem, most_polls);
    tb_problem still = *problem;
    still.start = problem->times[0];
    set_outputs(&still, closed_form);
    const tb_result *want = solve(&still);
    for (size_t i = 0; i < want->output_count; i++) {
        const double error = row_error(got, map_row(got, 0, i), map_row(want, 0, i));
        if (!(error <= tolerance)) {
            fail_msg("%s: off by %.3g", still.outputs[i].expression, error);
        }
    }
}

bool has_warning(const tb_result *result, const char *code)
{
    for (size_t i = 0; i < result->warning_count; i++) {
        if (strcmp(result->warnings[i].code, code) == 0) {
            return true;
        }
    }
    return false;
}

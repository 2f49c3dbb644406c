#include "run/plan.h"

#include "base/error.h"
#include "base/numeric.h"
#include "distributions/moment_table.h"

/* An orbit's map costs most, and its inputs are usually narrow, so it starts lower. */
enum { FIRST_ORDER = 4, FIRST_ORDER_OF_ORBIT = 3, DEFAULT_MOMENTS = 4 };
/* Terms in a product of two polynomials: they allow order 9 in six variables for a single map, and
 * order 6 for each of many. */
static const double most_product_terms = 3e5, most_split_product_terms = 2.1e4;
enum { HIGHEST_SPLIT_ORDER = 10 };
static const double default_accuracy = 1e-4;
static const double tightest_accuracy = 1e-12;
static const double default_tolerance = 1e-12;
static const double tightest_tolerance = 1e-16;
static const double loosest_tolerance = 1e-2;

static tb_status check_finite(double value, tb_error *error)
{
    return isfinite(value) ? TB_OK : TB_FAIL(error, TB_INVALID, "This must be a finite number.");
}

static tb_status check_event(const tb_problem *problem, tb_error *error)
{
    const tb_event *event = problem->event;
    if (problem->time_count > 0) {
        return TB_FAIL(error, TB_INVALID, "Give either `times` or an `event`, not both.");
    }
    TB_TRY_AT(check_finite(event->until - problem->start, error), error, "/until");
    if (event->until == problem->start) {
        return TB_REFUSE(error, "/until",
                         "The search would end where it starts, at t = %g. Give "
                         "a later or an earlier time.",
                         problem->start);
    }
    if (event->direction > TB_DECREASING) {
        return TB_REFUSE(error, "/direction", "This is not a direction.");
    }
    for (size_t i = 0; i < event->crossing_count; i++) {
        if (event->crossings[i] == 0) {
            return TB_REFUSE(error, "/crossings", "Crossings are counted from 1, not 0.");
        }
    }
    return TB_OK;
}

static tb_status check_points(tb_plan *plan, tb_error *error)
{
    tb_problem *problem = &plan->problem;
    TB_TRY_AT(check_finite(problem->start, error), error, "/start");
    plan->period_end = problem->start + problem->period;
    if (problem->period != 0 &&
        !(plan->period_end > problem->start && isfinite(plan->period_end))) {
        return TB_REFUSE(error, "/periodic/period", "The period must be positive and finite.");
    }
    if (problem->event) {

        TB_TRY_AT(check_event(problem, error), error, "/event");
        return TB_OK;
    }
    if (problem->time_count == 0 && problem->period != 0) {
        problem->times = &plan->period_end;
        problem->time_count = 1;
    }
    if (problem->time_count == 0) {
        return TB_REFUSE(error, "/times", "Give at least one output time, or an `event`.");
    }
    for (size_t i = 0; i < problem->time_count; i++) {
        TB_TRY_AT(check_finite(problem->times[i] - problem->start, error), error, "/times/%zu", i);
    }

    return TB_OK;
}

static tb_status check_values(const tb_problem *problem, tb_error *error)
{
    if (problem->dynamics.state_count == 0) {
        return TB_REFUSE(error, "/dynamics/states", "Name at least one state.");
    }
    if (!problem->state) {
        return TB_REFUSE(error, "/state", "Give a value for each state.");
    }
    for (size_t i = 0; i < problem->dynamics.state_count; i++) {
        TB_TRY_AT(check_finite(problem->state[i], error), error, "/state/%zu", i);
    }
    for (size_t i = 0; i < problem->parameter_count; i++) {
        TB_TRY_AT(check_finite(problem->parameters[i].value, error), error, "/parameters");
    }
    return TB_OK;
}

/* The highest order, from 2 to `most`, whose products have no more terms than that. */
static unsigned order_within(size_t variables, double product_terms, unsigned most)
{
    while (most > 2 && tb_term_count(2 * variables, most) > product_terms) {
        most--;
    }
    return most;
}

/* One map may cost a good deal more than each of many, and the first try should be cheap. */
static void choose_orders(tb_plan *plan)
{
    tb_problem *problem = &plan->problem;
    size_t variables = problem->expand_in_count;
    size_t known = TB_MAX_ORDER;
    for (size_t i = 0; i < problem->source_count; i++) {
        const size_t degree = tb_distribution_known_degree(&problem->sources[i].law);
        variables += problem->sources[i].on_count;
        if (degree / problem->moments < known) {
            known = degree >= problem->moments ? degree / problem->moments : 1;
        }
    }
    const size_t quantities = problem->dynamics.state_count + problem->parameter_count;
    variables = variables < quantities ? variables : quantities;
    plan->limits.highest_order = order_within(variables, most_product_terms, (unsigned)known);
    plan->limits.split_order =
        order_within(variables, most_split_product_terms,
                     known < HIGHEST_SPLIT_ORDER ? (unsigned)known : HIGHEST_SPLIT_ORDER);
    const unsigned first = problem->dynamics.extras ? FIRST_ORDER_OF_ORBIT : FIRST_ORDER;
    problem->order = plan->limits.split_order < first ? plan->limits.split_order : first;
}

static tb_status check_accuracy(tb_plan *plan, tb_error *error)
{
    tb_problem *problem = &plan->problem;
    plan->limits.highest_order = plan->limits.split_order = problem->order;
    if (problem->order > 0) {
        return problem->accuracy == 0
                   ? TB_OK
                   : TB_REFUSE(error, "/accuracy", "Give either `order` or `accuracy`, not both.");
    }
    problem->accuracy = problem->accuracy != 0 ? problem->accuracy : default_accuracy;
    if (!(problem->accuracy >= tightest_accuracy && problem->accuracy <= 1)) {
        return TB_REFUSE(error, "/accuracy", "The accuracy must be from %g to 1, not %g.",
                         tightest_accuracy, problem->accuracy);
    }
    choose_orders(plan);
    return TB_OK;
}

tb_status tb_plan_check_settings(tb_plan *plan, tb_error *error)
{
    tb_problem *problem = &plan->problem;
    problem->moments = problem->moments ? problem->moments : DEFAULT_MOMENTS;
    problem->tolerance = problem->tolerance != 0 ? problem->tolerance : default_tolerance;
    if (problem->order > TB_MAX_ORDER) {
        return TB_REFUSE(error, "/order", "The order must be from 1 to %d, not %u.", TB_MAX_ORDER,
                         problem->order);
    }
    if (problem->moments < 2 || problem->moments > TB_MAX_MOMENT) {
        return TB_REFUSE(error, "/moments", "The highest moment must be from 2 to %d, not %u.",
                         TB_MAX_MOMENT, problem->moments);
    }
    if (!(problem->tolerance >= tightest_tolerance && problem->tolerance <= loosest_tolerance)) {
        return TB_REFUSE(error, "/tolerance", "The tolerance must be from %g to %g, not %g.",
                         tightest_tolerance, loosest_tolerance, problem->tolerance);
    }
    TB_TRY(check_accuracy(plan, error));
    plan->limits.first_order = problem->order;
    TB_TRY(check_values(problem, error));
    return check_points(plan, error);
}

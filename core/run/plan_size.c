#include "run/plan.h"

#include "adapt/convergence.h"
#include "base/error.h"
#include "base/numeric.h"
#include "integrate/periodic/periodic.h"
#include "moments/shift.h"
#include "statistics/probability/marginal.h"
#include "statistics/probability/pick_freeze.h"
#include "statistics/probability/probability.h"
#include "statistics/sampling/verify.h"

static const double mebibyte = 1 << 20;
static const double fixed_bytes = 1 << 20;      /* arenas' slack, moment tables, small arrays */
static const double addressable_bytes = 0x1p36; /* monomials are numbered in 32 bits */

enum {
    MOST_PIECES = 1024,
    FEW_PIECES = 32
}; /* the order is lowered until there is room for a few */
static const double share_for_maps =
    0.75; /* of refinement's room, for single maps; pieces get the rest */
static const double refining_bytes = 192 << 20; /* that refinement may add to the first try's */
static const double share_for_samples = 0.25;   /* of the room that the first try leaves */
static const double most_map_numbers = 1e6;     /* likewise, in the result */

typedef struct {
    double map, moments, result;
} footprint;

static double map_numbers(const tb_plan *plan, unsigned order)
{
    const double terms = plan->problem.keep_map ? tb_term_count(plan->variables.count, order) : 0;
    return terms * (double)(plan->system.output_count + plan->variables.count) *
           (double)plan->system.point_count;
}

/* What each piece adds to the partition and the result. */
static double piece_bytes(const tb_plan *plan, unsigned order)
{
    return tb_piece_bytes(&plan->request, order) +
           TB_ARENA_SLACK * map_numbers(plan, order) * sizeof(double) +
           tb_moment_set_bytes(plan->system.output_count, plan->problem.moments);
}

static footprint one_map(const tb_plan *plan, unsigned order)
{
    const tb_problem *problem = &plan->problem;
    const double point = sizeof(tb_point) +
                         tb_moments_bytes(plan->system.output_count, problem->moments) +
                         40.0 * (double)plan->system.output_count * sizeof(double);
    return (footprint){
        .map = tb_expander_bytes(&plan->system, order) +
               tb_margins_bytes(&plan->system, plan->variables.inputs.input_count, order) +
               tb_term_count(plan->variables.count, order) * sizeof(double) +
               (problem->period != 0 ? tb_periodic_bytes(&plan->system.closure) : 0),
        .moments = tb_piece_scratch_bytes(&plan->request, order),
        .result = TB_ARENA_SLACK * point * (double)plan->system.point_count +
                  piece_bytes(plan, order) +
                  (problem->verify.samples > 0 ? tb_verify_bytes(&plan->request) : 0),
    };
}

/* Once refinement is fitted. */
static double statistics_bytes(const tb_plan *plan)
{
    const tb_problem *problem = &plan->problem;
    double numbers = (double)problem->quantile_count, scratch = 0;
    for (size_t i = 0; i < problem->condition_count; i++) {
        scratch = tb_max(scratch, tb_probability_bytes(&plan->system, &plan->variables.inputs,
                                                       &plan->conditions[i]));
    }
    if (problem->quantile_count > 0 || problem->keep_density) {
        scratch = tb_max(scratch, tb_marginal_bytes(&plan->system));
        numbers += problem->keep_density ? 2.0 * (double)tb_density_nodes(&plan->system) + 16 : 0;
    }
    if (problem->keep_sobol) {
        const double exact = tb_sobol_bytes(&plan->variables.inputs, plan->system.output_count,
                                            plan->limits.highest_order);
        scratch = tb_max(
            scratch, tb_max(exact, problem->accuracy > 0
                                       ? tb_pick_freeze_bytes(&plan->system,
                                                              plan->variables.inputs.input_count)
                                       : 0));
        numbers += 2.0 * (double)plan->variables.inputs.input_count + 16;
    }
    const double point = numbers * (double)plan->system.output_count * sizeof(double) +
                         (double)problem->condition_count * sizeof(tb_probability);
    const double sampler = tb_evaluator_bytes(plan->variables.count, plan->limits.highest_order,
                                              plan->limits.most_pieces) +
                           (plan->may_sample ? tb_sample_reader_bytes(&plan->system) : 0) +
                           tb_output_sampler_bytes(&plan->variables);
    return scratch > 0
               ? TB_ARENA_SLACK * (point * (double)plan->system.point_count + scratch + sampler)
               : 0;
}

static double total_of(footprint bytes)
{
    return bytes.map + bytes.moments + bytes.result;
}

/* Two partitions live at once: the best so far, and the next. Returns what they may need. */
static double fit_refinement(tb_plan *plan, double room, double numbers)
{
    const unsigned first = plan->problem.order;
    while (plan->limits.highest_order > first &&
           (2 * total_of(one_map(plan, plan->limits.highest_order)) > share_for_maps * room ||
            map_numbers(plan, plan->limits.highest_order) > numbers)) {
        plan->limits.highest_order--;
    }
    plan->limits.split_order = plan->limits.split_order < plan->limits.highest_order
                                   ? plan->limits.split_order
                                   : plan->limits.highest_order;
    /* A lower order leaves room for more pieces. */
    while (
        plan->limits.split_order > first &&
        (FEW_PIECES * piece_bytes(plan, plan->limits.split_order) > (1 - share_for_maps) * room ||
         FEW_PIECES * map_numbers(plan, plan->limits.split_order) > numbers)) {
        plan->limits.split_order--;
    }
    const double maps = 2 * total_of(one_map(plan, plan->limits.highest_order));
    const double each = piece_bytes(plan, plan->limits.split_order);
    const double fitting = tb_min((room - maps) / each - 2,
                                  numbers / (map_numbers(plan, plan->limits.split_order) + 1));
    plan->limits.most_pieces = (size_t)tb_clamp(fitting, 1, MOST_PIECES);
    return maps + (double)(plan->limits.most_pieces + 2) * each;
}

/* Maps alone answer where samples would population them out. Returns what samples may need. */
static double fit_samples(tb_plan *plan, double room)
{
    const double bytes = plan->may_sample ? tb_samples_bytes(&plan->request, plan->sampling,
                                                             plan->limits.highest_order)
                                          : 0;
    if (plan->problem.method == TB_METHOD_AUTO && bytes > share_for_samples * room) {
        plan->may_sample = false;
        plan->sampling.elements = NULL;
        return 0;
    }
    return bytes;
}

tb_status tb_plan_check_size(tb_plan *plan, size_t memory_limit, tb_error *error)
{
    const tb_problem *problem = &plan->problem;
    const footprint first = one_map(plan, problem->order);
    const double map = first.map, moments = first.moments, result = first.result;
    const double limit = tb_min((double)memory_limit, addressable_bytes);
    double total = fixed_bytes + total_of(first);
    plan->limits.most_pieces = 1;
    if (problem->accuracy > 0 && plan->variables.inputs.input_count == 0) {
        plan->limits.highest_order = plan->limits.split_order = problem->order;
    } else if (problem->accuracy > 0) {
        const double spare = limit - fixed_bytes - tb_min(statistics_bytes(plan), limit / 2) -
                             fit_samples(plan, limit - total - statistics_bytes(plan));
        const double room = tb_min(spare, 4 * total + refining_bytes);
        total = fixed_bytes +
                fit_refinement(plan, room, map_numbers(plan, problem->order) + most_map_numbers);
    }
    const double statistics = statistics_bytes(plan);
    total += statistics;
    total += plan->may_sample
                 ? tb_samples_bytes(&plan->request, plan->sampling, plan->limits.highest_order)
                 : 0;
    if (total <= limit) {
        plan->memory_bytes = (size_t)total;
        return TB_OK;
    }
    const bool map_leads = map > limit || (map > moments && map > result);
    const char *remedy = map_leads ? "Lower `order`, or make fewer quantities uncertain."
                         : moments > result
                             ? "Lower `moments` or `order`, or list fewer `outputs`."
                             : "Ask for fewer `times` or `outputs`, or lower `moments`.";
    if (statistics > total_of(first)) {
        remedy = "Ask for fewer `times` or `outputs`, or leave out some of `probabilities`, "
                 "`quantiles` and `include`.";
    }
    return TB_FAIL(error, TB_TOO_LARGE,
                   "Order %u in %zu variables, with moments to %u of %zu outputs, needs about %.4g "
                   "MiB, and the limit is %.4g MiB. %s",
                   problem->order, plan->variables.count, problem->moments,
                   plan->system.output_count, total / mebibyte, limit / mebibyte, remedy);
}

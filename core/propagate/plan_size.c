#include "propagate/plan.h"

#include "base/error.h"
#include "base/numeric.h"
#include "decide/check.h"
#include "integrate/periodic/periodic.h"
#include "moments/shift.h"
#include "sampling/samples.h"
#include "sampling/verify.h"
#include "trust/convergence.h"

static const double mebibyte = 1 << 20;
static const double fixed_bytes = 1 << 20;      /* arenas' slack, moment tables, small arrays */
static const double addressable_bytes = 0x1p36; /* monomials are numbered in 32 bits */

enum { MOST_PIECES = 1024 };
static const double refining_bytes = 192 << 20; /* that refinement may add to the first try's */
static const double share_for_samples = 0.25;   /* of the room that the first try leaves */
static const double most_map_numbers = 1e6;     /* likewise, in the result */

typedef struct {
    double map, moments, result;
} footprint;

static double map_numbers(const tb_plan *plan, unsigned order)
{
    const double terms = plan->problem.keep_map ? tb_term_count(plan->variable_count, order) : 0;
    return terms * (double)(plan->output_count + plan->variable_count) * (double)plan->point_count;
}

/* What each piece adds to the atlas and the result. */
static double piece_bytes(const tb_plan *plan, unsigned order)
{
    return tb_piece_bytes(plan, order) + 1.25 * map_numbers(plan, order) * sizeof(double) +
           tb_moment_set_bytes(plan->output_count, plan->problem.moments);
}

static footprint one_map(const tb_plan *plan, unsigned order)
{
    const tb_problem *problem = &plan->problem;
    const double point = sizeof(tb_point) + tb_moments_bytes(plan->output_count, problem->moments) +
                         40.0 * (double)plan->output_count * sizeof(double);
    return (footprint){
        .map = tb_expander_bytes(plan, order) + tb_convergence_bytes(plan, order) +
               (problem->period != 0 ? tb_periodic_bytes(&plan->closure) : 0),
        .moments = tb_piece_scratch_bytes(plan, order),
        .result = 1.25 * point * (double)plan->point_count + piece_bytes(plan, order) +
                  tb_verify_bytes(plan),
    };
}

static double total_of(footprint bytes)
{
    return bytes.map + bytes.moments + bytes.result;
}

/* Two atlases live at once: the best so far, and the next. Returns what they may need. */
static double fit_refinement(tb_plan *plan, double room, double numbers)
{
    const unsigned first = plan->problem.order;
    while (plan->highest_order > first &&
           (2 * total_of(one_map(plan, plan->highest_order)) > 0.75 * room ||
            map_numbers(plan, plan->highest_order) > numbers)) {
        plan->highest_order--;
    }
    plan->split_order =
        plan->split_order < plan->highest_order ? plan->split_order : plan->highest_order;
    /* A lower order leaves room for more pieces. */
    while (plan->split_order > first && (32 * piece_bytes(plan, plan->split_order) > 0.25 * room ||
                                         32 * map_numbers(plan, plan->split_order) > numbers)) {
        plan->split_order--;
    }
    const double maps = 2 * total_of(one_map(plan, plan->highest_order));
    const double each = piece_bytes(plan, plan->split_order);
    const double fitting =
        tb_min((room - maps) / each - 2, numbers / (map_numbers(plan, plan->split_order) + 1));
    plan->most_pieces = (size_t)tb_clamp(fitting, 1, MOST_PIECES);
    return maps + (double)(plan->most_pieces + 2) * each;
}

/* Maps alone answer where samples would crowd them out. Returns what samples may need. */
static double fit_samples(tb_plan *plan, double room)
{
    const double bytes = plan->may_sample ? tb_samples_bytes(plan, plan->highest_order) : 0;
    if (plan->problem.method == TB_METHOD_AUTO && bytes > share_for_samples * room) {
        plan->may_sample = plan->has_elements = false;
        return 0;
    }
    return bytes;
}

tb_status tb_plan_check_size(tb_plan *plan, size_t memory_limit, tb_error *error)
{
    const tb_problem *problem = &plan->problem;
    const footprint first = one_map(plan, problem->order);
    const double map = first.map;
    const double moments = first.moments;
    const double result = first.result;
    const double limit = tb_min((double)memory_limit, addressable_bytes);
    double total = fixed_bytes + total_of(first);
    plan->most_pieces = 1;
    if (problem->accuracy > 0 && plan->inputs.input_count == 0) {
        plan->highest_order = plan->split_order = problem->order;
    } else if (problem->accuracy > 0) {
        const double spare = limit - fixed_bytes - tb_min(tb_decide_bytes(plan), limit / 2) -
                             fit_samples(plan, limit - total - tb_decide_bytes(plan));
        const double room = tb_min(spare, 4 * total + refining_bytes);
        total = fixed_bytes +
                fit_refinement(plan, room, map_numbers(plan, problem->order) + most_map_numbers);
    }
    const double decisions = tb_decide_bytes(plan);
    total += decisions;
    total += plan->may_sample ? tb_samples_bytes(plan, plan->highest_order) : 0;
    if (total <= limit) {
        plan->memory_bytes = (size_t)total;
        return TB_OK;
    }
    const bool map_leads = map > limit || (map > moments && map > result);
    const char *mend = map_leads ? "Lower `order`, or make fewer quantities uncertain."
                       : moments > result
                           ? "Lower `moments` or `order`, or list fewer `outputs`."
                           : "Ask for fewer `times` or `outputs`, or lower `moments`.";
    if (decisions > total_of(first)) {
        mend = "Ask for fewer `times` or `outputs`, or leave out some of `probabilities`, "
               "`quantiles` and `include`.";
    }
    return TB_FAIL(error, TB_TOO_LARGE,
                   "Order %u in %zu variables, with moments to %u of %zu outputs, needs about %.4g "
                   "MiB, and the limit is %.4g MiB. %s",
                   problem->order, plan->variable_count, problem->moments, plan->output_count,
                   total / mebibyte, limit / mebibyte, mend);
}

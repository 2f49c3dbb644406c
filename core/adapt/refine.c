#include "adapt/refine.h"

#include "base/error.h"
#include "base/numeric.h"
#include "distributions/split.h"

static const double aim = 0.5; /* of the accuracy, since the estimate is itself uncertain */
/* Below this share of the error, dividing the inputs or raising the order is no use. */
static const double least_curable_share = 0.25;
/* A map that has diverged says little of how far: it is taken to need no more pieces than this to
 * converge. And errors lie along several inputs, so pieces are foreseen this many times over. */
static const double most_pieces_to_converge = 16, pieces_per_foreseen = 2;

/* The order is raised only while each rise leaves less than this share of the error. */
static const double least_gain = 0.7;
/* Inputs that hold less than this share of the nonlinearity are not worth dividing. */
static const double least_divisible_share = 0.02;
enum { LONGEST_LEAP = 3, EXPECTED_MAPS = 12 }; /* in orders; and for reporting progress */

bool tb_status_ends_run(tb_status status)
{
    return status == TB_NO_MEMORY || status == TB_STOPPED;
}

static double target_of(const tb_refinement *r)
{
    return aim * r->workspace->request->accuracy;
}

static unsigned order_of(const tb_partition *partition)
{
    return partition->expander.algebra.basis.order;
}

double tb_refine_map_work(const tb_refinement *r, unsigned order)
{
    return tb_piece_work(r->workspace->request, order, r->workspace->steps) +
           r->workspace->probe_work;
}

static bool can_afford(const tb_refinement *r, double budget, unsigned order, double maps)
{
    return r->workspace->work + maps * tb_refine_map_work(r, order) <= budget;
}

/* There is no knowing how much is left, so each map covers a part of what remains. */
static void advance_progress(tb_refinement *r)
{
    tb_tracker *tracker = r->workspace->tracker;
    tracker->range = tb_range_part((tb_range){tracker->progress, r->range.to}, 0, 1, EXPECTED_MAPS);
}

void tb_refinement_free(tb_refinement *r)
{
    tb_partition_free(r->single);
    tb_partition_free(r->split);
    r->single = r->split = NULL;
}

tb_partition *tb_refinement_best(const tb_refinement *r)
{
    return r->split && r->split->worst < r->single->worst ? r->split : r->single;
}

bool tb_refinement_is_done(const tb_refinement *r)
{
    const tb_partition *best = tb_refinement_best(r);
    return best->worst <= target_of(r) || best->shortfall == TB_INTEGRATION;
}

tb_status tb_refine_start(tb_refinement *r, unsigned order, tb_error *error)
{
    TB_TRY(tb_partition_create(&r->single, r->workspace, order, 1, error));
    r->highest_tried = order;
    r->error_before = 1;
    tb_partition *first = r->single;
    if (r->workspace->request->accuracy > 0) {
        const double curable = tb_partition_error_of(first, first->root, false);
        first->shortfall =
            curable < least_curable_share * first->worst ? TB_INTEGRATION : TB_OUT_OF_BUDGET;
    }
    return TB_OK;
}

/* A map that cannot be had is no failure. */
static tb_status try_order(tb_refinement *r, unsigned order, bool keep_anyway, tb_error *error)
{
    tb_partition *partition = NULL;
    tb_partition_free(r->split); /* memory is planned for two partitions at once */
    r->split = NULL;
    advance_progress(r);
    r->highest_tried = order;
    r->order_before = order_of(r->single);
    r->error_before = r->single->worst;
    const tb_status status = tb_partition_create(&partition, r->workspace, order, 1, error);
    if (status == TB_OK && (keep_anyway || partition->worst < r->single->worst)) {
        tb_partition *worse = r->single;
        partition->shortfall = worse->shortfall;
        r->single = partition;
        partition = worse;
    }
    tb_partition_free(partition);
    return tb_status_ends_run(status) ? status : TB_OK;
}

/* The error of order 0 is about 1, and each order divides it by about as much as the last. Cost
 * rises so steeply that a few short leaps are cheaper than one too long. */
unsigned tb_refine_next_order(const tb_refinement *r)
{
    const double worst = r->single->worst;
    const unsigned order = order_of(r->single), highest = r->limits.highest_order;
    if (tb_refinement_is_done(r) || !(worst < least_gain * r->error_before)) {
        return 0;
    }
    const double gain = log(r->error_before / worst) / (order - r->order_before);
    const double wanted = order + ceil(log(worst / target_of(r)) / gain);
    const unsigned next = (unsigned)tb_min(tb_min(wanted, order + LONGEST_LEAP), highest);
    return wanted <= highest + 1 && next > r->highest_tried ? next : 0;
}

tb_status tb_refine_order(tb_refinement *r, double budget, tb_error *error)
{
    r->range = r->workspace->tracker->range;
    for (unsigned next = tb_refine_next_order(r); next > 0 && can_afford(r, budget, next, 1);
         next = tb_refine_next_order(r)) {
        TB_TRY(try_order(r, next, false, error));
    }
    return TB_OK;
}

tb_status tb_refine_to_order(tb_refinement *r, unsigned order, tb_error *error)
{
    r->range = r->workspace->tracker->range;
    return try_order(r, order, true, error);
}

static tb_status make_parts(tb_piece **made, tb_refinement *r, tb_partition *partition,
                            const tb_piece *piece, tb_error *error)
{
    double share[2];
    tb_inputs *parts = TB_NEW(&partition->arena, tb_inputs, 2);
    if (!parts) {
        return TB_FAIL_MEMORY(error);
    }
    TB_TRY(tb_inputs_split(parts, share, &partition->arena, piece->measure.inputs,
                           piece->residuals.direction, error));
    for (int side = 0; side < 2; side++) {
        advance_progress(r);
        TB_TRY(tb_piece_create(&made[side], r->workspace, &partition->expander, &parts[side], piece,
                               share[side], error));
    }
    return TB_OK;
}

static tb_status split_piece(tb_refinement *r, tb_partition *partition, size_t k, tb_error *error)
{
    tb_piece *piece = partition->pieces[k];
    tb_piece *made[2] = {NULL, NULL};
    const bool divisible = piece->residuals.divisible > least_divisible_share;
    const tb_status status = divisible ? make_parts(made, r, partition, piece, error) : TB_INVALID;
    if (status != TB_OK) {
        tb_piece_free(made[0]);
        piece->indivisible = true;
        partition->shortfall = divisible ? TB_PART_FAILS : TB_CANNOT_DIVIDE;
        return tb_status_ends_run(status) ? status : TB_OK;
    }
    if (piece != partition->root) {
        tb_piece_free(piece);
    }
    partition->pieces[k] = made[0];
    partition->pieces[partition->count++] = made[1];
    tb_partition_assess(partition);
    return TB_OK;
}

/* The piece with most error among those that may be divided; `count` if dividing is no more use,
 * because most of the error lies in other pieces or in the integration. */
static size_t choose_piece(tb_partition *partition, double target)
{
    size_t chosen = partition->count;
    double most = 0;
    double curable = 0;
    for (size_t k = 0; k < partition->count; k++) {
        const double own_error =
            partition->pieces[k]->indivisible
                ? 0
                : tb_partition_error_of(partition, partition->pieces[k], false);
        chosen = own_error > most ? k : chosen;
        most = tb_max(own_error, most);
        curable += own_error;
    }
    if (curable > least_curable_share * tb_max(partition->worst, target)) {
        return chosen;
    }
    partition->shortfall = partition->shortfall ? partition->shortfall : TB_INTEGRATION;
    return partition->count;
}

static tb_status split_until_accurate(tb_refinement *r, double budget, tb_error *error)
{
    tb_partition *partition = r->split;
    partition->shortfall =
        partition->shortfall == TB_OUT_OF_BUDGET ? TB_NO_SHORTFALL : partition->shortfall;
    while (partition->worst > target_of(r)) {
        const size_t k = choose_piece(partition, target_of(r));
        if (k == partition->count) {
            r->split_is_final = true;
            break;
        }
        if (partition->count == r->limits.most_pieces ||
            !can_afford(r, budget, order_of(partition), 2)) {
            partition->shortfall = partition->shortfall ? partition->shortfall : TB_OUT_OF_BUDGET;
            break;
        }
        TB_TRY(split_piece(r, partition, k, error));
    }
    return TB_OK;
}

static unsigned affordable_split_order(const tb_refinement *r, double budget)
{
    unsigned order = r->limits.split_order;
    while (order > r->limits.first_order && !can_afford(r, budget, order, TB_LEAST_MAPS)) {
        order--;
    }
    return order;
}

/* Halving the input along which the error lies divides that by 2^(order + 1), and by the square of
 * this while it is above 1 and so mostly the square of the residual. */
double tb_refine_split_work(const tb_refinement *r, unsigned order)
{
    const double worst = r->single->worst, power = 1.0 / (order_of(r->single) + 1);
    const double to_converge =
        tb_min(pow(worst, worst > 1 ? power / 2 : power), most_pieces_to_converge);
    const double pieces = pieces_per_foreseen * to_converge / pow(target_of(r), 1.0 / (order + 1));
    return (2 * tb_max(pieces, 2) - 1) * tb_refine_map_work(r, order);
}

/* Of orders that cost about the same the highest is taken, since it depends least on the forecast.
 */
unsigned tb_refine_split_order(const tb_refinement *r, double budget)
{
    const double about_the_same = 2;
    unsigned chosen = r->limits.first_order;
    double least = tb_refine_split_work(r, chosen);
    for (unsigned order = chosen + 1; order <= affordable_split_order(r, budget); order++) {
        const double work = tb_refine_split_work(r, order);
        chosen = work < about_the_same * least ? order : chosen;
        least = tb_min(work, least);
    }
    return chosen;
}

bool tb_refine_can_split(const tb_refinement *r)
{
    const tb_partition *partition = r->split;
    return !partition || (partition->count < r->limits.most_pieces && !r->split_is_final);
}

tb_status tb_refine_split(tb_refinement *r, unsigned order, double budget, tb_error *error)
{
    r->range = r->workspace->tracker->range;
    if (!r->split || order_of(r->split) < order) {
        tb_partition_free(r->split);
        r->split_is_final = false;
        advance_progress(r);
        const tb_status status =
            tb_partition_create(&r->split, r->workspace, order, r->limits.most_pieces, error);
        TB_TRY(status == TB_OK || tb_status_ends_run(status)
                   ? status
                   : tb_partition_create(&r->split, r->workspace, order_of(r->single),
                                         r->limits.most_pieces, error));
    }
    const tb_status status = split_until_accurate(r, budget, error);
    r->single->shortfall = r->split->shortfall;
    return status;
}

tb_status tb_refine_fully(tb_refinement *r, double budget, tb_error *error)
{
    const tb_range whole = r->workspace->tracker->range;
    TB_TRY(tb_refine_order(r, budget, error));
    if (tb_refinement_is_done(r)) {
        return TB_OK;
    }
    r->workspace->tracker->range = whole;
    TB_TRY(tb_refine_split(r, affordable_split_order(r, budget), budget, error));

    /* Where nothing can be divided, the highest order is worth a try, whatever the forecast. */
    const unsigned last = r->limits.highest_order;
    if (tb_refinement_is_done(r) || r->split->shortfall != TB_CANNOT_DIVIDE ||
        last <= r->highest_tried || last <= r->limits.split_order ||
        !can_afford(r, budget, last, 1)) {
        return TB_OK;
    }
    tb_partition *best = tb_refinement_best(r);
    tb_partition_free(best == r->single ? r->split : r->single);
    r->single = best;
    r->split = NULL;
    return try_order(r, last, false, error);
}

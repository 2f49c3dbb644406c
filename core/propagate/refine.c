#include "propagate/refine.h"

#include "base/error.h"
#include "base/numeric.h"
#include "dist/split.h"

static const double aim = 0.5; /* of the accuracy, since the estimate is itself uncertain */
/* As tb_piece_work counts: some ten seconds of one core, or a few maps if they take longer. */
static const double least_budget = 6e9;
static const double least_maps = 24;

typedef struct {
    tb_workshop *shop;
    tb_atlas *best; /* so far */
    double target, budget;
    unsigned highest_tried; /* as one map */
    tb_stretch stretch;
} refinement;

/* Other failures only show that this map, or this part, cannot be had. */
static bool ends_the_run(tb_status status)
{
    return status == TB_NO_MEMORY || status == TB_STOPPED;
}

static bool can_afford(const refinement *r, unsigned order, double maps)
{
    return r->shop->work + maps * tb_piece_work(r->shop->plan, order, r->shop->steps) <= r->budget;
}

/* There is no knowing how much is left, so each map covers a part of what remains. */
static void advance_progress(refinement *r)
{
    tb_watch *watch = r->shop->watch;
    watch->stretch = tb_stretch_part((tb_stretch){watch->progress, r->stretch.to}, 0, 1, 12);
}

static void keep_better(refinement *r, tb_atlas *atlas)
{
    if (atlas->worst < r->best->worst) {
        tb_atlas *worse = r->best;
        r->best = atlas;
        atlas = worse;
    }
    tb_atlas_free(atlas);
}

/* Sets `*made` unless that map cannot be had. */
static tb_status try_order(refinement *r, unsigned order, bool *made, tb_error *error)
{
    tb_atlas *atlas = NULL;
    advance_progress(r);
    const tb_status status = tb_atlas_create(&atlas, r->shop, order, 1, error);
    *made = status == TB_OK;
    r->highest_tried = order;
    if (*made) {
        atlas->shortfall = r->best->shortfall;
        keep_better(r, atlas);
    }
    return ends_the_run(status) ? status : TB_OK;
}

/* The error of order 0 is about 1, and each order divides it by about as much as the last. Cost
 * rises so steeply that a few short leaps are cheaper than one too long. */
static tb_status raise_order(refinement *r, tb_error *error)
{
    const tb_plan *plan = r->shop->plan;
    double order_before = 0;
    double error_before = 1;
    bool made = true;
    while (made && r->best->worst > r->target && r->best->worst < 0.7 * error_before) {
        const unsigned order = r->best->expander.algebra.basis.order;
        const double gain = log(error_before / r->best->worst) / (order - order_before);
        const double wanted = order + ceil(log(r->best->worst / r->target) / gain);
        const unsigned next = (unsigned)tb_min(tb_min(wanted, order + 3), plan->highest_order);
        if (wanted > plan->highest_order + 1 || next <= order || !can_afford(r, next, 1)) {
            return TB_OK;
        }
        order_before = order;
        error_before = r->best->worst;
        TB_TRY(try_order(r, next, &made, error));
    }
    return TB_OK;
}

static tb_status make_parts(tb_piece **made, refinement *r, tb_atlas *atlas, const tb_piece *piece,
                            tb_error *error)
{
    double share[2];
    tb_inputs *parts = TB_NEW(&atlas->arena, tb_inputs, 2);
    if (!parts) {
        return TB_FAIL_MEMORY(error);
    }
    TB_TRY(tb_inputs_split(parts, share, &atlas->arena, piece->measure.inputs,
                           piece->miss.direction, error));
    for (int side = 0; side < 2; side++) {
        advance_progress(r);
        TB_TRY(tb_piece_create(&made[side], r->shop, &atlas->expander, &parts[side], piece,
                               share[side], error));
    }
    return TB_OK;
}

static tb_status divide(refinement *r, tb_atlas *atlas, size_t k, tb_error *error)
{
    tb_piece *piece = atlas->pieces[k];
    tb_piece *made[2] = {NULL, NULL};
    const bool divisible = piece->miss.divisible > 0.02;
    const tb_status status = divisible ? make_parts(made, r, atlas, piece, error) : TB_INVALID;
    if (status != TB_OK) {
        tb_piece_free(made[0]);
        piece->whole = true;
        atlas->shortfall = divisible ? TB_PART_FAILS : TB_CANNOT_DIVIDE;
        return ends_the_run(status) ? status : TB_OK;
    }
    if (piece != atlas->root) {
        tb_piece_free(piece);
    }
    atlas->pieces[k] = made[0];
    atlas->pieces[atlas->count++] = made[1];
    tb_atlas_assess(atlas);
    return TB_OK;
}

/* The piece most to blame among those that may be divided; `count` if dividing is no more use,
 * because most of the error lies in other pieces or in the integration. */
static size_t choose_piece(tb_atlas *atlas, double target)
{
    size_t chosen = atlas->count;
    double most = 0;
    double mendable = 0;
    for (size_t k = 0; k < atlas->count; k++) {
        const double blame =
            atlas->pieces[k]->whole ? 0 : tb_atlas_blame(atlas, atlas->pieces[k], false);
        chosen = blame > most ? k : chosen;
        most = tb_max(blame, most);
        mendable += blame;
    }
    if (mendable > 0.25 * tb_max(atlas->worst, target)) {
        return chosen;
    }
    atlas->shortfall = atlas->shortfall ? atlas->shortfall : TB_INTEGRATION;
    return atlas->count;
}

static tb_status divide_until_accurate(refinement *r, tb_atlas *atlas, tb_error *error)
{
    while (atlas->worst > r->target) {
        const size_t k = choose_piece(atlas, r->target);
        if (k == atlas->count) {
            break;
        }
        if (atlas->count == r->shop->plan->most_pieces ||
            !can_afford(r, atlas->expander.algebra.basis.order, 2)) {
            atlas->shortfall = atlas->shortfall ? atlas->shortfall : TB_OUT_OF_BUDGET;
            break;
        }
        TB_TRY(divide(r, atlas, k, error));
    }
    return TB_OK;
}

static tb_status split_domain(refinement *r, tb_error *error)
{
    const tb_plan *plan = r->shop->plan;
    const unsigned first_order = plan->problem.order;
    unsigned order = plan->split_order;
    while (order > first_order && !can_afford(r, order, least_maps)) {
        order--;
    }
    tb_atlas *atlas = NULL;
    advance_progress(r);
    tb_status status = tb_atlas_create(&atlas, r->shop, order, plan->most_pieces, error);
    if (status != TB_OK && !ends_the_run(status)) {
        status = tb_atlas_create(&atlas, r->shop, first_order, plan->most_pieces, error);
    }
    status = status == TB_OK ? divide_until_accurate(r, atlas, error) : status;
    if (status != TB_OK) {
        tb_atlas_free(atlas);
        return status;
    }
    r->best->shortfall = atlas->shortfall;
    keep_better(r, atlas);
    return TB_OK;
}

static tb_status improve(refinement *r, tb_error *error)
{
    r->budget = tb_max(least_budget, least_maps * r->shop->work);
    if (tb_atlas_blame(r->best, r->best->root, false) < 0.25 * r->best->worst) {
        r->best->shortfall = TB_INTEGRATION;
        return TB_OK;
    }
    TB_TRY(raise_order(r, error));
    if (r->best->worst > r->target) {
        TB_TRY(split_domain(r, error));
    }
    /* Where nothing can be divided, the highest order is worth a try, whatever the forecast. */
    const tb_plan *plan = r->shop->plan;
    const unsigned last = plan->highest_order;
    const bool worth = r->best->worst > r->target && r->best->shortfall == TB_CANNOT_DIVIDE &&
                       last > r->highest_tried && last > plan->split_order &&
                       can_afford(r, last, 1);
    bool made = false;
    return worth ? try_order(r, last, &made, error) : TB_OK;
}

tb_status tb_refine(tb_atlas **atlas, tb_workshop *shop, tb_error *error)
{
    const tb_problem *problem = &shop->plan->problem;
    refinement r = {
        .shop = shop, .target = aim * problem->accuracy, .stretch = shop->watch->stretch};
    if (problem->accuracy > 0) {
        shop->watch->stretch = tb_stretch_part(r.stretch, 0, 1, 4);
    }
    tb_status status = tb_atlas_create(&r.best, shop, problem->order, 1, error);
    if (status == TB_OK && problem->accuracy > 0 && r.best->worst > r.target) {
        status = improve(&r, error);
    }
    if (status != TB_OK) {
        tb_atlas_free(r.best);
        r.best = NULL;
    }
    shop->watch->stretch = r.stretch;
    *atlas = r.best;
    return status;
}

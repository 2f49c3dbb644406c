/* Runs a plan: its atlas, the moments, how far to trust them, and whatever else was asked for. */
#include "base/error.h"
#include "decide/decide.h"
#include "propagate/describe.h"
#include "propagate/refine.h"
#include "sampling/verify.h"
#include "trust/convergence.h"

#include <stdlib.h>

typedef struct {
    const tb_plan *plan;
    tb_context context;
    tb_watch watch;
    tb_workshop shop;
    tb_atlas *atlas;
    tb_report *report;
} run;

static tb_status verify(run *r, tb_error *error)
{
    const double began = tb_now_ms();
    const tb_voyage voyage = tb_expansion_voyage(&r->atlas->root->expansion);
    TB_TRY(tb_verify_run(r->report, r->plan, &voyage, &r->context.spare, &r->watch, error));
    r->report->result.verify_ms = tb_now_ms() - began;
    return TB_OK;
}

static tb_status execute(run *r, tb_error *error)
{
    tb_report *report = r->report;
    tb_result *result = &report->result;
    const bool verifies = r->plan->problem.verify.samples > 0;
    const double began = tb_now_ms();
    const bool decides = tb_decide_is_wanted(&r->plan->problem);
    const double decided = verifies ? 0.05 : 1;
    r->watch.stretch = (tb_stretch){0, decides ? decided / 2 : decided};
    TB_TRY(tb_workshop_open(&r->shop, &result->periodic, &report->arena, r->plan, &r->context,
                            &r->watch, error));
    TB_TRY(tb_refine(&r->atlas, &r->shop, error));
    TB_TRY(tb_describe_atlas(report, r->atlas, error));
    TB_TRY(tb_assess_convergence(report, r->atlas, error));
    tb_watch_report(&r->watch, 1);
    TB_TRY(tb_watch_status(&r->watch, error));
    if (decides) {
        r->watch.stretch = (tb_stretch){r->watch.stretch.to, decided};
        TB_TRY(tb_decide(report, r->atlas, error));
    }
    if (verifies) {
        r->watch.stretch = (tb_stretch){r->watch.stretch.to, 1};
        TB_TRY(verify(r, error));
    }
    result->cache_hits = r->shop.shelf.hits;
    result->cache_misses = r->shop.shelf.misses;
    result->flow_ms = r->shop.flow_ms;
    result->moments_ms = r->shop.moments_ms;
    result->error_ms = r->shop.error_ms;
    result->total_ms = tb_now_ms() - began;
    return TB_OK;
}

tb_status tb_propagate(tb_result **result, const tb_plan *plan, const tb_context *context,
                       tb_error *error)
{
    run r = {.plan = plan, .context = context ? *context : (tb_context){0}};
    r.watch.monitor = r.context.monitor;
    r.report = calloc(1, sizeof *r.report);
    const tb_status status = r.report ? execute(&r, error) : TB_FAIL_MEMORY(error);
    *result = r.report ? &r.report->result : NULL;
    if (status != TB_OK) {
        tb_result_free(*result);
        *result = NULL;
    }
    tb_atlas_free(r.atlas);
    tb_shelf_free(&r.shop.shelf);
    return status;
}

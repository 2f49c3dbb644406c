#include "propagate/describe.h"

#include "base/error.h"
#include "base/numeric.h"
#include "distributions/support.h"
#include "moments/shift.h"

#include <stdio.h>
#include <string.h>

static const double tolerable_at_fixed_order = 0.01;

bool tb_atlas_is_accurate(const tb_atlas *atlas)
{
    const double accuracy = atlas->expander.plan->problem.accuracy;
    return accuracy > 0 && atlas->worst <= accuracy;
}

static bool describe_domain(tb_domain *domain, tb_arena *arena, const tb_plan *plan,
                            const tb_piece *piece)
{
    const tb_inputs *inputs = piece->measure.inputs;
    const size_t n = plan->variable_count;
    domain->weight = piece->weight;
    domain->centre = TB_NEW(arena, double, n);
    domain->lower = TB_NEW(arena, double, n);
    domain->upper = TB_NEW(arena, double, n);
    double *entry = domain->covariance = TB_NEW(arena, double, tb_packed_count(n, 2));
    for (size_t v = 0, row = 0; v < n && entry; v++) {
        if (row < inputs->uncertain_count && inputs->uncertain[row] == plan->variable_quantity[v]) {
            tb_inputs_bounds(&domain->lower[v], &domain->upper[v], inputs, row++);
        }
        domain->centre[v] = piece->centre[v] * plan->unit[v];
        domain->lower[v] += domain->centre[v];
        domain->upper[v] += domain->centre[v];
        for (size_t w = v; w < n; w++, entry++) {
            const double *loading = piece->measure.loading;
            for (size_t j = 0; j < inputs->input_count; j++) {
                *entry +=
                    loading[v * inputs->input_count + j] * loading[w * inputs->input_count + j];
            }
            *entry *= plan->unit[v] * plan->unit[w];
        }
    }
    return !arena->failed;
}

/* Merges the pieces' moments, one point at a time. */
typedef struct {
    tb_arena arena;
    tb_moment_layout layout;
    tb_moment_set total, *parts;
    double *numbers;
} merger;

static bool prepare_merger(merger *m, const tb_atlas *atlas)
{
    const tb_plan *plan = atlas->expander.plan;
    m->parts = TB_NEW(&m->arena, tb_moment_set, atlas->count);
    bool sound =
        m->parts &&
        tb_moment_layout_init(&m->layout, &m->arena, plan->output_count, plan->problem.moments) &&
        tb_moment_set_init(&m->total, &m->arena, &m->layout);
    for (size_t k = 0; sound && k < atlas->count; k++) {
        sound = tb_moment_set_init(&m->parts[k], &m->arena, &m->layout);
    }
    m->numbers = sound ? TB_NEW(&m->arena, double, tb_basis_terms(&m->layout.basis)) : NULL;
    return m->numbers != NULL;
}

/* Means are measured from the nominal, as a piece's own are from its constant. */
static void merge(merger *m, tb_point *point, size_t p, const tb_atlas *atlas)
{
    const size_t outputs = atlas->expander.plan->output_count;
    const size_t terms = tb_basis_terms(&atlas->expander.algebra.basis);
    for (size_t k = 0; k < atlas->count; k++) {
        const tb_piece *piece = atlas->pieces[k];
        const double *map = tb_expansion_map(&piece->expansion, p);
        tb_moment_set_load(&m->parts[k], &m->layout, &piece->moments[p], piece->weight);
        for (size_t i = 0; i < outputs; i++) {
            const bool varies = atlas->whole[p * outputs + i].spread > 0;
            m->parts[k].centre[i] += varies ? map[i * terms] - point->nominal[i] : 0;
        }
    }
    tb_moment_set_merge(&m->total, &m->layout, m->parts, atlas->count);
    tb_moment_set_store(&point->moments, &m->layout, &m->total, m->numbers);
}

static void copy_moments(tb_moments *out, const tb_moments *moments, const tb_result *result)
{
    memcpy(out->mean, moments->mean, result->output_count * sizeof *out->mean);
    for (unsigned m = 2; m <= result->moments; m++) {
        memcpy(out->central[m], moments->central[m],
               tb_packed_count(result->output_count, m) * sizeof(double));
    }
}

static tb_status describe_points(tb_report *report, merger *m, const tb_atlas *atlas,
                                 tb_error *error)
{
    const tb_result *result = &report->result;
    const tb_expansion *root = &atlas->root->expansion;
    if (atlas->count > 1 && !prepare_merger(m, atlas)) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t s = 0; s < root->course.count; s++) {
        const size_t p = root->course.stops[s].point;
        tb_point *point = &result->points[p];
        point->t = root->course.stops[s].time;
        point->error = atlas->errors[p];
        for (size_t i = 0; i < result->output_count; i++) {
            point->nominal[i] = tb_expansion_map(root, p)[i * result->term_count];
        }
        for (size_t k = 0; k < atlas->count && point->map; k++) {
            tb_report_map(point->map + k * result->output_count * result->term_count, root->plan,
                          &root->algebra->basis, tb_expansion_map(&atlas->pieces[k]->expansion, p));
        }
        if (atlas->count > 1) {
            merge(m, point, p, atlas);
        } else {
            copy_moments(&point->moments, &atlas->root->moments[p], result);
        }
        TB_TRY(tb_report_finish_point(report, point, error));
    }
    return TB_OK;
}

static const char *remedy(tb_shortfall shortfall)
{
    static const char *const remedies[] = {
        [TB_NO_SHORTFALL] = "Leave out `order` and give an `accuracy`, which picks the order and "
                            "divides the inputs as needed.",
        [TB_OUT_OF_BUDGET] =
            "This is the best answer within the budget of work. Loosen `accuracy`, ask for fewer "
            "times or lower `moments`, narrow the inputs, or use `verify`.",
        [TB_CANNOT_DIVIDE] = "One map cannot do better, and a source given as a bare `mgf` or "
                             "`moments` cannot be divided. Give it as a built-in family, a "
                             "`mixture` or `samples`, or loosen `accuracy`.",
        [TB_PART_FAILS] =
            "Part of the inputs is singular or misses the event, so no map covers it. Narrow or "
            "truncate the inputs; `verify` counts the trajectories that are lost.",
        [TB_INTEGRATION] = "The error comes from the integration rather than the order. Lower "
                           "`tolerance`, or loosen `accuracy`.",
        [TB_OUT_OF_TIME] = "This is the best answer within the time limit. Raise that, loosen "
                           "`accuracy`, or ask for fewer times.",
        [TB_TOO_NOISY] = "This is the best answer that real trajectories give within the budget "
                         "of work. Loosen `accuracy`, ask for fewer times, or narrow the inputs.",
        [TB_SAMPLES_LOST] = "Part of the inputs is singular or misses the event, and the moments "
                            "leave it out. Narrow or truncate the inputs.",
    };
    return remedies[shortfall];
}

bool tb_warn_if_inaccurate(tb_report *report, const tb_plan *plan, tb_shortfall shortfall)
{
    const tb_result *result = &report->result;
    const double accuracy = plan->problem.accuracy;
    const double limit = accuracy > 0 ? accuracy : tolerable_at_fixed_order;
    const tb_point *worst = result->points;
    for (const tb_point *point = worst; point < result->points + result->point_count; point++) {
        worst = tb_worst_error(point->error) > tb_worst_error(worst->error) ? point : worst;
    }
    if (tb_worst_error(worst->error) <= limit) {
        return true;
    }
    tb_warning warning = {.code = "low_accuracy"};
    snprintf(warning.detail, sizeof warning.detail,
             "At t = %.9g the mean may be off by %.2g standard deviations, and the covariance by "
             "%.2g of itself, which is above %g. %s",
             worst->t, worst->error.mean, worst->error.covariance, limit, remedy(shortfall));
    return tb_report_warn(report, &warning);
}

tb_status tb_describe_atlas(tb_report *report, const tb_atlas *atlas, tb_error *error)
{
    const tb_plan *plan = atlas->expander.plan;
    tb_result *result = &report->result;
    result->method = TB_METHOD_MAP;
    result->piece_count = atlas->count;
    bool sound = tb_report_lay_out(report, plan, &atlas->expander.algebra.basis);
    if (sound && atlas->count > 1 && plan->problem.keep_map) {
        result->pieces = TB_NEW(&report->arena, tb_domain, atlas->count);
        for (size_t k = 0; k < atlas->count && sound; k++) {
            sound = result->pieces &&
                    describe_domain(&result->pieces[k], &report->arena, plan, atlas->pieces[k]);
        }
    }
    if (!sound) {
        return TB_FAIL_MEMORY(error);
    }
    merger m = {0};
    const tb_status status = describe_points(report, &m, atlas, error);
    tb_arena_free(&m.arena);
    return status;
}

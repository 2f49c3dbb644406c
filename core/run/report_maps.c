#include "run/report.h"

#include "base/error.h"
#include "base/numeric.h"
#include "distributions/support.h"
#include "moments/shift.h"

#include <string.h>

/* Copies map[output][monomial] into the caller's units. */
static void copy_map(double *out, const tb_plan *plan, const tb_basis *basis, const double *map)
{
    /* The first row holds each monomial's factor until its own turn, which is the last. */
    const size_t terms = tb_basis_terms(basis);
    double *factor = out;
    factor[0] = 1;
    for (size_t m = 1; m < terms; m++) {
        factor[m] = factor[basis->parent[m]] / plan->variables.unit[basis->last[m]];
    }
    for (size_t i = plan->system.output_count; i-- > 0;) {
        for (size_t m = 0; m < terms; m++) {
            out[i * terms + m] = map[i * terms + m] * factor[m];
        }
    }
}

static bool describe_domain(tb_domain *domain, tb_arena *arena, const tb_plan *plan,
                            const tb_piece *piece)
{
    const tb_inputs *inputs = piece->measure.inputs;
    const size_t n = plan->variables.count;
    domain->weight = piece->weight;
    domain->centre = TB_NEW(arena, double, n);
    domain->lower = TB_NEW(arena, double, n);
    domain->upper = TB_NEW(arena, double, n);
    double *entry = domain->covariance = TB_NEW(arena, double, tb_packed_count(n, 2));
    if (!entry) {
        return false;
    }
    tb_piece_covariance(entry, piece);
    for (size_t v = 0, row = 0; v < n; v++) {
        if (row < inputs->uncertain_count &&
            inputs->uncertain[row] == plan->variables.quantity[v]) {
            tb_inputs_bounds(&domain->lower[v], &domain->upper[v], inputs, row++);
        }
        domain->centre[v] = piece->centre[v] * plan->variables.unit[v];
        domain->lower[v] += domain->centre[v];
        domain->upper[v] += domain->centre[v];
        for (size_t w = v; w < n; w++) {
            *entry++ *= plan->variables.unit[v] * plan->variables.unit[w];
        }
    }
    return true;
}

/* Merges the pieces' moments, one point at a time. */
typedef struct {
    tb_arena arena;
    tb_moment_layout layout;
    tb_moment_set total, *parts;
    double *numbers;
} moment_sum;

static bool prepare_sum(moment_sum *m, const tb_plan *plan, const tb_partition *partition)
{
    m->parts = TB_NEW(&m->arena, tb_moment_set, partition->count);
    bool sound = m->parts &&
                 tb_moment_layout_init(&m->layout, &m->arena, plan->system.output_count,
                                       plan->problem.moments) &&
                 tb_moment_set_init(&m->total, &m->arena, &m->layout);
    for (size_t k = 0; sound && k < partition->count; k++) {
        sound = tb_moment_set_init(&m->parts[k], &m->arena, &m->layout);
    }
    m->numbers = sound ? TB_NEW(&m->arena, double, tb_basis_terms(&m->layout.basis)) : NULL;
    return m->numbers != NULL;
}

/* Means are measured from the nominal, as a piece's own are from its constant. */
static void merge(moment_sum *m, tb_point *point, size_t p, const tb_partition *partition)
{
    const size_t outputs = partition->expander.system->output_count;
    const size_t terms = tb_basis_terms(&partition->expander.algebra.basis);
    for (size_t k = 0; k < partition->count; k++) {
        const tb_piece *piece = partition->pieces[k];
        const double *map = tb_expansion_map(&piece->expansion, p);
        tb_moment_set_load(&m->parts[k], &m->layout, &piece->moments[p], piece->weight);
        for (size_t i = 0; i < outputs; i++) {
            const bool varies = partition->whole[p * outputs + i].spread > 0;
            m->parts[k].centre[i] += varies ? map[i * terms] - point->nominal[i] : 0;
        }
    }
    tb_moment_set_merge(&m->total, &m->layout, m->parts, partition->count);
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

static tb_status describe_points(tb_report *report, const tb_plan *plan, moment_sum *m,
                                 const tb_partition *partition, tb_error *error)
{
    const tb_result *result = &report->result;
    const tb_expansion *root = &partition->root->expansion;
    if (partition->count > 1 && !prepare_sum(m, plan, partition)) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t s = 0; s < root->schedule.count; s++) {
        const size_t p = root->schedule.entries[s].point;
        tb_point *point = &result->points[p];
        point->t = root->schedule.entries[s].time;
        point->error = partition->errors[p];
        for (size_t i = 0; i < result->output_count; i++) {
            point->nominal[i] = tb_expansion_map(root, p)[i * result->term_count];
        }
        for (size_t k = 0; k < partition->count && point->map; k++) {
            copy_map(point->map + k * result->output_count * result->term_count, plan,
                     &root->algebra->basis, tb_expansion_map(&partition->pieces[k]->expansion, p));
        }
        if (partition->count > 1) {
            merge(m, point, p, partition);
        } else {
            copy_moments(&point->moments, &partition->root->moments[p], result);
        }
        TB_TRY(tb_report_finish_point(report, point, error));
    }
    return TB_OK;
}

tb_status tb_report_maps(tb_report *report, const tb_plan *plan, const tb_partition *partition,
                         tb_error *error)
{
    tb_result *result = &report->result;
    result->method = TB_METHOD_MAP;
    result->piece_count = partition->count;
    bool sound = tb_report_lay_out(report, plan, &partition->expander.algebra.basis);
    if (sound && partition->count > 1 && plan->problem.keep_map) {
        result->pieces = TB_NEW(&report->arena, tb_domain, partition->count);
        for (size_t k = 0; k < partition->count && sound; k++) {
            sound = result->pieces &&
                    describe_domain(&result->pieces[k], &report->arena, plan, partition->pieces[k]);
        }
    }
    if (!sound) {
        return TB_FAIL_MEMORY(error);
    }
    moment_sum m = {0};
    const tb_status status = describe_points(report, plan, &m, partition, error);
    tb_arena_free(&m.arena);
    return status;
}

#include "run/report.h"

#include "base/error.h"
#include "base/numeric.h"
#include "integrate/flow/failure.h"
#include "system/extras.h"

#include <float.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

void tb_result_free(tb_result *result)
{
    if (result) {
        tb_arena_free(&((tb_report *)result)->arena);
        free(result);
    }
}

void tb_report_warn(tb_report *report, const char *code, const char *format, ...)
{
    tb_result *result = &report->result;
    tb_warning *warnings = tb_arena_copy(&report->arena, result->warnings, result->warning_count,
                                         result->warning_count + 1, sizeof *warnings);
    if (warnings) {
        tb_warning *warning = &warnings[result->warning_count++];
        result->warnings = warnings;
        warning->code = code;
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(warning->detail, sizeof warning->detail, format, arguments);
        va_end(arguments);
    }
}

static void allocate_point(tb_report *report, tb_point *point, bool keep_map)
{
    const tb_result *result = &report->result;
    tb_arena *arena = &report->arena;
    point->nominal = TB_NEW(arena, double, result->output_count);
    point->std = TB_NEW(arena, double, result->output_count);
    point->skewness = TB_NEW(arena, double, result->output_count);
    point->excess_kurtosis = TB_NEW(arena, double, result->output_count);
    point->convergence.radius = TB_NEW(arena, double, result->output_count);
    point->convergence.ratio_radius = TB_NEW(arena, double, result->output_count);
    if (keep_map) {
        point->map = TB_RESERVE(arena, double,
                                result->piece_count * result->output_count * result->term_count);
    }
    tb_moments_init(&point->moments, arena, result->output_count, result->moments);
}

static bool fill(tb_report *report, const tb_plan *plan, const tb_basis *basis)
{
    tb_result *result = &report->result;
    tb_arena *arena = &report->arena;
    result->outputs = TB_NEW(arena, const char *, result->output_count);
    result->variables = TB_NEW(arena, const char *, result->variable_count);
    result->points = TB_NEW(arena, tb_point, result->point_count);
    result->warnings = tb_arena_copy(arena, plan->variables.inputs.warnings, result->warning_count,
                                     result->warning_count, sizeof(tb_warning));
    if (plan->problem.keep_map) {
        result->exponents =
            TB_RESERVE(arena, unsigned char, result->term_count * result->variable_count);
    }
    if (arena->failed) {
        return false;
    }
    if (result->exponents) {
        tb_basis_exponents(basis, result->exponents);
    }
    for (size_t i = 0; i < result->output_count; i++) {
        result->outputs[i] = tb_arena_text(arena, plan->system.output_names[i]);
    }
    for (size_t v = 0; v < result->variable_count; v++) {
        result->variables[v] = tb_arena_text(arena, plan->variables.names[v]);
    }
    for (size_t p = 0; p < result->point_count; p++) {
        allocate_point(report, &result->points[p], plan->problem.keep_map);
    }
    return !arena->failed;
}

bool tb_report_lay_out(tb_report *report, const tb_plan *plan, const tb_basis *basis)
{
    tb_result *result = &report->result;
    result->output_count = plan->system.output_count;
    result->order = basis ? basis->order : 0;
    result->moments = plan->problem.moments;
    result->point_count = plan->system.point_count;
    result->variable_count = plan->variables.count;
    result->term_count = basis ? tb_basis_terms(basis) : 0;
    result->warning_count = plan->variables.inputs.warning_count;
    if (!fill(report, plan, basis)) {
        return false;
    }
    const struct tb_dynamics_extras *extras = plan->problem.dynamics.extras;
    for (size_t w = 0; extras && w < extras->warning_count; w++) {
        tb_report_warn(report, extras->warnings[w].code, "%s", extras->warnings[w].detail);
    }
    return !report->arena.failed;
}

/* The entry (i, i, ...) is the first of those whose indices are all i or more. */
static double diagonal(const tb_result *result, const tb_moments *moments, unsigned rank, size_t i)
{
    const size_t n = result->output_count;
    return moments->central[rank][tb_packed_count(n, rank) - tb_packed_count(n - i, rank)];
}

/* NaN where there is no spread, or so little that its power underflows. */
static double standardised(const tb_result *result, const tb_point *point, unsigned rank, size_t i)
{
    double power = 1;
    for (unsigned r = 0; r < rank; r++) {
        power *= point->std[i];
    }
    return rank <= result->moments && power >= DBL_MIN
               ? diagonal(result, &point->moments, rank, i) / power
               : NAN;
}

tb_status tb_report_finish_point(const tb_report *report, tb_point *point, tb_error *error)
{
    const tb_result *result = &report->result;
    const size_t n = result->output_count;
    for (size_t i = 0; i < n; i++) {
        point->moments.mean[i] += point->nominal[i];
        point->std[i] = sqrt(diagonal(result, &point->moments, 2, i));
        point->skewness[i] = standardised(result, point, 3, i);
        point->excess_kurtosis[i] = standardised(result, point, 4, i) - 3;
    }
    bool finite =
        tb_all_finite(point->moments.mean, n) &&
        (!point->map || tb_all_finite(point->map, result->piece_count * n * result->term_count));
    for (unsigned m = 2; m <= result->moments; m++) {
        finite = finite && tb_all_finite(point->moments.central[m], tb_packed_count(n, m));
    }
    return finite ? TB_OK : tb_fail_overflow(error, point->t);
}

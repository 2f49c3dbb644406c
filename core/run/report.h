/* Building a result: report.c lays it out, and the other report files fill it in. */
#pragma once

#include "base/error.h"
#include "run/solution.h"

/* From calloc; tb_result_free releases it. */
typedef struct {
    tb_result result; /* first, so that tb_result_free can find the rest */
    tb_arena arena;
} tb_report;

/* Gives a result its names, the plan's warnings and room for every point, with maps for its
 * piece_count. `basis` is NULL if no map was made. False without memory. */
bool tb_report_lay_out(tb_report *report, const tb_plan *plan, const tb_basis *basis);
/* Completes a point whose time, nominal and moments are in place, the mean being measured from
 * the nominal. TB_SINGULAR if any number is not finite. */
tb_status tb_report_finish_point(const tb_report *report, tb_point *point, tb_error *error);
/* Without memory, this leaves the report's arena failed. */
void tb_report_warn(tb_report *report, const char *code, const char *format, ...) TB_PRINTF(3, 4);

/* The stages of a report, in order. */

/* Lays it out, with the pieces and every point's nominal, moments, maps and error. */
tb_status tb_report_maps(tb_report *report, const tb_plan *plan, const tb_partition *partition,
                         tb_error *error);
/* Or the same from samples, with a warning if some were lost. TB_SINGULAR if nearly all were. */
tb_status tb_report_samples(tb_report *report, const tb_plan *plan, const tb_samples *samples,
                            tb_error *error);
/* Adds each point's convergence, and warns of what is not accurate. */
tb_status tb_report_accuracy(tb_report *report, const tb_plan *plan, const tb_solution *solution,
                             tb_error *error);
/* Adds probabilities, quantiles, densities and Sobol indices. docs/probabilities.md gives the
 * methods.
 */
tb_status tb_report_statistics(tb_report *report, const tb_plan *plan, const tb_solution *solution,
                               double time_limit, tb_error *error);
/* Adds the Monte Carlo check, with a warning if it lost samples. */
tb_status tb_report_verification(tb_report *report, const tb_plan *plan,
                                 const tb_solution *solution, const tb_spare_threads *spare,
                                 tb_error *error);

/* Monte Carlo on the real dynamics, as a check of the propagated moments. */
#ifndef TB_SAMPLING_VERIFY_H
#define TB_SAMPLING_VERIFY_H

#include "propagate/expand.h"
#include "propagate/report.h"

/* TB_INVALID, placed under "/verify", if the plan's sources or its sample count rule a run out. */
tb_status tb_verify_check(const tb_plan *plan, tb_error *error);
/* What a run adds to the plan's memory, the result included. The sample count does not enter. */
double tb_verify_bytes(const tb_plan *plan);

/* Gives every point of the report, whose moments are complete, its monte_carlo, and warns of
 * samples that were lost. Progress goes to the watch. */
tb_status tb_verify_run(tb_report *report, const tb_plan *plan, const tb_voyage *voyage,
                        const tb_spare_threads *spare, tb_watch *watch, tb_error *error);

#endif

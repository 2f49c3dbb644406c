/* Fills in each point's convergence. */
#ifndef TB_TRUST_CONVERGENCE_H
#define TB_TRUST_CONVERGENCE_H

#include "propagate/expand.h"
#include "propagate/report.h"

double tb_convergence_bytes(const tb_plan *plan, unsigned order);

/* For a report whose moments are complete. Warns if the inputs reach outside at any point. */
tb_status tb_assess_convergence(tb_report *report, tb_arena *arena, const tb_expansion *expansion,
                                const tb_measure *measure, tb_error *error);

#endif

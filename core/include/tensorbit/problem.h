/* What to propagate. Units are the caller's, and need only be consistent. */
#ifndef TENSORBIT_PROBLEM_H
#define TENSORBIT_PROBLEM_H

#include <tensorbit/law.h>
#include <tensorbit/model.h>

enum { TB_MAX_ORDER = 12, TB_MAX_MOMENT = 6 };

typedef struct {
    const char *name;
    double value;
} tb_parameter;

/* All pointers are borrowed. Zero-initialise: later versions add members, and zero always means
 * the default. Faults are placed by the paths given here. */
typedef struct {
    tb_dynamics dynamics; /* /dynamics/states/I, /dynamics/equations/I, /dynamics/define/NAME */
    const double *state;  /* /state: one per state */
    const tb_parameter *parameters; /* /parameters/NAME */
    size_t parameter_count;
    const tb_source *sources; /* /uncertainty/I */
    size_t source_count;

    double start;        /* /start */
    const double *times; /* /times: in any order, on either side of start */
    size_t time_count;

    unsigned order;   /* /order: of the map, 1 to TB_MAX_ORDER; default 4 */
    unsigned moments; /* /moments: the highest central moment, 2 to TB_MAX_MOMENT; default 4 */
    double tolerance; /* /tolerance: of the integration, for every degree; default 1e-12 */

    /* /outputs/I. One with no expression names a state, a parameter, a definition or t.
     * Default: the states. */
    const tb_named_expression *outputs;
    size_t output_count;
    const char *const *expand_in; /* /expand_in/I: further variables of the map */
    size_t expand_in_count;
    bool keep_map; /* return the map's coefficients */
} tb_problem;

#endif

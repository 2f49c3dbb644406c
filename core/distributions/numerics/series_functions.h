/* The functions of the expression language, on series. */
#ifndef TB_NUMERICS_SERIES_FUNCTIONS_H
#define TB_NUMERICS_SERIES_FUNCTIONS_H

#include "distributions/numerics/series.h"
#include "expr/graph.h"

/* Any kind of node with one argument. */
tb_series tb_series_function(tb_series_context *context, tb_node_kind kind, tb_series x);
/* x to a power that does not depend on s. */
tb_series tb_series_power(tb_series_context *context, tb_series x, tb_series exponent);
tb_series tb_series_atan2(tb_series_context *context, tb_series y, tb_series x);

#endif

/* From an atlas to a result. */
#ifndef TB_PROPAGATE_DESCRIBE_H
#define TB_PROPAGATE_DESCRIBE_H

#include "propagate/atlas.h"
#include "propagate/report.h"

/* Lays the report out, and gives it the pieces and every point's nominal, moments, maps and error,
 * with a warning if that is large. */
tb_status tb_describe_atlas(tb_report *report, const tb_atlas *atlas, tb_error *error);

/* Whether the problem states an accuracy, and the atlas meets it. */
bool tb_atlas_is_accurate(const tb_atlas *atlas);

#endif

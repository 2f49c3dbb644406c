#include "distributions/families/family.h"

static tb_status summarise(tb_summary *summary, const double *fields, tb_error *error)
{
    (void)error;
    summary->mean = fields[0];
    return TB_OK;
}

const tb_family_entry tb_degenerate_family = {
    .info = {.name = "degenerate",
             .aliases = {"constant"},
             .fields = {{"value", TB_FIELD_FINITE, .example = 0}}},
    .summarise = summarise,
};

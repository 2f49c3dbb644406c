/* A law given by its moment generating function. tb_family_entry has the contracts. */
#ifndef TB_DIST_MGF_H
#define TB_DIST_MGF_H

#include "dist/family.h"

tb_status tb_mgf_expand(tb_raw_moments *raw, const tb_law *law, unsigned degree, tb_budget *budget,
                        tb_error *error);
char *tb_mgf_spell(const tb_law *law);

#endif

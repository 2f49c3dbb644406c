/* A law given by its raw moments. tb_family_entry has the contracts. */
#ifndef TB_DISTRIBUTIONS_GIVEN_MOMENTS_H
#define TB_DISTRIBUTIONS_GIVEN_MOMENTS_H

#include "distributions/family.h"

tb_status tb_given_moments_expand(tb_raw_moments *raw, const tb_law *law, unsigned degree,
                                  tb_budget *budget, tb_error *error);
char *tb_given_moments_spell(const tb_law *law);

#endif

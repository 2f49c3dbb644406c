/* From raw moments to a moment table. */
#ifndef TB_DISTRIBUTIONS_STANDARDISE_H
#define TB_DISTRIBUTIONS_STANDARDISE_H

#include "distributions/families/family.h"

/* Sets the mean and sigma of `summary` and, unless sigma is 0, fills a zeroed table of at most
 * raw's degree. TB_INVALID if no distribution has the moments, rounding has destroyed them, or they
 * overflow a double. Overwrites raw's moments. */
tb_status tb_standardise(tb_moment_table *table, tb_summary *summary, tb_raw_moments *raw,
                         tb_error *error);

#endif

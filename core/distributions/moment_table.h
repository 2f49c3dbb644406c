/* What <tensorbit/moment_table.h> leaves out: checks, keys and marginals. */
#pragma once

#include "distributions/families/family.h"

/* Checks that the distribution is sound and has a table of `degree`, and gives its mean and sigma,
 * which take no account of a window. */
tb_status tb_distribution_check(tb_summary *summary, const tb_law *law, unsigned degree,
                                tb_budget *budget, tb_error *error);

/* The highest degree to which its moments exist and are given. SIZE_MAX if there is no limit, or it
 * is joint or faulty. */
size_t tb_distribution_known_degree(const tb_law *law);

/* The key of a sound distribution with spread, for free(); NULL without memory. */
char *tb_table_key(const tb_law *law, const tb_summary *summary);

/* In standardise.c. Sets the mean and sigma of `summary` and, unless sigma is 0, fills a zeroed
 * table of at most raw's degree. TB_INVALID if no distribution has the moments, rounding has
 * destroyed them, or they overflow a double. Overwrites raw's moments. */
tb_status tb_standardise(tb_moment_table *table, tb_summary *summary, tb_raw_moments *raw,
                         tb_error *error);

/* The table of one variable of a joint table, to `degree` or as far as doubles allow: good for
 * placing probes, not for exact moments. It lives in the arena. NULL without memory. */
const tb_moment_table *tb_marginal_table(tb_arena *arena, const tb_moment_table *joint,
                                         size_t variable, unsigned degree);

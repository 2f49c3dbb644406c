/* Checking any one-variable law, and naming its table. */
#ifndef TB_DISTRIBUTIONS_EXAMINE_H
#define TB_DISTRIBUTIONS_EXAMINE_H

#include "distributions/family.h"

/* TB_INVALID above TB_MAX_TABLE_DEGREE. */
tb_status tb_check_table_degree(unsigned degree, tb_error *error);

/* Checks that the law is sound and has a table of `degree`, and gives its mean and sigma, which
 * take no account of a window. */
tb_status tb_law_examine(tb_summary *summary, const tb_law *law, unsigned degree, tb_budget *budget,
                         tb_error *error);

/* The key of a sound law with spread, for free(); NULL without memory. */
char *tb_law_spell_key(const tb_law *law, const tb_summary *summary);

/* Fills a zeroed table, unless the law has no spread. */
tb_status tb_law_tabulate(tb_moment_table *table, tb_summary *summary, const tb_law *law,
                          tb_budget *budget, tb_error *error);

#endif

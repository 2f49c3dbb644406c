/* A distribution given by its moment generating function. */
#pragma once

#include "distributions/families/family.h"

/* The expression without its spaces, for free(); NULL without memory. */
char *tb_mgf_key_text(const tb_law *law);

/* Whether the text, which may be NULL, is in s1, s2, ... rather than s. */
bool tb_mgf_is_joint(const char *text);

/* A joint function, parsed. It lives in the arena, and borrows the budget. */
typedef struct tb_mgf tb_mgf;

tb_status tb_mgf_parse(tb_mgf **mgf, tb_arena *arena, const char *text, size_t variables,
                       tb_budget *budget, tb_error *error);
/* Refills `raw`, whose precision and degree are set, for the sum of direction[i] X_i. */
tb_status tb_mgf_along(tb_raw_moments *raw, tb_mgf *mgf, mpfr_srcptr direction, tb_error *error);

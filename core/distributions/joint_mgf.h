/* A distribution given by a joint moment generating function of s1, s2, ... */
#pragma once

#include "distributions/families/family.h"
#include "distributions/joint.h"

/* Checks the expression, which is borrowed, by its first moments. */
tb_status tb_vector_of_mgf(tb_inputs *vector, tb_arena *arena, const char *expression, size_t names,
                           tb_budget *budget, tb_error *error);

/* The key of the block's table, for free(); NULL without memory. */
char *tb_joint_mgf_key(const tb_joint *joint);

/* As tb_moment_table_obtain, for the block of an MGF. */
tb_status tb_joint_table_obtain(tb_moment_table **table, bool *hit, const tb_joint *joint,
                                unsigned degree, const tb_table_cache *cache, tb_error *error);

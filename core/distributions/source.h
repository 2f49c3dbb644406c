/* Checks any distribution over some names, and reduces it to a random vector (joint.h). */
#pragma once

#include "base/index.h"
#include "distributions/families/family.h"
#include "distributions/joint.h"

/* What a problem's sources share. Set the first three members, and zero the rest. */
typedef struct {
    tb_arena *arena;
    unsigned degree; /* to which one-variable distributions must have moments */
    tb_budget budget;
    tb_index shapes; /* by key, numbered in the order that they first appear */
    size_t shape_count;
    size_t components; /* of all mixtures so far */
    unsigned depth;    /* of mixtures around the distribution being read */
    double repair;     /* the largest made to a correlation; the caller may reset it */
} tb_source_reader;

/* The random vector of source->law on source->on, times source->scale. Faults are placed within the
 * source. */
tb_status tb_source_read(tb_inputs *vector, tb_source_reader *reader, const tb_source *source,
                         tb_error *error);

/* Whether the distribution gives all its names one draw together, rather than a copy each. */
bool tb_distribution_is_joint(const tb_law *law);

/* Sets TB_TOO_LARGE, for passing TB_MAX_INPUTS. */
tb_status tb_refuse_many_inputs(tb_error *error);

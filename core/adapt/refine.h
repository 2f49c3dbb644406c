/* Makes the maps for a request: one, of rising order, and then many, by dividing the inputs. Each
 * stage keeps within a budget of work that no clock enters, and may be resumed with a larger one.
 */
#pragma once

#include "adapt/partition.h"

/* A budget that affords fewer maps than this is too small for dividing the inputs. */
enum { TB_LEAST_MAPS = 24 };

/* Other failures only show that one map, or one part of the inputs, cannot be had. */
bool tb_status_ends_run(tb_status status);

typedef struct {
    unsigned first_order;   /* to be tried */
    unsigned highest_order; /* of a single map */
    unsigned split_order;   /* the highest of one of many */
    size_t most_pieces;
} tb_refinement_limits;

/* Set `workspace` and `limits`, and zero the rest. Whatever a stage returns, the partitions stay
 * sound. */
typedef struct {
    tb_workspace *workspace;
    tb_refinement_limits limits;
    tb_partition *single; /* the best of one piece */
    tb_partition *split;  /* or NULL */
    unsigned highest_tried, order_before;
    bool split_is_final; /* dividing it further is no use */
    double error_before; /* at that order */
    tb_range range;      /* of the stage in hand */
} tb_refinement;

void tb_refinement_free(tb_refinement *refinement);

/* The first map. The stages below need one. For them an accuracy that is out of reach is no
 * failure, and a budget bounds the workspace's work. */
tb_status tb_refine_start(tb_refinement *refinement, unsigned order, tb_error *error);
/* Raises the order while the trend of the error says that one map will do. */
tb_status tb_refine_order(tb_refinement *refinement, double budget, tb_error *error);
/* Makes one map of that order the single one, whatever its error, if it can be had. */
tb_status tb_refine_to_order(tb_refinement *refinement, unsigned order, tb_error *error);
/* Divides the inputs among maps of that order, or goes on doing so at a higher. */
tb_status tb_refine_split(tb_refinement *refinement, unsigned order, double budget,
                          tb_error *error);
/* Both in turn, as far as the budget goes. It is the last stage: `single` may then have pieces. */
tb_status tb_refine_fully(tb_refinement *refinement, double budget, tb_error *error);

/* The work of one more map, with the real trajectories that check it. */
double tb_refine_map_work(const tb_refinement *refinement, unsigned order);
/* The order that tb_refine_order would try next, or 0. */
unsigned tb_refine_next_order(const tb_refinement *refinement);
/* The order at which dividing the inputs is foreseen to be cheapest, and the work of that. */
unsigned tb_refine_split_order(const tb_refinement *refinement, double budget);
double tb_refine_split_work(const tb_refinement *refinement, unsigned order);
/* False once no budget would let the inputs be divided further. */
bool tb_refine_can_split(const tb_refinement *refinement);

/* Whether more maps would be no use: the aim is met, or the error is the integration's. */
bool tb_refinement_is_done(const tb_refinement *refinement);
/* The partition of least error, with its shortfall. */
tb_partition *tb_refinement_best(const tb_refinement *refinement);

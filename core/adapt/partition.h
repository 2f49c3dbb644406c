/* A partition: maps of one order that together cover the inputs. It is one map, unless the problem
 * states an accuracy that one map cannot reach. */
#pragma once

#include "adapt/piece.h"
#include "map/piecewise.h"

/* Why a solution stopped short of the problem's accuracy, if it did. */
typedef enum {
    TB_NO_SHORTFALL,
    TB_OUT_OF_BUDGET,
    TB_CANNOT_DIVIDE, /* the error lies along an input that is known only by its moments */
    TB_PART_FAILS,    /* some of the inputs are singular or miss the event */
    TB_INTEGRATION,   /* the integration's own error is too large */
    TB_OUT_OF_TIME,
    TB_TOO_NOISY, /* samples have spent their budget */
    TB_SAMPLES_LOST,
} tb_shortfall;

typedef struct {
    tb_arena arena;
    tb_expander expander;
    tb_piece *root;    /* about the mean of the whole; it is the one piece, or their ancestor */
    tb_piece **pieces; /* disjoint in probability, with weights that sum to 1 */
    size_t count;
    tb_error_estimate *errors; /* [point] */
    tb_residual *whole;        /* [point][output]: the mean and the spread over all pieces */
    double worst;              /* of the errors */
    tb_shortfall shortfall;
} tb_partition;

/* The one-piece partition of that order, with room for `most_pieces`. Release it with
 * tb_partition_free. */
tb_status tb_partition_create(tb_partition **partition, tb_workspace *workspace, unsigned order,
                              size_t most_pieces, tb_error *error);
void tb_partition_free(tb_partition *partition);

/* Works out the errors again, after the pieces have changed. */
void tb_partition_assess(tb_partition *partition);
/* A piece's largest share in any point's error, with or without the integration's. */
double tb_partition_error_of(const tb_partition *partition, const tb_piece *piece, bool with_drift);

/* A view of its maps, with a row for each output of each point. False without memory. */
bool tb_partition_map(tb_piecewise_map *map, tb_arena *arena, const tb_partition *partition);

static inline double tb_worst_error(tb_error_estimate error)
{
    return error.mean > error.covariance ? error.mean : error.covariance;
}

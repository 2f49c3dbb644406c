/* Dependent blocks: inputs that are uncorrelated, with mean 0 and variance 1, yet not independent.
 *
 * A random vector is a tb_inputs whose quantities are just the n numbers that one distribution
 * gives: all count as uncertain, and `uncertain` is NULL. It holds one block, or else independent
 * inputs. */
#pragma once

#include "distributions/inputs.h"

enum { TB_MAX_JOINT_NAMES = 64 };

struct tb_joint {
    tb_family family; /* TB_SAMPLES, TB_MIXTURE or TB_MGF */
    size_t width;     /* how many inputs */
    size_t names;     /* how many numbers were whitened to give them */
    double *whitener; /* [width][names]: z is this times the numbers less their means */

    size_t count;          /* of rows or components, 2 or more; 0 for an MGF */
    double *weight;        /* [count]: above 0, summing to 1 */
    double *below;         /* [count]: their running sum */
    double *rows;          /* [count][width] */
    tb_inputs *components; /* [count]: random vectors of z */

    const char *expression; /* of an MGF */
    double offset;          /* its largest |mean| / sigma */
};

/* How many inputs go together, starting with this one, which must be the first of them. */
static inline size_t tb_input_span(const tb_input *input)
{
    return input->joint ? input->joint->width : 1;
}

/* A zeroed vector of `names` numbers from `count` inputs. False without memory. */
bool tb_vector_init(tb_inputs *vector, tb_arena *arena, size_t names, size_t count);

/* Gives a vector that has its mean a block with that covariance; `*joint` is then to be completed,
 * unless its width is 0. */
tb_status tb_vector_whiten(tb_inputs *vector, tb_joint **joint, tb_arena *arena, tb_family family,
                           const double *covariance, tb_error *error);

/* The distribution on rows[count][names]. Weights may be NULL or 0, and count by their ratios. */
tb_status tb_vector_of_rows(tb_inputs *vector, tb_arena *arena, const double *rows,
                            const double *weights, size_t count, size_t names, tb_error *error);

/* The mixture of vectors of the same numbers, whose inputs it borrows. Weights as above. */
tb_status tb_vector_of_mixture(tb_inputs *vector, tb_arena *arena, const tb_inputs *components,
                               const double *weights, size_t count, tb_error *error);

/* The row or component at which the running weight passes u. */
size_t tb_joint_pick(const tb_joint *joint, double u);

/* What the blocks of these inputs hold. */
double tb_blocks_bytes(const tb_inputs *inputs);

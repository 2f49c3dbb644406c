/* A jet: a tape run on truncated polynomials, one degree at a time, in every lane at once.
 *
 * Degree d of any slot is a forcing, made of lower degrees and the affine inputs, plus the slot's
 * gradient times degree d of the moving inputs. So a caller can find the forcing first, solve for
 * the moving inputs, and then complete the degree:
 *
 *     set the inputs' values; tb_jet_evaluate; tb_jet_linearise;
 *     for each degree: tb_jet_force; write the kept moving inputs; tb_jet_complete.
 *
 * The top degree is only forced, since nothing is built on it. A slot is taken only to the degree
 * that the roots need of it. */
#pragma once

#include "jet/composition.h"
#include "jet/shape.h"

/* The point about which to expand: input i is value[i] + unit[i] * (variable[i] of the basis),
 * or just value[i] if that is TB_ABSENT. */
typedef struct {
    const double *value;
    const uint32_t *variable;
    const double *unit;
} tb_seed;

typedef struct {
    const tb_shape *shape;
    const tb_algebra *algebra;
    tb_lanes *value;    /* [slot] */
    tb_lanes *partial;  /* [argument] */
    tb_lanes *gradient; /* [entry of shape->depends] */
    tb_lanes **series;  /* [slot][monomial below the top degree]; NULL unless kept */
    tb_lanes **forcing; /* [slot]: of the degree last forced; NULL if it is zero */
    tb_lanes *scratch;
    tb_addend *addends;
    tb_composition *compositions; /* [native call] */
    unsigned char *lag;           /* [slot]: as tb_shape_find_lags gives it at the present values */
    /* The roots whose degrees are wanted: at first all. A change counts from tb_jet_linearise. */
    tb_root_choice roots;
} tb_jet;

double tb_jet_bytes(const tb_shape *shape, size_t variables, unsigned order);
/* Roughly the vector multiply-adds in taking a jet through all degrees. */
double tb_jet_work(const tb_shape *shape, size_t variables, unsigned order);
/* False without memory. The shape and the algebra are borrowed. */
bool tb_jet_init(tb_jet *jet, tb_arena *arena, const tb_shape *shape, const tb_algebra *algebra);

/* Sets every input's value, and the affine inputs whole. */
void tb_jet_seed(tb_jet *jet, const tb_seed *seed);
void tb_jet_evaluate(tb_jet *jet);
void tb_jet_linearise(tb_jet *jet);

/* Seeds it at one point in every lane: the seed's, but for the first `rows` inputs, which take the
 * constant terms of map[row][monomial]. */
void tb_jet_place(tb_jet *jet, const tb_seed *seed, const double *map, size_t rows);
/* Once linearised: a root's value, and its derivative by a moving input. */
double tb_jet_value(const tb_jet *jet, uint32_t root);
double tb_jet_slope_in_lane(const tb_jet *jet, uint32_t root, uint32_t input, int lane);

static inline double tb_jet_slope(const tb_jet *jet, uint32_t root, uint32_t input)
{
    return tb_jet_slope_in_lane(jet, root, input, 0);
}

static inline bool tb_jet_needs(const tb_jet *jet, uint32_t slot, unsigned degree)
{
    return degree + jet->lag[slot] <= jet->algebra->basis.order;
}

/* If the tracker stops the run, the forcing is left unfinished. */
void tb_jet_force(tb_jet *jet, unsigned degree);
/* The forcing of a root's slot, before the root's weight, from the first monomial of the degree
 * just forced; NULL if it is zero. Valid until tb_jet_complete. */
const tb_lanes *tb_jet_forcing(const tb_jet *jet, uint32_t root, unsigned degree);
void tb_jet_complete(tb_jet *jet, unsigned degree);

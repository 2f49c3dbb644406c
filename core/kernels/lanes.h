/* The units of vector work. Their sizes are the same for every instruction set. */
#ifndef TB_KERNELS_LANES_H
#define TB_KERNELS_LANES_H

#include <stdbool.h>

enum { TB_LANES = 16, TB_BLOCK = 8 };

/* One number at each time node of a step, or for each of several trajectories. */
typedef struct {
    _Alignas(64) double at[TB_LANES];
} tb_lanes;

/* One coefficient of each of several polynomials. */
typedef struct {
    _Alignas(64) double at[TB_BLOCK];
} tb_block;

static inline void tb_lanes_fill(tb_lanes *lanes, double value)
{
    for (int l = 0; l < TB_LANES; l++) {
        lanes->at[l] = value;
    }
}

static inline bool tb_lanes_zero(const tb_lanes *lanes)
{
    for (int l = 0; l < TB_LANES; l++) {
        if (lanes->at[l] != 0) {
            return false;
        }
    }
    return true;
}

#endif

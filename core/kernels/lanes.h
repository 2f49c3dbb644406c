/* The units of vector work. Their sizes are the same for every instruction set. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

enum { TB_LANES = 16, TB_BLOCK = 8 };

/* One number at each time node of a step, or for each of several trajectories. */
typedef struct {
    _Alignas(64) double at[TB_LANES];
} tb_lanes;

/* One coefficient of each of several polynomials. */
typedef struct {
    _Alignas(64) double at[TB_BLOCK];
} tb_block;

typedef uint32_t tb_lane_set; /* bit l stands for lane l */
#define TB_ALL_LANES ((tb_lane_set)((1U << TB_LANES) - 1))

static inline bool tb_has_lane(tb_lane_set set, int lane)
{
    return (set >> lane & 1U) != 0;
}

static inline void tb_lanes_fill(tb_lanes *lanes, double value)
{
    for (int l = 0; l < TB_LANES; l++) {
        lanes->at[l] = value;
    }
}

static inline bool tb_lanes_zero(const tb_lanes *lanes)
{
    if (lanes->at[0] != 0) {
        return false;
    }
    uint64_t any = 0;
    for (int l = 0; l < TB_LANES; l++) {
        uint64_t bits = 0;
        memcpy(&bits, &lanes->at[l], sizeof bits);
        any |= bits;
    }
    return any << 1U == 0; /* but for signs */
}

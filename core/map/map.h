/* The inside of a tb_map. */
#pragma once

#include "map/piecewise.h"
#include <tensorbit/map.h>

struct tb_map {
    tb_arena arena;
    tb_map_data data;
    tb_basis basis;
    tb_piecewise_map piecewise;
    tb_map *next; /* or NULL: a further stage, whose deviations are this one's outputs */
};

/* Releases `*map` unless the status, which it returns, is TB_OK. */
tb_status tb_map_keep_if_sound(tb_map **map, tb_status status);

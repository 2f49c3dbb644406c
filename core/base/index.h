/* A hash table from byte strings to numbers, living in an arena. */
#pragma once

#include "base/arena.h"

#include <stdint.h>

#define TB_ABSENT UINT32_MAX

/* Zero-initialise. */
typedef struct {
    struct tb_index_entry *entries;
    size_t count, capacity;
} tb_index;

/* The value stored under the key, or TB_ABSENT. */
uint32_t tb_index_find(const tb_index *index, const void *key, size_t size);
/* Stores a value under a copy of a new key. False without memory. */
bool tb_index_add(tb_index *index, tb_arena *arena, const void *key, size_t size, uint32_t value);

/* An arena: many allocations with one lifetime, released together. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Zero-initialise. After one failure every allocation fails, so checking the last of a run of
 * allocations, or `failed`, checks them all. */
typedef struct {
    struct tb_arena_block *blocks;
    char *next;
    size_t left;
    bool failed;
} tb_arena;

/* `count` items of `size` bytes, zeroed; aligned to a cache line if they fill one.
 * NULL without memory or if the size overflows; never NULL merely because count is 0. */
void *tb_arena_alloc(tb_arena *arena, size_t count, size_t size);
/* The same, not zeroed: for large arrays that are written before they are read. */
void *tb_arena_reserve(tb_arena *arena, size_t count, size_t size);
/* A copy of `count` items in room for `capacity`, the rest zeroed. */
void *tb_arena_copy(tb_arena *arena, const void *items, size_t count, size_t capacity, size_t size);
/* A larger copy of a full array, whose new capacity is stored; NULL leaves it as it was. */
void *tb_arena_grow(tb_arena *arena, const void *items, uint32_t *capacity, size_t size);
char *tb_arena_text(tb_arena *arena, const char *text);
/* Releases everything, and leaves the arena ready for use. */
void tb_arena_free(tb_arena *arena);

/* For estimates: what an arena takes, as a multiple of what it is asked for. */
#define TB_ARENA_SLACK 1.25

#define TB_NEW(arena, type, count) ((type *)tb_arena_alloc(arena, count, sizeof(type)))
#define TB_RESERVE(arena, type, count) ((type *)tb_arena_reserve(arena, count, sizeof(type)))

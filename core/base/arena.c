#include "base/arena.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#if defined(__SANITIZE_ADDRESS__)
#define ADDRESS_SANITIZER 1
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define ADDRESS_SANITIZER 1
#endif
#endif

enum { LINE = 64, SMALL_ALIGNMENT = 16, BLOCK_BYTES = 32 * 1024 };

#ifdef ADDRESS_SANITIZER
enum { OWN_BLOCK_FROM = 0 }; /* so that the sanitizer sees where each allocation ends */
#else
enum { OWN_BLOCK_FROM = BLOCK_BYTES / 4 };
#endif

struct tb_arena_block {
    struct tb_arena_block *previous;
};

static size_t padding(const char *address, size_t alignment)
{
    return -(uintptr_t)address & (alignment - 1);
}

static char *add_block(tb_arena *arena, size_t bytes)
{
    struct tb_arena_block *block = malloc(LINE + bytes);
    if (!block) {
        arena->failed = true;
        return NULL;
    }
    block->previous = arena->blocks;
    arena->blocks = block;
    char *start = (char *)(block + 1);
    return start + padding(start, LINE);
}

void *tb_arena_reserve(tb_arena *arena, size_t count, size_t size)
{
    size_t bytes = 0;
    if (arena->failed || __builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 4) {
        arena->failed = true;
        return NULL;
    }
    if (bytes + 1 > OWN_BLOCK_FROM) {
        return add_block(arena, bytes);
    }
    size_t skip = padding(arena->next, bytes >= LINE ? LINE : SMALL_ALIGNMENT);
    if (!arena->next || skip + bytes > arena->left) {
        arena->next = add_block(arena, BLOCK_BYTES);
        if (!arena->next) {
            return NULL;
        }
        arena->left = BLOCK_BYTES;
        skip = 0;
    }
    char *start = arena->next + skip;
    arena->next = start + bytes;
    arena->left -= skip + bytes;
    return start;
}

void *tb_arena_alloc(tb_arena *arena, size_t count, size_t size)
{
    return tb_arena_copy(arena, NULL, 0, count, size);
}

void *tb_arena_copy(tb_arena *arena, const void *items, size_t count, size_t capacity, size_t size)
{
    char *copy = tb_arena_reserve(arena, capacity, size);
    if (copy) {
        if (count > 0) {
            memcpy(copy, items, count * size);
        }
        memset(copy + count * size, 0, (capacity - count) * size);
    }
    return copy;
}

void *tb_arena_grow(tb_arena *arena, const void *items, uint32_t *capacity, size_t size)
{
    if (*capacity > UINT32_MAX / 4) {
        arena->failed = true;
        return NULL;
    }
    const uint32_t larger = 2 * *capacity + 32;
    void *copy = tb_arena_copy(arena, items, *capacity, larger, size);
    if (copy) {
        *capacity = larger;
    }
    return copy;
}

char *tb_arena_text(tb_arena *arena, const char *text)
{
    const size_t length = strlen(text);
    return tb_arena_copy(arena, text, length, length + 1, 1);
}

void tb_arena_free(tb_arena *arena)
{
    while (arena->blocks) {
        struct tb_arena_block *previous = arena->blocks->previous;
        free(arena->blocks);
        arena->blocks = previous;
    }
    *arena = (tb_arena){0};
}

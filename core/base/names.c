#include <tensorbit/names.h>

#include <stdbool.h>
#include <string.h>

enum { LONGEST = 64 };

static int lower(char letter)
{
    return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter;
}

static bool same(char a, char b)
{
    return lower(a) == lower(b);
}

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* Insertions, deletions, substitutions and swaps of neighbours. */
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
    size_t rows[3][LONGEST + 1] = {{0}};
    for (size_t i = 0; i <= a_length; i++) {
        size_t *row = rows[i % 3];
        const size_t *above = rows[(i + 2) % 3];
        for (size_t j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                row[j] = i + j;
                continue;
            }
            row[j] = least(least(above[j], row[j - 1]) + 1,
                           above[j - 1] + (same(a[i - 1], b[j - 1]) ? 0 : 1));
            if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1])) {
                row[j] = least(row[j], rows[(i + 1) % 3][j - 2] + 1);
            }
        }
    }
    return rows[a_length % 3][b_length];
}

const char *tb_nearest_name(const char *name, const char *const *candidates, size_t count)
{
    const size_t length = strnlen(name, LONGEST + 1);
    const char *nearest = NULL;
    size_t best = (length + 1) / 3 + 1;
    for (size_t i = 0; i < count && length <= LONGEST; i++) {
        const size_t other = strnlen(candidates[i], LONGEST + 1);
        if (other <= LONGEST) {
            const size_t distance = edit_distance(name, length, candidates[i], other);
            if (distance < best) {
                best = distance;
                nearest = candidates[i];
            }
        }
    }
    return nearest;
}

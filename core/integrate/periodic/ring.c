#include "integrate/periodic/ring.h"

#include <math.h>
#include <string.h>

static size_t width_of(const tb_ring *ring)
{
    return 3 * ring->n + 1;
}

double tb_ring_bytes(size_t n, size_t blocks)
{
    return ((double)blocks * (double)n + 1) * (3 * (double)n + 1) * sizeof(double);
}

bool tb_ring_init(tb_ring *ring, tb_arena *arena, size_t n, size_t blocks)
{
    *ring = (tb_ring){.n = n, .blocks = blocks};
    ring->triangle = TB_NEW(arena, double, width_of(ring) * n * blocks);
    ring->row = TB_NEW(arena, double, width_of(ring));
    return !arena->failed;
}

void tb_ring_clear(tb_ring *ring)
{
    memset(ring->triangle, 0, ring->blocks * ring->n * width_of(ring) * sizeof(double));
}

static void eliminate(double *pivot, double *row, size_t count)
{
    const double length = hypot(pivot[0], row[0]);
    const double c = pivot[0] / length;
    const double s = row[0] / length;
    for (size_t j = 0; j < count; j++) {
        const double upper = pivot[j];
        pivot[j] = c * upper + s * row[j];
        row[j] = c * row[j] - s * upper;
    }
}

/* Takes in the row, which starts at `block`, and leaves it zero. */
static void absorb(tb_ring *ring, size_t block)
{
    const size_t n = ring->n;
    const size_t width = width_of(ring);
    double *row = ring->row;
    for (; block < ring->blocks; block++) {
        for (size_t j = 0; j < n && block + 1 == ring->blocks; j++) {
            row[j] += row[2 * n + j];
            row[2 * n + j] = 0;
        }
        for (size_t j = 0; j < n; j++) {
            if (row[j] != 0) {
                eliminate(ring->triangle + (block * n + j) * width + j, row + j, width - j);
            }
        }
        memcpy(row, row + n, n * sizeof *row);
        memset(row + n, 0, n * sizeof *row);
    }
    row[3 * n] = 0;
}

void tb_ring_link(tb_ring *ring, size_t block, size_t i, const double *slopes, double value)
{
    const size_t n = ring->n;
    const bool closing = block + 1 == ring->blocks;
    memcpy(ring->row + (closing ? 2 * n : 0), slopes, n * sizeof *slopes);
    ring->row[closing ? i : n + i] = -1;
    ring->row[3 * n] = value;
    absorb(ring, closing ? 0 : block);
}

void tb_ring_pull(tb_ring *ring, size_t block, size_t i, double weight, double value)
{
    ring->row[i] = weight;
    ring->row[3 * ring->n] = weight * value;
    absorb(ring, block);
}

void tb_ring_solve(const tb_ring *ring, double *u)
{
    const size_t n = ring->n;
    const double *last = u + (ring->blocks - 1) * n;
    for (size_t block = ring->blocks; block-- > 0;) {
        double *own = u + block * n;
        for (size_t i = n; i-- > 0;) {
            const double *row = ring->triangle + (block * n + i) * width_of(ring);
            double rest = row[3 * n];
            for (size_t j = i + 1; j < n; j++) {
                rest -= row[j] * own[j];
            }
            for (size_t j = 0; j < n && own != last; j++) {
                rest -= row[n + j] * own[n + j] + row[2 * n + j] * last[j];
            }
            own[i] = rest / row[i];
        }
    }
}

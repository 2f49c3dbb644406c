#include "integrate/periodic/cyclic_qr.h"

#include <math.h>
#include <string.h>

static size_t width_of(const tb_cyclic_qr *qr)
{
    return 3 * qr->n + 1;
}

double tb_cyclic_qr_bytes(size_t n, size_t blocks)
{
    return ((double)blocks * (double)n + 1) * (3 * (double)n + 1) * sizeof(double);
}

bool tb_cyclic_qr_init(tb_cyclic_qr *qr, tb_arena *arena, size_t n, size_t blocks)
{
    *qr = (tb_cyclic_qr){.n = n, .blocks = blocks};
    qr->triangle = TB_NEW(arena, double, width_of(qr) * n * blocks);
    qr->row = TB_NEW(arena, double, width_of(qr));
    return !arena->failed;
}

void tb_cyclic_qr_clear(tb_cyclic_qr *qr)
{
    memset(qr->triangle, 0, qr->blocks * qr->n * width_of(qr) * sizeof(double));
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
static void absorb(tb_cyclic_qr *qr, size_t block)
{
    const size_t n = qr->n;
    const size_t width = width_of(qr);
    double *row = qr->row;
    for (; block < qr->blocks; block++) {
        for (size_t j = 0; j < n && block + 1 == qr->blocks; j++) {
            row[j] += row[2 * n + j];
            row[2 * n + j] = 0;
        }
        for (size_t j = 0; j < n; j++) {
            if (row[j] != 0) {
                eliminate(qr->triangle + (block * n + j) * width + j, row + j, width - j);
            }
        }
        memcpy(row, row + n, n * sizeof *row);
        memset(row + n, 0, n * sizeof *row);
    }
    row[3 * n] = 0;
}

void tb_cyclic_qr_couple(tb_cyclic_qr *qr, size_t block, size_t i, const double *slopes,
                         double value)
{
    const size_t n = qr->n;
    const bool closing = block + 1 == qr->blocks;
    memcpy(qr->row + (closing ? 2 * n : 0), slopes, n * sizeof *slopes);
    qr->row[closing ? i : n + i] = -1;
    qr->row[3 * n] = value;
    absorb(qr, closing ? 0 : block);
}

void tb_cyclic_qr_damp(tb_cyclic_qr *qr, size_t block, size_t i, double weight, double value)
{
    qr->row[i] = weight;
    qr->row[3 * qr->n] = weight * value;
    absorb(qr, block);
}

void tb_cyclic_qr_solve(const tb_cyclic_qr *qr, double *u)
{
    const size_t n = qr->n;
    const double *last = u + (qr->blocks - 1) * n;
    for (size_t block = qr->blocks; block-- > 0;) {
        double *own = u + block * n;
        for (size_t i = n; i-- > 0;) {
            const double *row = qr->triangle + (block * n + i) * width_of(qr);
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

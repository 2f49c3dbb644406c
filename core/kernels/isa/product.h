/* One degree of a product of polynomials, a tile at a time: see poly/factors.h. A tile's sums stay
 * in registers, and each coefficient that is loaded serves several of them. */
#pragma once

#include "kernels/isa/vector.h"

_Static_assert((int)TB_FACTOR_STRIDE == (int)TB_LANES, "factor pairs are offsets in doubles");

typedef enum { PLAIN, SQUARE, WEIGHTED } product_kind;

/* The registers that may hold sums: three quarters of 32, or of 16. */
enum { SUMS = TB_WIDTH == 8 ? 24 : 12, LARGEST_LOW_TILE = 6 };

/* The sums in hand: monomials `from` to `to` of a tile, in `vectors` of their vectors. All of it is
 * known when compiling. */
typedef struct {
    product_kind kind;
    int degree, from, to, vectors;
} tile_part;

INLINE int tile_size(int degree)
{
    return (degree + 1) * (degree + 2) / 2;
}

/* A tile is a triangle: row i has degree i in the last two variables, and i + 1 monomials. */
INLINE int row_of(int place)
{
    return (place >= 1) + (place >= 3) + (place >= 6) + (place >= 10) + (place >= 15);
}

INLINE int place_of_product(int a, int b)
{
    return a + b + row_of(a) * row_of(b);
}

INLINE const vec *tile_at(const vec *series, uint32_t offset)
{
    return (const vec *)((const double *)series + offset);
}

/* Adds the product of a tile of degree `low_degree` and the tile that completes it. */
INLINE void add_tiles(vec *sum, tile_part part, int low_degree, const vec *low, const vec *high,
                      bool weighted, double weight)
{
    const int low_size = tile_size(low_degree), high_size = tile_size(part.degree - low_degree);
    UNROLLED
    for (int k = 0; k < part.vectors; k++) {
        vec factor[LARGEST_LOW_TILE];
        UNROLLED
        for (int a = 0; a < low_size; a++) {
            factor[a] = weighted ? weight * low[a * VECTORS + k] : low[a * VECTORS + k];
        }
        UNROLLED
        for (int b = 0; b < high_size; b++) {
            const vec other = high[b * VECTORS + k];
            UNROLLED
            for (int a = 0; a < low_size; a++) {
                const int place = place_of_product(a, b);
                if (place >= part.from && place < part.to) {
                    sum[(place - part.from) * part.vectors + k] += factor[a] * other;
                }
            }
        }
    }
}

INLINE void add_run(vec *sum, vec *mirror, tile_part part, int low_degree, const tb_product *job,
                    const vec *p, const vec *q, size_t monomial)
{
    const tb_factors *factors = job->factors;
    const size_t *start = factors->start + monomial * TB_TILE_RUNS + low_degree;
    const bool weighted = part.kind == WEIGHTED;
    for (size_t i = start[0], end = start[1]; i < end; i++) {
        const tb_factor_pair pair = factors->pairs[i];
        const unsigned degree = weighted ? factors->low_degree[i] : 0;
        add_tiles(sum, part, low_degree, tile_at(p, pair.low), tile_at(q, pair.high), weighted,
                  weighted ? job->weight[degree] : 1);
        if (part.kind != SQUARE) {
            add_tiles(mirror, part, low_degree, tile_at(q, pair.low), tile_at(p, pair.high),
                      weighted, weighted ? job->weight[job->degree - degree] : 1);
        }
    }
}

/* The sums over a tile's pairs, from vector `first` of its lanes on. */
INLINE void sum_pairs(vec *sum, tile_part part, const tb_product *job, size_t monomial, int first)
{
    const int count = (part.to - part.from) * part.vectors;
    const vec *p = V(*job->p) + first, *q = V(*job->q) + first;
    /* A lone monomial needs a second set of sums to keep both multiply-add units busy. */
    const bool lone = part.degree == 0 && part.kind != SQUARE;
    vec mirror[VECTORS] = {{0}};
    UNROLLED
    for (int s = 0; s < count; s++) {
        sum[s] = splat(0);
    }
    add_run(sum, lone ? mirror : sum, part, 0, job, p, q, monomial);
    if (part.degree >= 2) {
        add_run(sum, sum, part, 1, job, p, q, monomial);
    }
    if (part.degree >= 4) {
        add_run(sum, sum, part, 2, job, p, q, monomial);
    }
    UNROLLED
    for (int s = 0; s < count; s++) {
        sum[s] = lone ? sum[s] + mirror[s] : part.kind == SQUARE ? sum[s] + sum[s] : sum[s];
    }
    const size_t root = part.degree % 2 ? 0 : job->factors->root[monomial];
    if (root) {
        const bool weighted = part.kind == WEIGHTED;
        add_tiles(sum, part, part.degree / 2, p + root * VECTORS, q + root * VECTORS, weighted,
                  weighted ? job->weight[job->degree / 2] : 1);
    }
}

INLINE void multiply_part(tb_lanes *out, tile_part part, const tb_product *job, size_t m,
                          const tb_lanes *scale)
{
    const int count = (part.to - part.from) * part.vectors;
    _Pragma("GCC unroll 1") for (int first = 0; first < VECTORS; first += part.vectors)
    {
        vec sum[SUMS];
        sum_pairs(sum, part, job, job->first + m, first);
        if (part.kind == WEIGHTED) {
            UNROLLED
            for (int s = 0; s < count; s++) {
                sum[s] *= V(*scale)[first + s % part.vectors];
            }
        }
        UNROLLED
        for (unsigned i = 0; i < 2; i++) {
            if (i >= job->addend_count) {
                break;
            }
            const vec *factor = V(*job->addends[i].factor) + first;
            const vec *source = V(job->addends[i].source[m + part.from]) + first;
            UNROLLED
            for (int s = 0; s < count; s++) {
                sum[s] += factor[s % part.vectors] *
                          source[s / part.vectors * VECTORS + s % part.vectors];
            }
        }
        vec *target = V(out[m + part.from]) + first;
        UNROLLED
        for (int s = 0; s < count; s++) {
            target[s / part.vectors * VECTORS + s % part.vectors] = sum[s];
        }
    }
}

/* Returns the tile's size. A small tile takes several vectors at once, and one that the registers
 * cannot hold takes its first four rows apart from the rest. */
INLINE size_t multiply_tile(tb_lanes *out, product_kind kind, int degree, const tb_product *job,
                            size_t m, const tb_lanes *scale)
{
    const int size = tile_size(degree);
    const int fit = SUMS >= 4 * size ? 4 : SUMS >= 2 * size ? 2 : 1;
    const int vectors = fit < VECTORS ? fit : VECTORS;
    const int split = size > SUMS ? tile_size(3) : size;
    multiply_part(out, (tile_part){kind, degree, 0, split, vectors}, job, m, scale);
    if (split < size) {
        multiply_part(out, (tile_part){kind, degree, split, size, 1}, job, m, scale);
    }
    return (size_t)size;
}

INLINE void multiply_as(tb_lanes *out, const tb_product *product, product_kind kind)
{
    /* Local copies, which the stores to `out` cannot be feared to change. */
    const tb_factors factors = *product->factors;
    tb_product job = *product;
    job.factors = &factors;
    tb_lanes scale;
    EACH_VECTOR (k) {
        V(scale)[k] = kind == WEIGHTED && job.divisor ? 1 / V(*job.divisor)[k] : splat(1);
    }
    for (size_t m = 0; m < job.count;) {
        const int degree = factors.tile_degree[job.first + m];
        if (degree == 0 || degree > TB_MAX_TILE_DEGREE) {
            m += multiply_tile(out, kind, 0, &job, m, &scale);
            continue;
        }
        switch (degree) {
        case 1:
            m += multiply_tile(out, kind, 1, &job, m, &scale);
            break;
        case 2:
            m += multiply_tile(out, kind, 2, &job, m, &scale);
            break;
        case 3:
            m += multiply_tile(out, kind, 3, &job, m, &scale);
            break;
        case 4:
            m += multiply_tile(out, kind, 4, &job, m, &scale);
            break;
        default:
            m += multiply_tile(out, kind, TB_MAX_TILE_DEGREE, &job, m, &scale);
        }
    }
}

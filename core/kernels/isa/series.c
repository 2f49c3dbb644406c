#include "kernels/isa/vector.h"

_Static_assert((int)TB_FACTOR_STRIDE == (int)TB_LANES, "factor pairs are offsets in doubles");

typedef enum { PLAIN, SQUARE, WEIGHTED } product_kind;

INLINE const vec *factor_at(const tb_lanes *series, uint32_t offset)
{
    return (const vec *)((const double *)series + offset);
}

/* The sum over one monomial's pairs. Two sets of sums keep both multiply-add units busy. */
INLINE void sum_pairs(vec *sum, const tb_product *job, size_t m, product_kind kind)
{
    const tb_factors *factors = job->factors;
    vec other[VECTORS];
    EACH_VECTOR (k) {
        sum[k] = other[k] = splat(0);
    }
    for (size_t i = factors->start[m], end = factors->start[m + 1]; i < end; i++) {
        const tb_factor_pair pair = factors->pairs[i];
        const vec *p_low = factor_at(job->p, pair.low);
        const vec *p_high = factor_at(job->p, pair.high);
        const vec *q_low = factor_at(job->q, pair.low);
        const vec *q_high = factor_at(job->q, pair.high);
        if (kind == WEIGHTED) {
            const double low = job->weight[factors->low_degree[i]];
            const double high = job->weight[job->degree - factors->low_degree[i]];
            EACH_VECTOR (k) {
                sum[k] += low * p_low[k] * q_high[k];
                other[k] += high * p_high[k] * q_low[k];
            }
        } else if (kind == PLAIN) {
            EACH_VECTOR (k) {
                sum[k] += p_low[k] * q_high[k];
                other[k] += p_high[k] * q_low[k];
            }
        } else {
            EACH_VECTOR (k) {
                sum[k] += p_low[k] * p_high[k];
            }
        }
    }
    EACH_VECTOR (k) {
        sum[k] += kind == SQUARE ? sum[k] : other[k];
    }
    const uint32_t root = factors->root[m];
    if (root) {
        const double weight = kind == WEIGHTED ? job->weight[job->degree / 2] : 1;
        EACH_VECTOR (k) {
            sum[k] += weight * V(job->p[root])[k] * V(job->q[root])[k];
        }
    }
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
    for (size_t m = 0; m < job.count; m++) {
        vec sum[VECTORS];
        sum_pairs(sum, &job, job.first + m, kind);
        EACH_VECTOR (k) {
            sum[k] = kind == WEIGHTED ? sum[k] * V(scale)[k] : sum[k];
        }
        UNROLLED
        for (unsigned i = 0; i < 2; i++) {
            if (i < job.addend_count) {
                EACH_VECTOR (k) {
                    sum[k] += V(*job.addends[i].factor)[k] * V(job.addends[i].source[m])[k];
                }
            }
        }
        EACH_VECTOR (k) {
            V(out[m])[k] = sum[k];
        }
    }
}

static void multiply(tb_lanes *out, const tb_product *product)
{
    if (product->weight) {
        multiply_as(out, product, WEIGHTED);
    } else if (product->p == product->q) {
        multiply_as(out, product, SQUARE);
    } else {
        multiply_as(out, product, PLAIN);
    }
}

enum { GROUP = 3 }; /* addends whose factors fit in registers together */

INLINE void combine_group(tb_lanes *out, const tb_addend *addends, int size, size_t offset,
                          size_t count, bool keep)
{
    vec factor[GROUP][VECTORS];
    const tb_lanes *source[GROUP];
    UNROLLED
    for (int i = 0; i < size; i++) {
        source[i] = addends[i].source + offset;
        EACH_VECTOR (k) {
            factor[i][k] = V(*addends[i].factor)[k];
        }
    }
    for (size_t m = 0; m < count; m++) {
        EACH_VECTOR (k) {
            vec sum = keep ? V(out[m])[k] : splat(0);
            UNROLLED
            for (int i = 0; i < size; i++) {
                sum += factor[i][k] * V(source[i][m])[k];
            }
            V(out[m])[k] = sum;
        }
    }
}

INLINE void combine_some(tb_lanes *out, const tb_addend *addends, size_t left, size_t offset,
                         size_t count, bool keep)
{
    if (left >= GROUP) {
        combine_group(out, addends, GROUP, offset, count, keep);
    } else if (left == 2) {
        combine_group(out, addends, 2, offset, count, keep);
    } else if (left == 1) {
        combine_group(out, addends, 1, offset, count, keep);
    } else {
        combine_group(out, addends, 0, offset, count, keep);
    }
}

static void combine(tb_lanes *out, const tb_addend *addends, size_t addend_count, size_t offset,
                    size_t count, bool keep)
{
    if (!keep) {
        combine_some(out, addends, addend_count, offset, count, false);
    }
    for (size_t done = keep ? 0 : GROUP; done < addend_count; done += GROUP) {
        combine_some(out, addends + done, addend_count - done, offset, count, true);
    }
}

static void scatter(tb_lanes *out, const uint32_t *to, size_t base, tb_addend addend, size_t count)
{
    vec factor[VECTORS];
    EACH_VECTOR (k) {
        factor[k] = V(*addend.factor)[k];
    }
    for (size_t m = 0; m < count; m++) {
        vec *target = V(out[to[m] - base]);
        EACH_VECTOR (k) {
            target[k] += factor[k] * V(addend.source[m])[k];
        }
    }
}

static void mix(tb_lanes *out, const double *weight, const tb_lanes *source, size_t count)
{
    vec sum[VECTORS] = {{0}};
    for (size_t m = 0; m < count; m++) {
        EACH_VECTOR (k) {
            sum[k] += weight[m] * V(source[m])[k];
        }
    }
    EACH_VECTOR (k) {
        V(*out)[k] = sum[k];
    }
}

static void scale(tb_lanes *out, double factor, const tb_lanes *source, size_t count)
{
    for (size_t m = 0; m < count; m++) {
        EACH_VECTOR (k) {
            V(out[m])[k] = factor * V(source[m])[k];
        }
    }
}

static void monomials(tb_lanes *out, const tb_basis *basis, const tb_lanes *x)
{
    lanes_set(out, 1);
    for (size_t m = 1, terms = tb_basis_terms(basis); m < terms; m++) {
        const vec *parent = V(out[basis->parent[m]]);
        const vec *last = V(x[basis->last[m]]);
        EACH_VECTOR (k) {
            V(out[m])[k] = parent[k] * last[k];
        }
    }
}

/* The sweep of `monomials`, in reverse. */
static void gradient(tb_lanes *slope, tb_lanes *adjoint, const tb_basis *basis,
                     const double *coefficients, size_t first, const tb_lanes *values)
{
    const size_t lower = basis->first[basis->order];
    for (size_t v = 0; v < basis->variables; v++) {
        lanes_set(&slope[v], 0);
    }
    for (size_t m = 0; m < lower; m++) {
        lanes_set(&adjoint[m], 0);
    }
    for (size_t m = tb_basis_terms(basis) - 1; m > 0; m--) {
        const double own = m >= first ? coefficients[m] : 0;
        const size_t parent = basis->parent[m];
        const size_t v = basis->last[m];
        EACH_VECTOR (k) {
            const vec weight = m < lower ? own + V(adjoint[m])[k] : splat(own);
            V(adjoint[parent])[k] += weight * V(values[1 + v])[k];
            V(slope[v])[k] += weight * V(values[parent])[k];
        }
    }
}

const tb_series_kernels EXPORTED(tb_series) = {multiply, combine,   scatter, mix,
                                               scale,    monomials, gradient};

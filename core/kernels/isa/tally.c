/* Sums over samples. */
#include "kernels/isa/vector.h"

INLINE void add_product(tb_block *sum, const tb_lanes *a, const tb_lanes *b)
{
    vec total[BLOCK_VECTORS];
    EACH_VECTOR (k) {
        const vec before = k < BLOCK_VECTORS ? V(*sum)[k] : total[k % BLOCK_VECTORS];
        total[k % BLOCK_VECTORS] = before + V(*a)[k] * V(*b)[k];
    }
    UNROLLED
    for (int k = 0; k < BLOCK_VECTORS; k++) {
        V(*sum)[k] = total[k];
    }
}

static void add_monomials(tb_block *sums, tb_lanes *scratch, const tb_basis *basis,
                          const tb_lanes *x, const tb_lanes *weight)
{
    const size_t lower = basis->first[basis->order], terms = tb_basis_terms(basis);
    const uint32_t *parent = basis->parent;
    const uint16_t *last = basis->last;
    lanes_copy(scratch, weight);
    EACH_VECTOR (k) {
        V(sums[0])[k % BLOCK_VECTORS] += V(*weight)[k];
    }
    for (size_t m = 1; m < lower; m++) {
        tb_lanes factor, by;
        lanes_copy(&factor, &scratch[parent[m]]);
        lanes_copy(&by, &x[last[m]]);
        EACH_VECTOR (k) {
            V(scratch[m])[k] = V(factor)[k] * V(by)[k];
        }
        add_product(&sums[m], &factor, &by);
    }
    for (size_t m = lower; m < terms; m++) {
        add_product(&sums[m], &scratch[parent[m]], &x[last[m]]);
    }
}

const tb_tally_kernels EXPORTED(tb_tally) = {add_monomials};

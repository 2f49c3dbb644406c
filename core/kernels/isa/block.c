#include "kernels/isa/vector.h"

// NOLINTNEXTLINE(bugprone-macro-parentheses): k is declared here
#define EACH_PART(k) UNROLLED for (int k = 0; k < BLOCK_VECTORS; k++)

static void scatter(tb_block *out, const uint32_t *to, const tb_block *x, const tb_block *p,
                    const tb_block *y, const tb_block *q, size_t count)
{
    vec first[BLOCK_VECTORS];
    vec second[BLOCK_VECTORS];
    EACH_PART (k) {
        first[k] = V(*x)[k];
        second[k] = y ? V(*y)[k] : splat(0);
    }
    for (size_t m = 0; y && m < count; m++) {
        vec *target = V(out[to[m]]);
        EACH_PART (k) {
            target[k] = target[k] + first[k] * V(p[m])[k] + second[k] * V(q[m])[k];
        }
    }
    for (size_t m = 0; !y && m < count; m++) {
        vec *target = V(out[to[m]]);
        EACH_PART (k) {
            target[k] += first[k] * V(p[m])[k];
        }
    }
}

/* A coefficient draws on those of higher powers, which come later and so are still unchanged. */
static void orthonormalise(tb_block *p, const uint32_t *raise, const unsigned char *power,
                           size_t lower, size_t count, const double *factor, size_t stride)
{
    for (size_t m = 0; m < count; m++) {
        const size_t j = power[m];
        vec sum[BLOCK_VECTORS] = {{0}};
        if (j < stride) {
            const double *entry = factor + j * stride + j;
            for (size_t from = m;; from = raise[from], entry += stride) {
                EACH_PART (k) {
                    sum[k] += *entry * V(p[from])[k];
                }
                if (from >= lower) {
                    break;
                }
            }
        }
        EACH_PART (k) {
            V(p[m])[k] = sum[k];
        }
    }
}

enum { GRAM_ROWS = TB_WIDTH, GRAM_RUN = 128 }; /* eight sums in registers; a run fits the cache */

static void gram(tb_block *out, const tb_block *p, const tb_block *q, size_t count)
{
    for (int i = 0; i < TB_BLOCK; i++) {
        out[i] = (tb_block){{0}};
    }
    for (size_t run = 0; run < count; run += GRAM_RUN) {
        const size_t end = run + GRAM_RUN < count ? run + GRAM_RUN : count;
        for (int top = 0; top < TB_BLOCK; top += GRAM_ROWS) {
            vec sum[GRAM_ROWS][BLOCK_VECTORS] = {{{0}}};
            for (size_t m = run; m < end; m++) {
                UNROLLED
                for (int i = 0; i < GRAM_ROWS; i++) {
                    EACH_PART (k) {
                        sum[i][k] += p[m].at[top + i] * V(q[m])[k];
                    }
                }
            }
            UNROLLED
            for (int i = 0; i < GRAM_ROWS; i++) {
                EACH_PART (k) {
                    V(out[top + i])[k] += sum[i][k];
                }
            }
        }
    }
}

static double peak(const double *weight, const double *source, size_t count)
{
    vec peaks = splat(0);
    size_t m = 0;
    for (; m + TB_WIDTH <= count; m += TB_WIDTH) {
        const vec weighted = *(const loose_vec *)(weight + m) * *(const loose_vec *)(source + m);
        peaks = vec_max(peaks, vec_abs(weighted));
    }
    for (; m < count; m++) {
        peaks = vec_max(peaks, splat(fabs(weight[m] * source[m])));
    }
    return vec_greatest(peaks);
}

static void add_scaled(double *out, double factor, const double *source, size_t count)
{
    size_t m = 0;
    for (; m + TB_WIDTH <= count; m += TB_WIDTH) {
        *(loose_vec *)(out + m) += factor * *(const loose_vec *)(source + m);
    }
    for (; m < count; m++) {
        out[m] += factor * source[m];
    }
}

const tb_block_kernels EXPORTED(tb_block) = {scatter, orthonormalise, gram, peak, add_scaled};

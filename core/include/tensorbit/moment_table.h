/* Moment tables: all that propagation needs to know about a distribution. */
#ifndef TENSORBIT_MOMENT_TABLE_H
#define TENSORBIT_MOMENT_TABLE_H

#include <tensorbit/law.h>
#include <tensorbit/status.h>

enum { TB_MAX_TABLE_DEGREE = 72 }; /* the sixth moment of a map of order 12 */

/* The distribution is standardised to z, of mean 0 and variance 1, so that a table depends on its
 * shape alone. With p_j the distribution's orthonormal polynomials, z^i = sum over j of
 * factor[i][j] p_j(z): the factor is L in H = L L', H being the Hankel matrix of the moments. A
 * distribution on n points has zero columns from n on. A table serves every degree up to its own.
 *
 * A joint table has no factor. Its z are the distribution's variables whitened, and its moments run
 * by rising degree, each degree being a packed tensor. */
typedef struct {
    unsigned degree;
    double *moments;  /* [degree + 1]: E[z^i] */
    double *factor;   /* [degree + 1][degree / 2 + 1]; zero where j > i or i + j > degree */
    size_t variables; /* of a joint table; otherwise 0 */
} tb_moment_table;

/* A zero-filled table, or NULL without memory or above TB_MAX_TABLE_DEGREE. */
tb_moment_table *tb_moment_table_create(unsigned degree);
/* Likewise a joint one, which may have up to 2^24 moments. */
tb_moment_table *tb_joint_table_create(size_t variables, unsigned degree);
/* How many moments a table has, or SIZE_MAX if it would be too large. */
size_t tb_moment_table_count(size_t variables, unsigned degree);
/* An independent copy, or NULL without memory. */
tb_moment_table *tb_moment_table_copy(const tb_moment_table *table);
void tb_moment_table_free(tb_moment_table *table);

/* Somewhere to keep tables between problems. `key` is printable text that starts with the
 * family's name and is equal for distributions of equal shape. Both calls come from the thread that
 * runs the problem, and may block. */
typedef struct {
    /* A table of at least `degree`, which the caller then owns, or NULL. */
    tb_moment_table *(*fetch)(void *user, const char *key, unsigned degree);
    /* Offers a table that was just computed. It is borrowed for the call. */
    void (*keep)(void *user, const char *key, const tb_moment_table *table);
    void *user;
} tb_table_cache;

/* The key of a one-variable distribution's table, to be released with free().
 * TB_INVALID if the distribution is faulty or has no spread; the place is relative to the
 * distribution ("/sigma"). */
tb_status tb_law_key(char **key, const tb_law *law, tb_error *error);

/* The distribution's table to at least `degree`: from `cache` (which may be NULL) if it is there,
 * and otherwise computed and offered to it. `*hit` says which. Errors as for tb_law_key. */
tb_status tb_moment_table_obtain(tb_moment_table **table, bool *hit, const tb_law *law,
                                 unsigned degree, const tb_table_cache *cache, tb_error *error);

#endif

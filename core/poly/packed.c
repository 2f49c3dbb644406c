/* Indexing of packed symmetric tensors. */
#include "poly/basis.h"

#include <tensorbit/result.h>

size_t tb_packed_count(size_t dimension, unsigned rank)
{
    if (dimension == 0) {
        return rank == 0;
    }
    const double count = tb_term_count(dimension - 1, rank);
    return count < 0x1p47 ? (size_t)count : SIZE_MAX;
}

size_t tb_packed_index(size_t dimension, unsigned rank, const size_t *indices)
{
    /* Count back from the end: for each position, the entries that agree before it and are
     * larger at it. An index's position is the number of those that sort ahead of it. */
    size_t later = 0;
    for (unsigned i = 0; i < rank; i++) {
        unsigned position = 0;
        for (unsigned j = 0; j < rank; j++) {
            position += indices[j] < indices[i] || (indices[j] == indices[i] && j < i);
        }
        later += tb_packed_count(dimension - indices[i] - 1, rank - position);
    }
    return tb_packed_count(dimension, rank) - 1 - later;
}

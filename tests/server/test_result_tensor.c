#include "check.h"

#include "result/tensor.h"

#include <tensorbit/result.h>

#include <jansson.h>

enum { WIDEST = 4, MOST_ENTRIES = 84 }; /* of a packed tensor of rank 6 */

/* Every such number has the longest possible text, or nearly. */
static double entry_at(size_t position, unsigned rank)
{
    return -1.2345678901234567e-200 * (double)(position + 1) / (rank + 1);
}

static void check_slice(const json_t *slice, size_t dimension, unsigned rank, size_t *indices,
                        unsigned depth)
{
    if (depth == rank) {
        assert_near(json_number_value(slice),
                    entry_at(tb_packed_index(dimension, rank, indices), rank), 0);
        return;
    }
    assert_int_equal(json_array_size(slice), dimension);
    for (size_t i = 0; i < dimension; i++) {
        indices[depth] = i;
        check_slice(json_array_get(slice, i), dimension, rank, indices, depth + 1);
    }
}

static void check_tensor(tensor_writer *writer, tensor_layout layout, size_t dimension,
                         unsigned rank)
{
    double packed[MOST_ENTRIES];
    for (size_t i = 0; i < MOST_ENTRIES; i++) {
        packed[i] = entry_at(i, rank);
    }
    buffer out = {0};
    tensor_write(&out, writer, packed, rank);
    const double bound = tensor_text_bytes(layout, dimension, rank);
    assert_true((double)out.size <= bound && (double)out.size > 0.8 * bound);
    json_t *tensor = json_loads(out.data, 0, NULL);
    if (layout == LAYOUT_DENSE) {
        size_t indices[TB_MAX_MOMENT];
        check_slice(tensor, dimension, rank, indices, 0);
    } else {
        assert_int_equal(json_array_size(tensor), tb_packed_count(dimension, rank));
        for (size_t i = 0; i < json_array_size(tensor); i++) {
            assert_near(json_number_value(json_array_get(tensor, i)), entry_at(i, rank), 0);
        }
    }
    json_decref(tensor);
    buffer_free(&out);
}

TEST(entries_read_back_in_either_layout)
{
    for (tensor_layout layout = LAYOUT_DENSE; layout <= LAYOUT_PACKED; layout++) {
        for (size_t dimension = 1; dimension <= WIDEST; dimension++) {
            tensor_writer writer;
            assert_true(tensor_writer_init(&writer, layout, dimension, TB_MAX_MOMENT));
            for (unsigned rank = 2; rank <= TB_MAX_MOMENT; rank++) {
                check_tensor(&writer, layout, dimension, rank);
            }
            tensor_writer_free(&writer);
        }
    }
}

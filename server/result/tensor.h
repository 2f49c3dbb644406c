/* Symmetric tensors as JSON text. Sizes are reals, since a refused one may be beyond size_t. */
#pragma once

#include "base/buffer.h"

#include <tensorbit/problem.h>

typedef enum { LAYOUT_DENSE, LAYOUT_PACKED } tensor_layout;

/* What the tensors of one result share. Its members are private. */
typedef struct {
    tensor_layout layout;
    size_t dimension;
    size_t counts[TB_MAX_MOMENT + 1];
    size_t *children[TB_MAX_MOMENT];
    struct tensor_span *spans[TB_MAX_MOMENT + 1];
} tensor_writer;

/* For ranks up to `highest_rank`. False without memory; free the writer either way. */
bool tensor_writer_init(tensor_writer *writer, tensor_layout layout, size_t dimension,
                        unsigned highest_rank);
void tensor_writer_free(tensor_writer *writer);
/* The bytes that tensor_writer_init allocates. */
double tensor_writer_bytes(tensor_layout layout, size_t dimension, unsigned highest_rank);

/* Appends a tensor, given its packed entries. */
void tensor_write(buffer *out, tensor_writer *writer, const double *packed, unsigned rank);
/* The most bytes that tensor_write appends. */
double tensor_text_bytes(tensor_layout layout, size_t dimension, unsigned rank);

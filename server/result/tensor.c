/* Fixing the first d indices of a symmetric tensor leaves a slice that does not depend on their
 * order, so a slice is known by its depth d and the packed position of those indices. Each distinct
 * slice, down to a single number, is formatted once; afterwards its text is copied. */
#include "result/tensor.h"

#include "base/number.h"

#include <tensorbit/result.h>

#include <stdlib.h>
#include <string.h>

/* Where a slice's text lies in the buffer. Empty until it has been written. */
struct tensor_span {
    size_t offset, size;
};

/* Steps to the next indices with i <= j <= ..., in lexicographic order. */
static void advance(size_t *indices, unsigned depth, size_t dimension)
{
    while (depth > 0 && indices[depth - 1] + 1 == dimension) {
        depth--;
    }
    if (depth > 0) {
        const size_t raised = indices[depth - 1] + 1;
        for (unsigned i = depth - 1; i < TB_MAX_MOMENT; i++) {
            indices[i] = raised;
        }
    }
}

/* [slice][index]: the slice one level down that fixing one more index gives. */
static size_t *list_children(size_t dimension, unsigned depth, size_t count)
{
    size_t *children = calloc(count, dimension * sizeof *children);
    size_t indices[TB_MAX_MOMENT] = {0};
    for (size_t slice = 0; children && slice < count; slice++) {
        for (size_t i = 0; i < dimension; i++) {
            indices[depth] = i;
            children[slice * dimension + i] = tb_packed_index(dimension, depth + 1, indices);
        }
        advance(indices, depth, dimension);
    }
    return children;
}

static size_t slice_count(size_t dimension, unsigned depth)
{
    return depth == 0 ? 1 : tb_packed_count(dimension, depth);
}

bool tensor_writer_init(tensor_writer *writer, tensor_layout layout, size_t dimension,
                        unsigned highest_rank)
{
    *writer = (tensor_writer){.layout = layout, .dimension = dimension};
    for (unsigned depth = 0; depth <= highest_rank; depth++) {
        const size_t count = slice_count(dimension, depth);
        writer->counts[depth] = count;
        if (layout == LAYOUT_PACKED) {
            continue;
        }
        writer->spans[depth] = calloc(count, sizeof(struct tensor_span));
        if (depth < highest_rank) {
            writer->children[depth] = list_children(dimension, depth, count);
        }
        if (!writer->spans[depth] || (depth < highest_rank && !writer->children[depth])) {
            return false;
        }
    }
    return true;
}

void tensor_writer_free(tensor_writer *writer)
{
    for (unsigned depth = 0; depth < TB_MAX_MOMENT; depth++) {
        free(writer->children[depth]);
    }
    for (unsigned depth = 0; depth <= TB_MAX_MOMENT; depth++) {
        free(writer->spans[depth]);
    }
}

double tensor_writer_bytes(tensor_layout layout, size_t dimension, unsigned highest_rank)
{
    double bytes = 0;
    for (unsigned depth = 0; layout == LAYOUT_DENSE && depth <= highest_rank; depth++) {
        const size_t children = depth < highest_rank ? dimension * sizeof(size_t) : 0;
        bytes +=
            (double)slice_count(dimension, depth) * (double)(sizeof(struct tensor_span) + children);
    }
    return bytes;
}

static void write_slice(buffer *out, tensor_writer *writer, const double *packed, unsigned rank,
                        unsigned depth, size_t slice)
{
    struct tensor_span *span = &writer->spans[depth][slice];
    if (span->size > 0) {
        buffer_repeat(out, span->offset, span->size);
        return;
    }
    span->offset = out->size;
    if (depth == rank) {
        number_append(out, packed[slice]);
    } else {
        const size_t *children = writer->children[depth] + slice * writer->dimension;
        for (size_t i = 0; i < writer->dimension && !out->failed; i++) {
            buffer_append(out, i == 0 ? "[" : ",", 1);
            write_slice(out, writer, packed, rank, depth + 1, children[i]);
        }
        buffer_append(out, "]", 1);
    }
    span->size = out->size - span->offset;
}

void tensor_write(buffer *out, tensor_writer *writer, const double *packed, unsigned rank)
{
    if (writer->layout == LAYOUT_PACKED) {
        number_append_list(out, packed, writer->counts[rank]);
        return;
    }
    for (unsigned depth = 0; depth <= rank; depth++) {
        memset(writer->spans[depth], 0, writer->counts[depth] * sizeof(struct tensor_span));
    }
    write_slice(out, writer, packed, rank, 0, 0);
}

double tensor_text_bytes(tensor_layout layout, size_t dimension, unsigned rank)
{
    if (layout == LAYOUT_PACKED) {
        return (double)tb_packed_count(dimension, rank) * (NUMBER_LONGEST + 1) + 1;
    }
    double bytes = NUMBER_LONGEST;
    for (unsigned depth = 0; depth < rank; depth++) {
        bytes = (double)dimension * (bytes + 1) + 1;
    }
    return bytes;
}

/* A stored result's JSON, back into a report. */
#include "result/block.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

/* A point's many short lists share chunks, to save a malloc each. */
enum { CHUNK_BYTES = 1 << 16, LONGEST_SHARED = CHUNK_BYTES / 16 };

struct report_chunk {
    struct report_chunk *next;
    max_align_t room[];
};

static void *add_chunk(report_reader *from, size_t bytes)
{
    struct report_chunk *chunk = calloc(1, sizeof *chunk + bytes);
    if (!chunk) {
        from->lacks_memory = true;
        return NULL;
    }
    chunk->next = from->content->memory;
    from->content->memory = chunk;
    return chunk->room;
}

void *stored_allocate(report_reader *from, size_t count, size_t size)
{
    if (size > 0 && count > SIZE_MAX / 2 / size) {
        from->lacks_memory = true;
        return NULL;
    }
    const size_t unit = _Alignof(tb_point);
    const size_t bytes = (count * size + unit - 1) / unit * unit;
    if (bytes > LONGEST_SHARED) {
        return add_chunk(from, bytes);
    }
    if (!from->chunk || from->chunk_used + bytes > CHUNK_BYTES) {
        from->chunk = add_chunk(from, CHUNK_BYTES);
        from->chunk_used = 0;
    }
    from->chunk_used += bytes;
    return from->chunk ? from->chunk + from->chunk_used - bytes : NULL;
}

void report_free(report *stored)
{
    while (stored->memory) {
        struct report_chunk *next = stored->memory->next;
        free(stored->memory);
        stored->memory = next;
    }
}

const char *stored_text(report_reader *from, const char *value)
{
    if (!value) {
        return NULL;
    }
    const size_t size = (size_t)(scan_past_string(value) - value);
    json_t *string = json_loadb(value, size, JSON_DECODE_ANY, NULL);
    char *text = json_is_string(string) ? stored_allocate(from, size, 1) : NULL;
    if (text) {
        memcpy(text, json_string_value(string), json_string_length(string));
    }
    from->is_damaged |= !text;
    json_decref(string);
    return text;
}

const char **stored_texts(report_reader *from, const char *list, size_t *count)
{
    *count = scan_count(list);
    const char **texts = stored_allocate(from, *count, sizeof *texts);
    const char *item = scan_first(list);
    for (size_t i = 0; texts && i < *count; i++, item = scan_next(item)) {
        texts[i] = stored_text(from, item);
    }
    return texts;
}

double *stored_list(report_reader *from, const char *list, size_t count)
{
    double *values = stored_allocate(from, count, sizeof *values);
    if (values) {
        scan_numbers(values, scan_first(list), count);
    }
    return values;
}

double *stored_symmetric(report_reader *from, const char *matrix, size_t dimension)
{
    const size_t count = tb_packed_count(dimension, 2);
    const char *row = scan_first(matrix);
    if (!scan_first(row)) {
        return stored_list(from, matrix, count);
    }
    double *values = stored_allocate(from, count, sizeof *values);
    for (size_t i = 0, filled = 0; values && i < dimension; i++, row = scan_next(row)) {
        const char *diagonal = scan_first(row);
        for (size_t j = 0; j < i; j++) {
            diagonal = scan_next(diagonal);
        }
        scan_numbers(values + filled, diagonal, dimension - i);
        filled += dimension - i;
    }
    return values;
}

const char *stored_field(const report_reader *from, const char *key)
{
    for (size_t i = 0; i < from->member_count; i++) {
        if (scan_has_key(from->members[i], key)) {
            return scan_member_value(from->members[i]);
        }
    }
    return NULL;
}

/* Lists the members first, or each block would pass over the tensors to reach its own. */
static void read_object(report_reader *from, const char *object, tb_point *point)
{
    const char *member = scan_first(object);
    for (from->member_count = 0; member && from->member_count < MOST_MEMBERS;) {
        from->members[from->member_count++] = member;
        member = scan_next(member);
    }
    from->is_damaged |= member != NULL;
    if (!point) {
        from->result->point_count = scan_count(stored_field(from, "points"));
        from->result->points = stored_allocate(from, from->result->point_count, sizeof *point);
    }
    blocks_read(from, point);
}

bool report_read(report *out, const buffer *json, bool with_maps, fault *failure)
{
    *out = (report){0};
    tb_result *result = &out->result;
    report_reader from = {.content = out, .result = result, .with_maps = with_maps};
    read_object(&from, json->data, NULL);
    from.is_damaged |=
        result->point_count == 0 || result->output_count == 0 || json->data[json->size - 1] != '}';
    const char *point = scan_first(stored_field(&from, "points"));
    for (size_t i = 0; i < result->point_count && !from.lacks_memory && !from.is_damaged; i++) {
        read_object(&from, point, &result->points[i]);
        point = scan_next(point);
    }
    if (from.lacks_memory) {
        return fault_out_of_memory(failure);
    }
    return !from.is_damaged ||
           fault_set(failure, 500, "internal", "", "The result is damaged. Run the job again.");
}

#include "job/document.h"

#include "base/text.h"
#include "job/syntax.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BYTES_PER_VALUE = 64 }; /* of a stored text, that count as one more value */

struct document_block {
    struct document_block *next;
    max_align_t items[];
};

static json_t *parse(document *request, const char *text, size_t size, fault *refusal)
{
    buffer clean = {0};
    json_t *value = text_decode(text, size, &clean, refusal)
                        ? syntax_parse(&clean, &request->values, refusal)
                        : NULL;
    buffer_free(&clean);
    return value;
}

bool document_parse(document *request, const char *text, size_t size, fault *refusal)
{
    request->root = parse(request, text, size, refusal);
    return request->root != NULL;
}

bool document_attach(document *request, const char *text, size_t size, json_t **value,
                     fault *refusal)
{
    /* Long strings count too, or many uses of one stored text could fill memory. */
    request->values += size / BYTES_PER_VALUE;
    *value = parse(request, text, size, refusal);
    if (!*value) {
        return false;
    }
    request->attached = request->attached ? request->attached : json_array();
    return json_array_append_new(request->attached, *value) == 0 || fault_out_of_memory(refusal);
}

void *document_allocate(document *request, size_t count, size_t size)
{
    if (size > 0 && count > SIZE_MAX / 2 / size) {
        return NULL;
    }
    struct document_block *block = calloc(1, sizeof *block + count * size);
    if (!block) {
        return NULL;
    }
    block->next = request->blocks;
    request->blocks = block;
    return block->items;
}

void document_free(document *request)
{
    while (request->blocks) {
        struct document_block *next = request->blocks->next;
        free(request->blocks);
        request->blocks = next;
    }
    json_decref(request->root);
    json_decref(request->attached);
    *request = (document){0};
}

/* Decodes the step that follows the slash at `pointer`, and returns where the step ends. */
static char *decode_step(char *step, char *pointer)
{
    for (pointer++; *pointer && *pointer != '/'; pointer++) {
        if (pointer[0] == '~' && (pointer[1] == '0' || pointer[1] == '1')) {
            *step++ = *++pointer == '0' ? '~' : '/';
        } else {
            *step++ = *pointer;
        }
    }
    *step = '\0';
    return pointer;
}

static bool is_full_matrix(const json_t *value)
{
    return json_array_size(json_array_get(value, 0)) == json_array_size(value);
}

bool document_blame(const document *request, const tb_error *error, fault *out)
{
    fault_from_error(out, error);
    const json_t *value = request->root;
    for (char *at = out->pointer; *at == '/';) {
        char step[sizeof out->pointer];
        char *end = decode_step(step, at);
        const bool is_index = step[0] >= '0' && step[0] <= '9';
        const json_t *inner = is_index && json_is_array(value)
                                  ? json_array_get(value, strtoul(step, NULL, 10))
                                  : json_object_get(value, step);
        if (!inner && is_index && json_is_object(value)) {
            /* The object stands for a list of one, so the index has no place in the request. */
            memmove(at, end, strlen(end) + 1);
            continue;
        }
        if (!inner && json_is_string(json_object_get(value, "use"))) {
            snprintf(at, sizeof out->pointer - (size_t)(at - out->pointer), "/use");
            break;
        }
        if (!inner) {
            const bool is_bound = strcmp(step, "lower") == 0 || strcmp(step, "upper") == 0;
            const bool is_default = json_is_object(value) && !is_index && !*end;
            if (is_bound && json_object_get(value, "half_width")) {
                snprintf(at, sizeof out->pointer - (size_t)(at - out->pointer), "/half_width");
            } else if (!is_default) {
                *at = '\0';
            }
            break;
        }
        if (strcmp(step, "covariance") == 0 && !is_full_matrix(inner)) {
            *end = '\0';
        }
        value = inner;
        at = end;
    }
    return false;
}

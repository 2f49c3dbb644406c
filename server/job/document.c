#include "job/document.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct document_block {
    struct document_block *next;
    max_align_t items[];
};

static const char *syntax_mend(enum json_error_code code)
{
    switch (code) {
    case json_error_duplicate_key:
        return "Give each field once.";
    case json_error_invalid_utf8:
        return "Save the text as UTF-8.";
    case json_error_numeric_overflow:
        return "Keep numbers below 1.8e308 in size.";
    case json_error_premature_end_of_input:
        return "Send the whole text, with every bracket and quote closed.";
    case json_error_stack_overflow:
        return "Nest lists and objects less deeply.";
    case json_error_null_character:
    case json_error_null_byte_in_key:
        return "Remove the NUL character.";
    default:
        return "Correct the text at or just before that place.";
    }
}

bool document_parse(document *request, const char *text, size_t size, fault *refusal)
{
    const size_t flags = JSON_DECODE_ANY | JSON_DECODE_INT_AS_REAL | JSON_REJECT_DUPLICATES;
    json_error_t error = {0};
    request->root = json_loadb(size > 0 ? text : "", size, flags, &error);
    if (request->root) {
        return true;
    }
    /* Most of jansson's failed allocations leave the error blank. */
    if (!error.text[0] || json_error_code(&error) == json_error_out_of_memory) {
        return fault_out_of_memory(refusal);
    }
    const int line = error.line > 0 ? error.line : 1;
    const int column = error.column > 0 ? error.column : 1;
    fault_set(refusal, 400, "malformed", "", "The JSON is malformed at line %d, column %d: %s. %s",
              line, column, error.text, syntax_mend(json_error_code(&error)));
    refusal->line = line;
    refusal->column = column;
    return false;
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
    request->root = NULL;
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

/* A parsed request, and the memory of everything that is read out of it. */
#pragma once

#include "base/fault.h"

#include <jansson.h>

/* Zero-initialise. */
typedef struct {
    json_t *root;
    json_t *attached; /* a list of the other texts' values */
    size_t values;    /* in all of them */
    struct document_block *blocks;
} document;

/* Parses any JSON value, in any encoding that text_decode reads.
 * Every number becomes a real; duplicate keys are malformed. */
bool document_parse(document *request, const char *text, size_t size, fault *refusal);
/* Parses a further text, whose `value` lasts as long as the document and shares its limits. */
bool document_attach(document *request, const char *text, size_t size, json_t **value,
                     fault *refusal);
/* `count` zeroed items that last as long as the document. NULL only without memory. */
void *document_allocate(document *request, size_t count, size_t size);
void document_free(document *request);

/* The library places a fault within its structures, where a request may have used a shorthand.
 * This is fault_from_error with the pointer moved to what the request really holds.
 * Always returns false. */
bool document_blame(const document *request, const tb_error *error, fault *out);

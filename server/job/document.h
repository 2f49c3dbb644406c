/* A parsed request, and the memory of everything that is read out of it. */
#ifndef SERVER_JOB_DOCUMENT_H
#define SERVER_JOB_DOCUMENT_H

#include "base/fault.h"

#include <jansson.h>

/* Zero-initialise. */
typedef struct {
    json_t *root;
    struct document_block *blocks;
} document;

/* Parses any JSON value. Every number becomes a real; duplicate keys are malformed. */
bool document_parse(document *request, const char *text, size_t size, fault *refusal);
/* `count` zeroed items that last as long as the document. NULL only without memory. */
void *document_allocate(document *request, size_t count, size_t size);
void document_free(document *request);

/* The library places a fault within its structures, where a request may have used a shorthand.
 * This is fault_from_error with the pointer moved to what the request really holds.
 * Always returns false. */
bool document_blame(const document *request, const tb_error *error, fault *out);

#endif

/* A refusal or a failure, as the caller will see it: an RFC 9457 problem document. */
#pragma once

#include "base/buffer.h"

#include <tensorbit/status.h>

typedef struct {
    unsigned status;   /* HTTP */
    const char *code;  /* static text, such as "invalid" */
    char pointer[256]; /* RFC 6901, into the request; "" for the whole of it */
    char detail[768];  /* the cause, and how to fix it */
    int line, column;  /* of malformed text, from 1; otherwise 0 */
} fault;

/* Fills every member. Always returns false, so that a caller can `return fault_set(...)`. */
bool fault_set(fault *out, unsigned status, const char *code, const char *pointer,
               const char *format, ...) __attribute__((format(printf, 5, 6)));
/* The same, from the library's error. */
bool fault_from_error(fault *out, const tb_error *error);
/* The same, for a failed allocation. */
bool fault_out_of_memory(fault *out);
/* Appends the problem document. */
void fault_write(buffer *out, const fault *problem);

/* A result as JSON text. */
#ifndef SERVER_JOB_WRITE_H
#define SERVER_JOB_WRITE_H

#include "job/tensor.h"

#include <tensorbit/propagate.h>

/* Appends the result. Without memory, it sets out->failed. */
void write_result(buffer *out, const tb_result *result, tensor_layout layout);
/* An upper estimate, before the run, of the bytes that write_result appends. */
double write_result_bytes(const tb_problem *problem, const tb_plan_size *size,
                          tensor_layout layout);

/* Appends a list of strings. */
void write_texts(buffer *out, const char *const *texts, size_t count);

#endif

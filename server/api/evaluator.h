/* POST /v1/jobs/{id}/evaluate. Requests wait on the loop for their turn at one of two pool threads:
 * one loads or builds maps and one evaluates them, so a slow build holds up nobody whose maps are
 * kept. Call from the loop's thread, unless a comment says otherwise. */
#pragma once

#include "api/service.h"

enum { EVALUATOR_THREADS = 2 };

typedef struct evaluator evaluator;

/* NULL without memory. The service must have its queue. */
evaluator *evaluator_create(service *app);
/* Interrupts and refuses every request. */
void evaluator_stop(evaluator *self);
bool evaluator_is_busy(const evaluator *self);
/* Accepts NULL. Call before the queue is freed. The loop must run once more afterwards. */
void evaluator_free(evaluator *self);

/* The route's step on the loop, for a job that has succeeded and that the caller may see. */
void evaluator_admit(exchange *call);

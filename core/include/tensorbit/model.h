/* Dynamics as expression text. Built-in models are written exactly as a user's are. */
#ifndef TENSORBIT_MODEL_H
#define TENSORBIT_MODEL_H

#include <stddef.h>

typedef struct {
    const char *name;
    const char *expression;
} tb_named_expression;

/* All pointers are borrowed. */
typedef struct {
    const char *const *states;
    const char *const *equations; /* the time derivative of each state */
    size_t state_count;
    const tb_named_expression *definitions; /* in any order */
    size_t definition_count;
    const struct tb_dynamics_extras *extras; /* NULL, unless the library built these dynamics */
} tb_dynamics;

typedef struct {
    const char *name;
    const char *description;
    const char *const *parameters; /* those that the equations need */
    size_t parameter_count;
    tb_dynamics dynamics;
} tb_model;

/* The built-in models, in static storage. */
const tb_model *tb_models(size_t *count);
/* The built-in model of that name, or NULL. */
const tb_model *tb_model_find(const char *name);

#endif

/* Native functions: those that would be long or slow as expressions. A kernel gives their Taylor
 * coefficients at a point, and polynomials meet only those. */
#pragma once

#include "poly/harmonics.h"

typedef enum {
    /* From three arguments to three results. */
    TB_NATIVE_HARMONICS,  /* the gradient of a harmonic series */
    TB_NATIVE_POINT_MASS, /* the gradient of 1 / r */
    /* From one to one. */
    TB_NATIVE_RAMP, /* u + sqrt(u^2 + width^2), where u is the argument less `corner` */
} tb_native_kind;

typedef struct {
    tb_native_kind kind;
    tb_harmonics *harmonics; /* borrowed */
    double corner, width;
} tb_native_function;

/* A sum of native functions of the same arguments, as expression text. All is borrowed. */
typedef struct {
    unsigned dimension;   /* 1 or 3: of the arguments, and of the results */
    const char *names[3]; /* of the results */
    const char *arguments[3];
    const struct tb_native_text {
        tb_native_function function;
        const char *factor;
        const char *origin[3]; /* NULL, or taken from the arguments; may depend on time alone */
    } * terms;
    size_t term_count;
} tb_native_sum;

/* The same on a tape, where factors are constant. The operation's arguments are the sum's, and then
 * those of each origin in turn. */
typedef struct {
    unsigned dimension;
    struct tb_native_term {
        tb_native_function function;
        double factor;
        bool has_origin;
    } * terms;
    size_t term_count;
} tb_native_call;

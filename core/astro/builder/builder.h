/* The model builder: the text of a model in the making, with its parameters and switches.
 *
 * A vector "_a" is the three definitions _a_x, _a_y and _a_z. The integrated position and velocity
 * are the vectors _r and _v. Inner names start with an underscore. A builder that fails stays
 * usable and keeps its first error, so writers need check nothing. */
#pragma once

#include "base/error.h"
#include "base/index.h"
#include "system/extras.h"

#include <tensorbit/orbit.h>

/* Set `arena`, and zero the rest. Call tb_builder_release before the arena is freed. */
typedef struct {
    tb_arena *arena;
    tb_error error;
    tb_named_expression *definitions;
    tb_parameter *parameters;
    tb_switch *switches;
    struct tb_view *views;
    tb_warning *warnings;
    tb_native_sum *natives;
    struct tb_native_text *terms; /* of the native sum in the making */
    tb_cache_entry **harmonics;   /* that its terms borrow */
    uint32_t native_count, term_count, harmonics_count, native_room, term_room, harmonics_room;
    uint32_t definition_count, parameter_count, switch_count, view_count, warning_count;
    uint32_t definition_room, parameter_room, switch_room, view_room, warning_room;
    tb_index parameter_index;
} tb_builder;

static const char tb_axis[] = "xyz";
static const char *const tb_cartesian[] = {"x", "y", "z", "vx", "vy", "vz"};

void tb_builder_release(tb_builder *builder);
tb_status tb_builder_status(tb_builder *builder, tb_error *error);
/* Records TB_INVALID at that place, unless the builder has failed already. */
void tb_builder_refuse(tb_builder *builder, const char *place, const char *format, ...)
    TB_PRINTF(3, 4);
void tb_builder_warn(tb_builder *builder, const tb_warning *warning);

/* Text that lasts as long as the arena. Write reals with tb_number, never with %g. */
const char *tb_text(tb_builder *builder, const char *format, ...) TB_PRINTF(2, 3);
/* A real, exactly, in any locale, and safe beside any operator. */
const char *tb_number(tb_builder *builder, double value);

/* `name` is borrowed. */
void tb_define(tb_builder *builder, const char *name, const char *format, ...) TB_PRINTF(3, 4);
/* Defines three components: each # in the formatted text stands for x, y or z in turn. */
void tb_define_vector(tb_builder *builder, const char *name, const char *format, ...)
    TB_PRINTF(3, 4);
void tb_define_constant_vector(tb_builder *builder, const char *name, const double *values);
void tb_define_cross(tb_builder *builder, const char *name, const char *a, const char *b);
void tb_define_unit(tb_builder *builder, const char *name, const char *a);
/* NAME_11 to NAME_33, by rows. */
void tb_define_matrix(tb_builder *builder, const char *name, const char *const entries[9]);
/* The product of the matrix with entries MATRIX_11 to MATRIX_33, or of its transpose, and `a`. */
void tb_define_turned(tb_builder *builder, const char *name, const char *matrix, bool transposed,
                      const char *a);
/* The bracketed text of a dot product. */
const char *tb_dot(tb_builder *builder, const char *a, const char *b);

/* Adds a term to the native sum in the making. */
void tb_builder_add_term(tb_builder *builder, struct tb_native_text term);
/* Defines `name` as the sum of the terms added since the last, at `argument`. Both are vectors if
 * the dimension is 3. */
void tb_define_native(tb_builder *builder, const char *name, const char *argument,
                      unsigned dimension);
/* Takes over an entry and returns its series. NULL if the entry is, or without memory. */
tb_harmonics *tb_builder_hold_harmonics(tb_builder *builder, tb_cache_entry *entry);

/* The parameter of that name, or NULL. It is valid until another is added. */
const tb_parameter *tb_builder_find(const tb_builder *builder, const char *name);
/* Adds a parameter, whose name is borrowed, unless the user has given it. Returns its value. */
double tb_builder_offer(tb_builder *builder, const char *name, double value);
/* The same, but refuses one that must be given and is not, or that has the wrong sign. */
double tb_builder_declare(tb_builder *builder, const tb_parameter_info *parameter);

void tb_builder_switch(tb_builder *builder, tb_switch change);
void tb_builder_view(tb_builder *builder, struct tb_view view);

/* The values of expressions, with the parameters as given, the states x to vz at `state`, and t at
 * `time`. No definition so far may use a switch, an anchor, the ephemeris or a native sum. Zeros
 * after a failure. */
void tb_builder_evaluate(double *values, tb_builder *builder, const char *const *names,
                         size_t count, const double *state, double time);

#include "astro/builder/builder.h"

#include "expr/scope.h"
#include "expr/tape.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* Appends to one of the builder's lists, unless memory has run out. */
#define APPEND(builder, list, count, room, item)                                                   \
    do {                                                                                           \
        void *items = (builder)->list;                                                             \
        if ((builder)->count == (builder)->room) {                                                 \
            items = tb_arena_grow((builder)->arena, items, &(builder)->room, sizeof(item));        \
        }                                                                                          \
        if (items) {                                                                               \
            (builder)->list = items;                                                               \
            (builder)->list[(builder)->count++] = (item);                                          \
        }                                                                                          \
    } while (0)

/* Sets `text` from the caller's format and arguments. */
#define FORMAT(text, builder, format)                                                              \
    do {                                                                                           \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        (text) = format_text(builder, format, arguments);                                          \
        va_end(arguments);                                                                         \
    } while (0)

static const char *format_text(tb_builder *builder, const char *format, va_list arguments)
{
    char brief[160];
    va_list again;
    va_copy(again, arguments);
    const int length = vsnprintf(brief, sizeof brief, format, arguments);
    char *text = tb_arena_reserve(builder->arena, length < 0 ? SIZE_MAX : (size_t)length + 1, 1);
    if (text && (size_t)length < sizeof brief) {
        memcpy(text, brief, (size_t)length + 1);
    } else if (text) {
        vsnprintf(text, (size_t)length + 1, format, again);
    }
    va_end(again);
    return text ? text : "";
}

void tb_builder_release(tb_builder *builder)
{
    for (uint32_t i = 0; i < builder->harmonics_count; i++) {
        const tb_harmonics *series = tb_cache_value(builder->harmonics[i]);
        tb_cache_resize(builder->harmonics[i], series->bytes);
        tb_cache_release(builder->harmonics[i]);
    }
}

tb_status tb_builder_status(tb_builder *builder, tb_error *error)
{
    if (builder->arena->failed) {
        return TB_FAIL_MEMORY(error);
    }
    if (builder->error.status != TB_OK) {
        *error = builder->error;
    }
    return builder->error.status;
}

void tb_builder_refuse(tb_builder *builder, const char *place, const char *format, ...)
{
    const char *detail = NULL;
    FORMAT(detail, builder, format);
    if (builder->error.status == TB_OK) {
        (void)TB_REFUSE(&builder->error, place, "%s", detail);
    }
}

void tb_builder_warn(tb_builder *builder, const tb_warning *warning)
{
    APPEND(builder, warnings, warning_count, warning_room, *warning);
}

const char *tb_text(tb_builder *builder, const char *format, ...)
{
    const char *text = NULL;
    FORMAT(text, builder, format);
    return text;
}

const char *tb_number(tb_builder *builder, double value)
{
    char text[40];
    snprintf(text, sizeof text, "(%.17g)", value);
    char *comma = strchr(text, ',');
    if (comma) {
        *comma = '.';
    }
    return tb_text(builder, "%s", text);
}

void tb_define(tb_builder *builder, const char *name, const char *format, ...)
{
    tb_named_expression definition = {name, NULL};
    FORMAT(definition.expression, builder, format);
    APPEND(builder, definitions, definition_count, definition_room, definition);
}

void tb_define_vector(tb_builder *builder, const char *name, const char *format, ...)
{
    const char *pattern = NULL;
    FORMAT(pattern, builder, format);
    for (int i = 0; i < 3; i++) {
        char *text = tb_arena_text(builder->arena, pattern);
        for (char *at = text; at && (at = strchr(at, '#')) != NULL;) {
            *at = tb_axis[i];
        }
        const tb_named_expression definition = {tb_text(builder, "%s_%c", name, tb_axis[i]), text};
        APPEND(builder, definitions, definition_count, definition_room, definition);
    }
}

void tb_define_constant_vector(tb_builder *builder, const char *name, const double *values)
{
    for (int i = 0; i < 3; i++) {
        tb_define(builder, tb_text(builder, "%s_%c", name, tb_axis[i]), "%s",
                  tb_number(builder, values[i]));
    }
}

void tb_define_cross(tb_builder *builder, const char *name, const char *a, const char *b)
{
    for (int i = 0; i < 3; i++) {
        const char j = tb_axis[(i + 1) % 3];
        const char k = tb_axis[(i + 2) % 3];
        tb_define(builder, tb_text(builder, "%s_%c", name, tb_axis[i]), "%s_%c*%s_%c-%s_%c*%s_%c",
                  a, j, b, k, a, k, b, j);
    }
}

void tb_define_unit(tb_builder *builder, const char *name, const char *a)
{
    tb_define_vector(builder, name, "%s_#*%s^-0.5", a, tb_dot(builder, a, a));
}

void tb_define_matrix(tb_builder *builder, const char *name, const char *const entries[9])
{
    for (int e = 0; e < 9; e++) {
        tb_define(builder, tb_text(builder, "%s_%d%d", name, e / 3 + 1, e % 3 + 1), "%s",
                  entries[e]);
    }
}

void tb_define_turned(tb_builder *builder, const char *name, const char *matrix, bool transposed,
                      const char *a)
{
    for (int i = 1; i <= 3; i++) {
        const int first = transposed ? 10 + i : 10 * i + 1;
        const int step = transposed ? 10 : 1;
        tb_define(builder, tb_text(builder, "%s_%c", name, tb_axis[i - 1]),
                  "%s_%d*%s_x+%s_%d*%s_y+%s_%d*%s_z", matrix, first, a, matrix, first + step, a,
                  matrix, first + 2 * step, a);
    }
}

const char *tb_dot(tb_builder *builder, const char *a, const char *b)
{
    return tb_text(builder, "(%s_x*%s_x+%s_y*%s_y+%s_z*%s_z)", a, b, a, b, a, b);
}

void tb_builder_add_term(tb_builder *builder, struct tb_native_text term)
{
    APPEND(builder, terms, term_count, term_room, term);
}

void tb_define_native(tb_builder *builder, const char *name, const char *argument,
                      unsigned dimension)
{
    tb_native_sum sum = {dimension, {name}, {argument}, builder->terms, builder->term_count};
    for (int i = 0; i < 3 && dimension == 3; i++) {
        sum.names[i] = tb_text(builder, "%s_%c", name, tb_axis[i]);
        sum.arguments[i] = tb_text(builder, "%s_%c", argument, tb_axis[i]);
    }
    APPEND(builder, natives, native_count, native_room, sum);
    builder->terms = NULL;
    builder->term_count = builder->term_room = 0;
}

tb_harmonics *tb_builder_hold_harmonics(tb_builder *builder, tb_cache_entry *entry)
{
    const uint32_t before = builder->harmonics_count;
    if (entry) {
        // NOLINTNEXTLINE(bugprone-sizeof-expression): the items are pointers
        APPEND(builder, harmonics, harmonics_count, harmonics_room, entry);
    }
    if (builder->harmonics_count == before) {
        tb_cache_release(entry);
        builder->arena->failed = true;
    }
    return builder->harmonics_count > before ? tb_cache_value(entry) : NULL;
}

const tb_parameter *tb_builder_find(const tb_builder *builder, const char *name)
{
    const uint32_t found = tb_index_find(&builder->parameter_index, name, strlen(name));
    return found < builder->parameter_count ? &builder->parameters[found] : NULL;
}

double tb_builder_offer(tb_builder *builder, const char *name, double value)
{
    const tb_parameter *given = tb_builder_find(builder, name);
    if (given) {
        return given->value;
    }
    const tb_parameter parameter = {name, value};
    tb_index_add(&builder->parameter_index, builder->arena, name, strlen(name),
                 builder->parameter_count);
    APPEND(builder, parameters, parameter_count, parameter_room, parameter);
    return value;
}

double tb_builder_declare(tb_builder *builder, const tb_parameter_info *parameter)
{
    const char *name = parameter->name;
    const bool required = isnan(parameter->value);
    if (required && !tb_builder_find(builder, name)) {
        tb_builder_refuse(builder, tb_text(builder, "/parameters/%s", name),
                          "Give the parameter `%s`: %s.", name, parameter->meaning);
    }
    const double value = tb_builder_offer(builder, name, required ? 1 : parameter->value);
    if (parameter->nonnegative && value < 0) {
        tb_builder_refuse(builder, tb_text(builder, "/parameters/%s", name),
                          "`%s` cannot be negative. It is %s.", name, parameter->meaning);
    }
    return value;
}

void tb_builder_switch(tb_builder *builder, tb_switch change)
{
    APPEND(builder, switches, switch_count, switch_room, change);
}

void tb_builder_view(tb_builder *builder, struct tb_view view)
{
    APPEND(builder, views, view_count, view_room, view);
}

/* With every symbol a constant, lowering folds each root to its value. */
static tb_status evaluate(double *values, tb_arena *arena, const tb_builder *builder,
                          const char *const *names, size_t count, const double *state, double time,
                          tb_error *error)
{
    const size_t symbols = 7 + (size_t)builder->parameter_count;
    tb_scope scope;
    TB_TRY(tb_scope_init(&scope, arena, symbols + builder->definition_count, error));
    tb_binding *bindings = TB_NEW(arena, tb_binding, symbols);
    uint32_t *roots = TB_NEW(arena, uint32_t, count);
    if (!roots) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i + 1 < symbols; i++) {
        const tb_parameter symbol =
            i < 6 ? (tb_parameter){tb_cartesian[i], state[i]} : builder->parameters[i - 6];
        TB_TRY_AT(tb_scope_declare(&scope, symbol.name, error), error, "/parameters");
        bindings[i] = (tb_binding){TB_ABSENT, symbol.value};
    }
    TB_TRY(tb_scope_declare_time(&scope, error));
    bindings[symbols - 1] = (tb_binding){TB_ABSENT, time};
    TB_TRY(tb_scope_define(&scope, builder->definitions, builder->definition_count, error));
    for (size_t i = 0; i < count; i++) {
        TB_TRY(tb_scope_parse(&scope, &roots[i], names[i], error));
    }
    tb_tape tape;
    TB_TRY(tb_tape_build(&tape, arena,
                         &(tb_tape_source){.graph = &scope.graph, .bindings = bindings}, roots,
                         (uint32_t)count, error));
    for (size_t i = 0; i < count; i++) {
        values[i] = tape.ops[tape.roots[i].slot].constant;
    }
    return TB_OK;
}

void tb_builder_evaluate(double *values, tb_builder *builder, const char *const *names,
                         size_t count, const double *state, double time)
{
    memset(values, 0, count * sizeof *values);
    if (builder->error.status == TB_OK && !builder->arena->failed) {
        tb_arena arena = {0};
        evaluate(values, &arena, builder, names, count, state, time, &builder->error);
        tb_arena_free(&arena);
    }
}

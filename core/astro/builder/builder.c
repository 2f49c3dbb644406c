#include "astro/builder/builder.h"

#include "expr/scope.h"
#include "expr/tape.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* Appends to one of the script's lists, unless memory has run out. */
#define APPEND(script, list, count, room, item)                                                    \
    do {                                                                                           \
        void *items = (script)->list;                                                              \
        if ((script)->count == (script)->room) {                                                   \
            items = tb_arena_grow((script)->arena, items, &(script)->room, sizeof(item));          \
        }                                                                                          \
        if (items) {                                                                               \
            (script)->list = items;                                                                \
            (script)->list[(script)->count++] = (item);                                            \
        }                                                                                          \
    } while (0)

/* Sets `text` from the caller's format and arguments. */
#define FORMAT(text, script, format)                                                               \
    do {                                                                                           \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        (text) = format_text(script, format, arguments);                                           \
        va_end(arguments);                                                                         \
    } while (0)

static const char *format_text(tb_script *script, const char *format, va_list arguments)
{
    char brief[160];
    va_list again;
    va_copy(again, arguments);
    const int length = vsnprintf(brief, sizeof brief, format, arguments);
    char *text = tb_arena_reserve(script->arena, length < 0 ? SIZE_MAX : (size_t)length + 1, 1);
    if (text && (size_t)length < sizeof brief) {
        memcpy(text, brief, (size_t)length + 1);
    } else if (text) {
        vsnprintf(text, (size_t)length + 1, format, again);
    }
    va_end(again);
    return text ? text : "";
}

void tb_script_release(tb_script *script)
{
    for (uint32_t i = 0; i < script->harmonics_count; i++) {
        const tb_harmonics *series = tb_cache_value(script->harmonics[i]);
        tb_cache_resize(script->harmonics[i], series->bytes);
        tb_cache_release(script->harmonics[i]);
    }
}

tb_status tb_script_status(tb_script *script, tb_error *error)
{
    if (script->arena->failed) {
        return TB_FAIL_MEMORY(error);
    }
    if (script->error.status != TB_OK) {
        *error = script->error;
    }
    return script->error.status;
}

void tb_script_refuse(tb_script *script, const char *place, const char *format, ...)
{
    const char *detail = NULL;
    FORMAT(detail, script, format);
    if (script->error.status == TB_OK) {
        (void)TB_REFUSE(&script->error, place, "%s", detail);
    }
}

void tb_script_warn(tb_script *script, const tb_warning *warning)
{
    APPEND(script, warnings, warning_count, warning_room, *warning);
}

const char *tb_text(tb_script *script, const char *format, ...)
{
    const char *text = NULL;
    FORMAT(text, script, format);
    return text;
}

const char *tb_number(tb_script *script, double value)
{
    char text[40];
    snprintf(text, sizeof text, "(%.17g)", value);
    char *comma = strchr(text, ',');
    if (comma) {
        *comma = '.';
    }
    return tb_text(script, "%s", text);
}

void tb_define(tb_script *script, const char *name, const char *format, ...)
{
    tb_named_expression definition = {name, NULL};
    FORMAT(definition.expression, script, format);
    APPEND(script, definitions, definition_count, definition_room, definition);
}

void tb_define_vector(tb_script *script, const char *name, const char *format, ...)
{
    const char *pattern = NULL;
    FORMAT(pattern, script, format);
    for (int i = 0; i < 3; i++) {
        char *text = tb_arena_text(script->arena, pattern);
        for (char *at = text; at && (at = strchr(at, '#')) != NULL;) {
            *at = tb_axis[i];
        }
        const tb_named_expression definition = {tb_text(script, "%s_%c", name, tb_axis[i]), text};
        APPEND(script, definitions, definition_count, definition_room, definition);
    }
}

void tb_define_constant_vector(tb_script *script, const char *name, const double *values)
{
    for (int i = 0; i < 3; i++) {
        tb_define(script, tb_text(script, "%s_%c", name, tb_axis[i]), "%s",
                  tb_number(script, values[i]));
    }
}

void tb_define_cross(tb_script *script, const char *name, const char *a, const char *b)
{
    for (int i = 0; i < 3; i++) {
        const char j = tb_axis[(i + 1) % 3];
        const char k = tb_axis[(i + 2) % 3];
        tb_define(script, tb_text(script, "%s_%c", name, tb_axis[i]), "%s_%c*%s_%c-%s_%c*%s_%c", a,
                  j, b, k, a, k, b, j);
    }
}

void tb_define_unit(tb_script *script, const char *name, const char *a)
{
    tb_define_vector(script, name, "%s_#*%s^-0.5", a, tb_dot(script, a, a));
}

void tb_define_turned(tb_script *script, const char *name, const char *matrix, bool transposed,
                      const char *a)
{
    for (int i = 1; i <= 3; i++) {
        const int first = transposed ? 10 + i : 10 * i + 1;
        const int step = transposed ? 10 : 1;
        tb_define(script, tb_text(script, "%s_%c", name, tb_axis[i - 1]),
                  "%s_%d*%s_x+%s_%d*%s_y+%s_%d*%s_z", matrix, first, a, matrix, first + step, a,
                  matrix, first + 2 * step, a);
    }
}

const char *tb_dot(tb_script *script, const char *a, const char *b)
{
    return tb_text(script, "(%s_x*%s_x+%s_y*%s_y+%s_z*%s_z)", a, b, a, b, a, b);
}

void tb_script_add_term(tb_script *script, struct tb_native_text term)
{
    APPEND(script, terms, term_count, term_room, term);
}

void tb_define_native(tb_script *script, const char *name, const char *argument, unsigned dimension)
{
    tb_native_sum sum = {dimension, {name}, {argument}, script->terms, script->term_count};
    for (int i = 0; i < 3 && dimension == 3; i++) {
        sum.names[i] = tb_text(script, "%s_%c", name, tb_axis[i]);
        sum.arguments[i] = tb_text(script, "%s_%c", argument, tb_axis[i]);
    }
    APPEND(script, natives, native_count, native_room, sum);
    script->terms = NULL;
    script->term_count = script->term_room = 0;
}

bool tb_script_hold_harmonics(tb_script *script, tb_cache_entry *entry)
{
    const uint32_t before = script->harmonics_count;
    if (entry) {
        // NOLINTNEXTLINE(bugprone-sizeof-expression): the items are pointers
        APPEND(script, harmonics, harmonics_count, harmonics_room, entry);
    }
    if (script->harmonics_count == before) {
        tb_cache_release(entry);
        script->arena->failed = true;
    }
    return script->harmonics_count > before;
}

const tb_parameter *tb_script_find(const tb_script *script, const char *name)
{
    const uint32_t found = tb_index_find(&script->parameter_index, name, strlen(name));
    return found < script->parameter_count ? &script->parameters[found] : NULL;
}

double tb_script_offer(tb_script *script, const char *name, double value)
{
    const tb_parameter *given = tb_script_find(script, name);
    if (given) {
        return given->value;
    }
    const tb_parameter parameter = {name, value};
    tb_index_add(&script->parameter_index, script->arena, name, strlen(name),
                 script->parameter_count);
    APPEND(script, parameters, parameter_count, parameter_room, parameter);
    return value;
}

double tb_script_require(tb_script *script, const char *name, const char *meaning)
{
    if (!tb_script_find(script, name)) {
        tb_script_refuse(script, tb_text(script, "/parameters/%s", name),
                         "Give the parameter `%s`: %s.", name, meaning);
    }
    return tb_script_offer(script, name, 1);
}

void tb_script_switch(tb_script *script, tb_switch change)
{
    APPEND(script, switches, switch_count, switch_room, change);
}

void tb_script_view(tb_script *script, struct tb_view view)
{
    APPEND(script, views, view_count, view_room, view);
}

/* With every symbol a constant, lowering folds each root to its value. */
static tb_status evaluate(double *values, tb_arena *arena, const tb_script *script,
                          const char *const *names, size_t count, const double *state, double time,
                          tb_error *error)
{
    static const char *const states[] = {"x", "y", "z", "vx", "vy", "vz"};
    const size_t symbols = 7 + (size_t)script->parameter_count;
    tb_scope scope;
    TB_TRY(tb_scope_init(&scope, arena, symbols + script->definition_count, error));
    tb_binding *bindings = TB_NEW(arena, tb_binding, symbols);
    uint32_t *roots = TB_NEW(arena, uint32_t, count);
    if (!roots) {
        return TB_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i + 1 < symbols; i++) {
        const tb_parameter symbol =
            i < 6 ? (tb_parameter){states[i], state[i]} : script->parameters[i - 6];
        TB_TRY_AT(tb_scope_declare(&scope, symbol.name, error), error, "/parameters");
        bindings[i] = (tb_binding){TB_ABSENT, symbol.value};
    }
    TB_TRY(tb_scope_declare_time(&scope, error));
    bindings[symbols - 1] = (tb_binding){TB_ABSENT, time};
    TB_TRY(tb_scope_define(&scope, script->definitions, script->definition_count, error));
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

void tb_script_evaluate(double *values, tb_script *script, const char *const *names, size_t count,
                        const double *state, double time)
{
    memset(values, 0, count * sizeof *values);
    if (script->error.status == TB_OK && !script->arena->failed) {
        tb_arena arena = {0};
        evaluate(values, &arena, script, names, count, state, time, &script->error);
        tb_arena_free(&arena);
    }
}

/* Expressions from text to tape. The first line is the expression, and two more define a and b. */
#include "fuzz.h"

#include "expr/scope.h"
#include "expr/tape.h"

#include <string.h>

enum { SYMBOLS = 5, INPUTS = 3, DEFINITIONS = 2 };

static void check_tape(const tb_tape *tape)
{
    require(tape->root_count == 1 && tape->roots[0].slot < tape->slot_count, "the root is a slot");
    for (uint32_t slot = tape->input_count; slot < tape->slot_count; slot++) {
        const tb_op *op = &tape->ops[slot];
        require(op->first + op->count <= tape->argument_count, "arguments are on the tape");
        for (uint32_t i = 0; i < op->count; i++) {
            require(tape->arguments[op->first + i].slot < slot, "arguments come first");
        }
        require(op->kind != TB_OP_FUNCTION || op->slope[0].slot < tape->slot_count,
                "a slope is a slot");
    }
}

static const char *cut_line(char **rest)
{
    const char *line = *rest;
    *rest += strcspn(*rest, "\n");
    if (**rest) {
        *(*rest)++ = '\0';
    }
    return *line ? line : "1";
}

static void compile(tb_arena *arena, char *text)
{
    static const char *const names[SYMBOLS - 1] = {"x", "y", "mu", "zero"};
    static const tb_binding bindings[SYMBOLS] = {
        {0, 0}, {1, 0}, {TB_ABSENT, 2.5}, {TB_ABSENT, 0}, {2, 0}};
    const char *expression = cut_line(&text);
    const char *first = cut_line(&text);
    const tb_named_expression definitions[DEFINITIONS] = {{"a", first}, {"b", cut_line(&text)}};
    tb_scope scope = {0};
    tb_error error = {0};
    require(tb_scope_init(&scope, arena, SYMBOLS + DEFINITIONS, &error) == TB_OK, "there is room");
    for (size_t i = 0; i < SYMBOLS - 1; i++) {
        require(tb_scope_declare(&scope, names[i], &error) == TB_OK, "a name is declared");
    }
    require(tb_scope_declare_time(&scope, &error) == TB_OK, "time is declared");
    uint32_t root = 0;
    if (tb_scope_define(&scope, definitions, DEFINITIONS, &error) != TB_OK ||
        tb_scope_parse(&scope, &root, expression, &error) != TB_OK) {
        require(error.status != TB_NO_MEMORY && error.detail[0], "a refusal has a reason");
        return;
    }
    const tb_tape_source source = {
        .graph = &scope.graph, .bindings = bindings, .input_count = INPUTS};
    tb_tape tape;
    require(tb_tape_build(&tape, arena, &source, &root, 1, &error) == TB_OK, "a graph is lowered");
    check_tape(&tape);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = strndup((const char *)data, size);
    require(text != NULL, "there is memory");
    tb_arena arena = {0};
    compile(&arena, text);
    tb_arena_free(&arena);
    free(text);
    return 0;
}

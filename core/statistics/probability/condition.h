/* Conditions: comparisons of expressions, joined by and, or and not. */
#pragma once

#include "system/system.h"

enum { TB_MAX_CLAUSES = 128 };

typedef enum { TB_ABOVE, TB_AT_LEAST, TB_BOTH, TB_EITHER } tb_clause_kind;

/* A comparison is of the tape's roots a and b; the others join two earlier clauses. Any `not` has
 * been pushed down into the comparisons. */
typedef struct {
    tb_clause_kind kind;
    uint32_t a, b;
} tb_clause;

/* What an input of a condition's tape stands for. */
typedef struct {
    enum { TB_OF_OUTPUT, TB_OF_VARIABLE, TB_OF_TIME } kind;
    size_t index;
} tb_operand;

typedef struct tb_condition {
    tb_tape tape;
    tb_operand *operands; /* [input of the tape] */
    tb_clause *clauses;   /* the last is the whole */
    uint32_t clause_count;
    bool linear; /* one comparison, linear in the outputs and free of other variables */
} tb_condition;

/* Compiles `text`, which may name the system's outputs and parameters. TB_INVALID names the column
 * of a fault. */
tb_status tb_condition_compile(tb_condition *condition, tb_arena *arena, const tb_system *system,
                               const tb_variables *variables, const char *text, tb_error *error);

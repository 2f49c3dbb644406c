#include "statistics/probability/condition.h"

#include "base/error.h"
#include "expr/parse.h"

#include <string.h>
#include <tensorbit/names.h>

enum { LONGEST = 4096, DEEPEST = 64 };

typedef struct {
    tb_condition *condition;
    const tb_system *system;
    const tb_variables *variables;
    tb_error *error;
    tb_graph graph;
    tb_binding *bindings; /* [symbol]: the outputs, the quantities, and t */
    tb_operand *operands;
    uint32_t operand_count;
    const char *text;
    size_t at;
    char *excerpt; /* one expression, after blanks that keep its columns */
    tb_clause clauses[TB_MAX_CLAUSES];
    uint32_t roots[2 * TB_MAX_CLAUSES];
    uint32_t root_count;
    unsigned depth;
} parser;

static bool in_name(char c)
{
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_';
}

static bool word_at(const char *text, size_t at, const char *word)
{
    const size_t length = strlen(word);
    return (at == 0 || !in_name(text[at - 1])) && strncmp(text + at, word, length) == 0 &&
           !in_name(text[at + length]);
}

static char peek(parser *p)
{
    p->at += strspn(p->text + p->at, " \t\r\n");
    return p->text[p->at];
}

static bool take_word(parser *p, const char *word)
{
    const bool found = peek(p) && word_at(p->text, p->at, word);
    p->at += found ? strlen(word) : 0;
    return found;
}

static size_t column_of(const parser *p, const char *name)
{
    size_t at = 0;
    while (p->excerpt[at] && !word_at(p->excerpt, at, name)) {
        at++;
    }
    return at + 1;
}

static tb_status unknown_name(const parser *p, const char *name)
{
    const tb_system *system = p->system;
    const size_t column = column_of(p, name);
    if (tb_index_find(&system->scope.by_name, name, strlen(name)) != TB_ABSENT) {
        return TB_FAIL(p->error, TB_INVALID,
                       "'%s' at column %zu is not one of the job's outputs. Add it to `outputs`.",
                       name, column);
    }
    const char *nearest = tb_nearest_name(name, system->output_names, system->output_count);
    nearest = nearest ? nearest : tb_nearest_name(name, system->scope.names, system->scope.count);
    if (nearest) {
        return TB_FAIL(p->error, TB_INVALID,
                       "No output or parameter is called '%s', at column %zu. Did you mean '%s'?",
                       name, column, nearest);
    }
    return TB_FAIL(p->error, TB_INVALID,
                   "No output or parameter is called '%s', at column %zu. Check the spelling, or "
                   "add it to `outputs`.",
                   name, column);
}

static tb_status use_symbol(parser *p, uint32_t *node, size_t symbol, tb_operand operand)
{
    if (p->bindings[symbol].slot == TB_ABSENT) {
        p->bindings[symbol].slot = p->operand_count;
        p->operands[p->operand_count++] = operand;
    }
    const tb_node added = {.kind = TB_NODE_SYMBOL, .a = (uint32_t)symbol};
    return tb_graph_add(&p->graph, node, added, p->error);
}

static tb_status resolve(void *user, uint32_t *node, const char *name, tb_error *error)
{
    parser *p = user;
    const tb_variables *variables = p->variables;
    const tb_system *system = p->system;
    for (size_t i = 0; i < system->output_count; i++) {
        if (strcmp(name, system->output_names[i]) == 0) {
            return use_symbol(p, node, i, (tb_operand){TB_OF_OUTPUT, i});
        }
    }
    const size_t q = tb_index_find(&system->scope.by_name, name, strlen(name));
    /* At an event each trajectory has a time of its own, which only an output gives. */
    if (q == system->quantities.count && !system->ode.has_event) {
        return use_symbol(p, node, system->output_count + q, (tb_operand){TB_OF_TIME, 0});
    }
    if (q < system->ode.states || q >= system->quantities.count) {
        return unknown_name(p, name);
    }
    for (size_t u = 0, v = 0; u < variables->inputs.uncertain_count; u++) {
        while (variables->quantity[v] != variables->inputs.uncertain[u]) {
            v++;
        }
        if (variables->quantity[v] == q) {
            return use_symbol(p, node, system->output_count + q, (tb_operand){TB_OF_VARIABLE, v});
        }
    }
    const tb_node value = {.kind = TB_NODE_NUMBER, .number = variables->inputs.mean[q]};
    return tb_graph_add(&p->graph, node, value, error);
}

static tb_status parse_expression(parser *p, uint32_t *root)
{
    size_t end = p->at;
    for (int depth = 0; !strchr("<>=!&|", p->text[end]); end++) {
        depth += (p->text[end] == '(') - (p->text[end] == ')');
        if (depth < 0 || word_at(p->text, end, "and") || word_at(p->text, end, "or")) {
            break;
        }
    }
    if (peek(p) && p->at == end) {
        return TB_FAIL(p->error, TB_INVALID,
                       "Expected an expression at column %zu. Compare two with <, <=, > or >=.",
                       end + 1);
    }
    memset(p->excerpt, ' ', p->at);
    memcpy(p->excerpt + p->at, p->text + p->at, end - p->at);
    p->excerpt[end] = '\0';
    p->at = end;
    *root = p->root_count++;
    return tb_parse(&p->graph, &p->roots[*root], p->excerpt, (tb_resolver){resolve, p}, p->error);
}

static uint32_t latest(const parser *p)
{
    return p->condition->clause_count - 1;
}

static tb_status emit(parser *p, tb_clause clause)
{
    if (p->condition->clause_count + 1 == TB_MAX_CLAUSES) {
        return TB_FAIL(p->error, TB_TOO_LARGE,
                       "The condition has more than %d comparisons. Use fewer.",
                       TB_MAX_CLAUSES / 2);
    }
    p->clauses[p->condition->clause_count++] = clause;
    return TB_OK;
}

static tb_status unexpected(parser *p, const char *wanted)
{
    const char c = peek(p);
    const char *remedy = c == '&' || c == '|' ? "Join comparisons with the words `and` and `or`."
                         : c == '=' || c == '!'
                             ? "Equality is not tested: write a range, such as "
                               "0.5 < n < 1.5, and negate with `not`."
                             : "Write a condition such as x > 1 and (y < 0 or y > 2).";
    return TB_FAIL(p->error, TB_INVALID, "Expected %s at column %zu. %s", wanted, p->at + 1,
                   remedy);
}

static tb_status parse_chain(parser *p, bool negated)
{
    uint32_t left = 0, right = 0;
    TB_TRY(parse_expression(p, &left));
    bool first = true;
    for (; peek(p) == '<' || peek(p) == '>'; first = false, left = right) {
        const bool rises = (p->text[p->at++] == '<') != negated, equal = p->text[p->at] == '=';
        p->at += equal;
        TB_TRY(parse_expression(p, &right));
        const uint32_t before = latest(p);
        TB_TRY(emit(p, (tb_clause){equal != negated ? TB_AT_LEAST : TB_ABOVE, rises ? right : left,
                                   rises ? left : right}));
        if (!first) {
            TB_TRY(emit(p, (tb_clause){negated ? TB_EITHER : TB_BOTH, before, latest(p)}));
        }
    }
    return first ? unexpected(p, "<, <=, > or >=") : TB_OK;
}

/* A bracket opens a condition, and not an expression, if it holds a comparison. */
static bool opens_condition(const char *text)
{
    for (int depth = 0; !strchr("<>=", *text); text++) {
        depth += (*text == '(') - (*text == ')');
        if (depth == 0) {
            return false;
        }
    }
    return *text != '\0';
}

static tb_status parse_list(parser *p, bool alternatives, bool negated);

static tb_status parse_item(parser *p, bool negated)
{
    while (take_word(p, "not")) {
        negated = !negated;
    }
    if (!opens_condition(p->text + p->at) || peek(p) != '(') {
        return parse_chain(p, negated);
    }
    if (++p->depth > DEEPEST) {
        return TB_FAIL(p->error, TB_TOO_LARGE,
                       "The condition nests more than %d deep at column %zu. Use fewer brackets.",
                       DEEPEST, p->at + 1);
    }
    p->at++;
    TB_TRY(parse_list(p, true, negated));
    if (peek(p) != ')') {
        return unexpected(p, "`and`, `or` or ')'");
    }
    p->at++;
    p->depth--;
    return TB_OK;
}

/* Items joined by `and`, or such lists joined by `or`. */
static tb_status parse_list(parser *p, bool alternatives, bool negated)
{
    for (bool first = true; first || take_word(p, alternatives ? "or" : "and"); first = false) {
        const uint32_t before = latest(p);
        TB_TRY(alternatives ? parse_list(p, false, negated) : parse_item(p, negated));
        if (!first) {
            const tb_clause_kind kind = alternatives != negated ? TB_EITHER : TB_BOTH;
            TB_TRY(emit(p, (tb_clause){kind, before, latest(p)}));
        }
    }
    return TB_OK;
}

/* degree[slot] is workspace: 0 for what is the same on every trajectory, 2 for anything curved. */
static bool is_linear(const tb_condition *condition, unsigned *degree)
{
    static const unsigned of_operand[] = {
        [TB_OF_OUTPUT] = 1, [TB_OF_VARIABLE] = 2, [TB_OF_TIME] = 0};
    const tb_tape *tape = &condition->tape;
    for (uint32_t s = 0; s < tape->slot_count; s++) {
        const tb_op *op = &tape->ops[s];
        unsigned found = s < tape->input_count ? of_operand[condition->operands[s].kind] : 0;
        for (uint32_t i = 0; s >= tape->input_count && i < op->count; i++) {
            const unsigned own = degree[tape->arguments[op->first + i].slot];
            if (op->kind == TB_OP_SUM) {
                found = own > found ? own : found;
            } else {
                found += op->kind == TB_OP_MULTIPLY ? own : 2 * own;
            }
        }
        degree[s] = found < 2 ? found : 2;
    }
    return condition->clause_count == 1 && degree[tape->roots[0].slot] < 2 &&
           degree[tape->roots[1].slot] < 2;
}

static tb_status compile(parser *p, tb_arena *arena, tb_arena *scratch)
{
    tb_condition *condition = p->condition;
    const size_t symbols = p->system->output_count + p->system->quantities.count + 1;
    p->graph.arena = scratch;
    p->bindings = TB_NEW(scratch, tb_binding, symbols);
    p->operands = TB_NEW(scratch, tb_operand, symbols);
    p->excerpt = TB_NEW(scratch, char, LONGEST + 1);
    if (!p->excerpt) {
        return TB_FAIL_MEMORY(p->error);
    }
    for (size_t s = 0; s < symbols; s++) {
        p->bindings[s].slot = TB_ABSENT;
    }
    TB_TRY(parse_list(p, true, false));
    if (peek(p) != '\0') {
        return unexpected(p, "`and`, `or` or the end");
    }
    const tb_tape_source source = {
        .graph = &p->graph, .bindings = p->bindings, .input_count = p->operand_count};
    TB_TRY(tb_tape_build(&condition->tape, arena, &source, p->roots, p->root_count, p->error));
    condition->operands =
        tb_arena_copy(arena, p->operands, p->operand_count, p->operand_count, sizeof(tb_operand));
    condition->clauses = tb_arena_copy(arena, p->clauses, condition->clause_count,
                                       condition->clause_count, sizeof(tb_clause));
    unsigned *degree = TB_NEW(scratch, unsigned, condition->tape.slot_count);
    if (!condition->clauses || !degree) {
        return TB_FAIL_MEMORY(p->error);
    }
    condition->linear = is_linear(condition, degree);
    return TB_OK;
}

tb_status tb_condition_compile(tb_condition *condition, tb_arena *arena, const tb_system *system,
                               const tb_variables *variables, const char *text, tb_error *error)
{
    if (!text) {
        return TB_FAIL(error, TB_INVALID, "Give a condition, such as x > 1.");
    }
    if (strlen(text) > LONGEST) {
        return TB_FAIL(error, TB_TOO_LARGE,
                       "The condition has over %d characters. Name its parts in `outputs`.",
                       LONGEST);
    }
    *condition = (tb_condition){0};
    parser p = {.condition = condition,
                .system = system,
                .variables = variables,
                .error = error,
                .text = text};
    tb_arena scratch = {0};
    const tb_status status = compile(&p, arena, &scratch);
    tb_arena_free(&scratch);
    return status;
}

#include "expr/parse.h"

#include "base/error.h"
#include "base/lines.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <tensorbit/names.h>

static const char *const function_names[] = {"sqrt", "exp",  "log",  "sin",  "cos",
                                             "tan",  "asin", "acos", "atan", "sinh",
                                             "cosh", "tanh", "erf",  "atan2"};
static const tb_node_kind function_kinds[] = {
    TB_NODE_SQRT, TB_NODE_EXP,  TB_NODE_LOG,  TB_NODE_SIN,  TB_NODE_COS,
    TB_NODE_TAN,  TB_NODE_ASIN, TB_NODE_ACOS, TB_NODE_ATAN, TB_NODE_SINH,
    TB_NODE_COSH, TB_NODE_TANH, TB_NODE_ERF,  TB_NODE_ATAN2};
enum { FUNCTIONS = sizeof function_kinds / sizeof *function_kinds };

typedef struct {
    tb_graph *graph;
    tb_resolver resolver;
    tb_error *error;
    const char *text, *at, *end;
    unsigned depth;
} parser;

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static bool starts_name(char c)
{
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
}

static size_t name_length(const char *text)
{
    size_t length = 0;
    while (starts_name(text[length]) || (length > 0 && is_digit(text[length]))) {
        length++;
    }
    return length;
}

static size_t find_function(const char *name)
{
    size_t i = 0;
    while (i < FUNCTIONS && strcmp(name, function_names[i]) != 0) {
        i++;
    }
    return i;
}

static size_t column(const parser *p, const char *at)
{
    return (size_t)(at - p->text) + 1;
}

static char peek(parser *p)
{
    p->at += strspn(p->at, " \t\r\n");
    return *p->at;
}

static bool take(parser *p, const char *token)
{
    const size_t length = strlen(token);
    if (peek(p) != token[0] || strncmp(p->at, token, length) != 0) {
        return false;
    }
    p->at += length;
    return true;
}

static const char *hint(const parser *p)
{
    const char c = *p->at;
    if (c == ',' && p->at > p->text && is_digit(p->at[-1]) && is_digit(p->at[1])) {
        return " Write decimals with a point, not a comma.";
    }
    if (starts_name(c) || is_digit(c) || c == '(') {
        return " Write a product with *.";
    }
    return (unsigned char)c >= 0x80U ? " Use plain ASCII names and operators." : "";
}

static tb_status unexpected(parser *p, const char *wanted)
{
    const char c = peek(p);
    char found[32] = "a special character";
    if (c == '\0') {
        snprintf(found, sizeof found, "the end");
    } else if (c > ' ' && c <= '~') {
        snprintf(found, sizeof found, "'%c'", c);
    }
    return TB_FAIL(p->error, TB_INVALID, "Expected %s at column %zu, but found %s.%s", wanted,
                   column(p, p->at), found, hint(p));
}

static tb_status emit(parser *p, uint32_t *node, tb_node_kind kind, uint32_t a, uint32_t b)
{
    return tb_graph_add(p->graph, node, (tb_node){.kind = kind, .a = a, .b = b}, p->error);
}

static tb_status parse_number(parser *p, uint32_t *node)
{
    tb_span rest = {p->at, p->end};
    tb_node number = {.kind = TB_NODE_NUMBER};
    if (!tb_take_decimal(&rest, "eE", &number.number)) {
        return TB_FAIL(p->error, TB_INVALID, "The number at column %zu has over %d digits.",
                       column(p, p->at), TB_MAX_DIGITS);
    }
    if (!isfinite(number.number)) {
        return TB_FAIL(p->error, TB_INVALID, "The number at column %zu is beyond 1.8e308.",
                       column(p, p->at));
    }
    p->at = rest.at;
    return tb_graph_add(p->graph, node, number, p->error);
}

static tb_status parse_sum(parser *p, uint32_t *node);

static tb_status unknown_function(parser *p, const char *name)
{
    const char *nearest =
        strcmp(name, "ln") == 0 ? "log" : tb_nearest_name(name, function_names, FUNCTIONS);
    if (nearest) {
        return TB_FAIL(p->error, TB_INVALID, "There is no function '%s'. Did you mean '%s'?", name,
                       nearest);
    }
    return TB_FAIL(p->error, TB_INVALID,
                   "There is no function '%s'. Write a product with *, or use one of: sqrt exp "
                   "log sin cos tan asin acos atan atan2 sinh cosh tanh erf.",
                   name);
}

static tb_status parse_arguments(parser *p, uint32_t *node, tb_node_kind kind)
{
    uint32_t a = 0;
    uint32_t b = 0;
    TB_TRY(parse_sum(p, &a));
    if (tb_node_arity(kind) == 2) {
        if (!take(p, ",")) {
            return unexpected(p, "',' and a second argument");
        }
        TB_TRY(parse_sum(p, &b));
    }
    return take(p, ")") ? emit(p, node, kind, a, b) : unexpected(p, "')'");
}

static tb_status parse_name(parser *p, uint32_t *node)
{
    const size_t length = name_length(p->at);
    if (length > TB_MAX_NAME) {
        return TB_FAIL(p->error, TB_INVALID, "The name at column %zu has over %d characters.",
                       column(p, p->at), TB_MAX_NAME);
    }
    char name[TB_MAX_NAME + 1] = {0};
    memcpy(name, p->at, length);
    p->at += length;

    const size_t function = find_function(name);
    if (take(p, "(")) {
        return function < FUNCTIONS ? parse_arguments(p, node, function_kinds[function])
                                    : unknown_function(p, name);
    }
    if (function < FUNCTIONS) {
        return TB_FAIL(p->error, TB_INVALID, "'%s' is a function: write %s(...).", name, name);
    }
    if (strcmp(name, "pi") == 0) {
        return emit(p, node, TB_NODE_PI, 0, 0);
    }
    return p->resolver.resolve(p->resolver.user, node, name, p->error);
}

static tb_status parse_primary(parser *p, uint32_t *node)
{
    const char c = peek(p);
    if (is_digit(c) || (c == '.' && is_digit(p->at[1]))) {
        return parse_number(p, node);
    }
    if (starts_name(c)) {
        return parse_name(p, node);
    }
    if (!take(p, "(")) {
        return unexpected(p, "a number, a name or '('");
    }
    TB_TRY(parse_sum(p, node));
    return take(p, ")") ? TB_OK : unexpected(p, "')'");
}

/* Signs and powers. Every recursion of the grammar passes through here. */
static tb_status parse_factor(parser *p, uint32_t *node)
{
    if (++p->depth > TB_MAX_NESTING) {
        return TB_FAIL(p->error, TB_TOO_LARGE,
                       "The expression nests more than %d deep at column %zu. Name its inner "
                       "parts in `define`.",
                       TB_MAX_NESTING, column(p, p->at));
    }
    if (take(p, "-")) {
        TB_TRY(parse_factor(p, node));
        TB_TRY(emit(p, node, TB_NODE_NEGATE, *node, 0));
    } else if (take(p, "+")) {
        TB_TRY(parse_factor(p, node));
    } else {
        TB_TRY(parse_primary(p, node));
        if (take(p, "^") || take(p, "**")) {
            uint32_t exponent = 0;
            TB_TRY(parse_factor(p, &exponent));
            TB_TRY(emit(p, node, TB_NODE_POWER, *node, exponent));
        }
    }
    p->depth--;
    return TB_OK;
}

static tb_status parse_product(parser *p, uint32_t *node)
{
    TB_TRY(parse_factor(p, node));
    while (peek(p) == '*' || *p->at == '/') {
        const tb_node_kind kind = *p->at++ == '*' ? TB_NODE_MULTIPLY : TB_NODE_DIVIDE;
        uint32_t right = 0;
        TB_TRY(parse_factor(p, &right));
        TB_TRY(emit(p, node, kind, *node, right));
    }
    return TB_OK;
}

static tb_status parse_sum(parser *p, uint32_t *node)
{
    TB_TRY(parse_product(p, node));
    while (peek(p) == '+' || *p->at == '-') {
        const tb_node_kind kind = *p->at++ == '+' ? TB_NODE_ADD : TB_NODE_SUBTRACT;
        uint32_t right = 0;
        TB_TRY(parse_product(p, &right));
        TB_TRY(emit(p, node, kind, *node, right));
    }
    return TB_OK;
}

tb_status tb_parse(tb_graph *graph, uint32_t *root, const char *text, tb_resolver resolver,
                   tb_error *error)
{
    if (!text) {
        return TB_FAIL(error, TB_INVALID, "An expression is needed here.");
    }
    parser p = {.graph = graph,
                .resolver = resolver,
                .error = error,
                .text = text,
                .at = text,
                .end = text + strlen(text)};
    TB_TRY(parse_sum(&p, root));
    return peek(&p) == '\0' ? TB_OK : unexpected(&p, "an operator or the end");
}

tb_status tb_check_name(const char *name, tb_error *error)
{
    const size_t length = name ? name_length(name) : 0;
    if (length == 0 || length > TB_MAX_NAME || name[length] != '\0') {
        return TB_FAIL(error, TB_INVALID,
                       "A name is 1 to %d ASCII letters, digits and underscores, and does not "
                       "start with a digit. '%s' is not one.",
                       TB_MAX_NAME, name ? name : "");
    }
    if (find_function(name) < FUNCTIONS || strcmp(name, "t") == 0 || strcmp(name, "pi") == 0) {
        return TB_FAIL(error, TB_INVALID,
                       "'%s' already has a meaning in expressions. Choose another name.", name);
    }
    return TB_OK;
}

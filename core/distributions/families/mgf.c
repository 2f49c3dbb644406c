#include "distributions/families/mgf.h"

#include "base/error.h"
#include "distributions/numerics/series.h"
#include "expr/parse.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define PLACE "/expression"
/* How far M(0) may be from 1 through rounded constants. */
#define MASS_TOLERANCE 1e-9

enum {
    LONGEST_TEXT = 16384,
    LEAST_DEGREE = 8, /* so that a job of low order also notices what is not an MGF */
    FIRST_SPARE_TERMS = 2,
    MOST_SPARE_TERMS = 128,
};

typedef struct tb_mgf {
    size_t variables;      /* of a joint function; 0 for one of s */
    mpfr_srcptr direction; /* [variable]: each is this times s */
    tb_graph graph;
    uint32_t root;
    tb_series *values; /* [node] */
    bool *varies;      /* [node]: whether it depends on s */
    tb_budget *budget;
    bool tolerant;
    int spare_terms; /* beyond those wanted, for 0/0 to use up */
} expansion;

static tb_status resolve_joint(expansion *work, uint32_t *node, const char *name, tb_error *error)
{
    char *end = NULL;
    const unsigned long number =
        name[0] == 's' && name[1] > '0' && name[1] <= '9' ? strtoul(name + 1, &end, 10) : 0;
    if (number == 0 || *end || number > work->variables) {
        return TB_FAIL(error, TB_INVALID,
                       "\"%s\" is unknown in this joint moment generating function. Write it with "
                       "numbers and s1 to s%zu, one for each name in \"on\".",
                       name, work->variables);
    }
    const tb_node symbol = {.kind = TB_NODE_SYMBOL, .number = (double)(number - 1)};
    return tb_graph_add(&work->graph, node, symbol, error);
}

static tb_status resolve(void *user, uint32_t *node, const char *name, tb_error *error)
{
    expansion *work = user;
    if (work->variables > 0) {
        return resolve_joint(work, node, name, error);
    }
    if (strcmp(name, "s") != 0) {
        return TB_FAIL(error, TB_INVALID,
                       "\"%s\" is unknown in a moment generating function. Write it with numbers "
                       "and the one variable s.",
                       name);
    }
    return tb_graph_add(&work->graph, node, (tb_node){.kind = TB_NODE_SYMBOL}, error);
}

static tb_status parse(expansion *work, const char *text, tb_error *error)
{
    if (!text) {
        return TB_REFUSE(error, PLACE, "Give the moment generating function, in terms of s.");
    }
    if (strlen(text) > LONGEST_TEXT) {
        return TB_REFUSE_SIZE(
            error, PLACE,
            "A moment generating function may have %d characters. Shorten it, or give its "
            "\"moments\".",
            LONGEST_TEXT);
    }
    tb_graph *graph = &work->graph;
    TB_TRY_AT(tb_parse(graph, &work->root, text, (tb_resolver){resolve, work}, error), error,
              PLACE);
    work->values = TB_NEW(graph->arena, tb_series, graph->count);
    work->varies = TB_NEW(graph->arena, bool, graph->count);
    if (!work->values || !work->varies) {
        return TB_FAIL_MEMORY(error);
    }
    for (uint32_t i = 0; i < graph->count; i++) {
        const tb_node node = graph->nodes[i];
        const unsigned arity = tb_node_arity(node.kind);
        work->varies[i] = node.kind == TB_NODE_SYMBOL || (arity > 0 && work->varies[node.a]) ||
                          (arity > 1 && work->varies[node.b]);
    }
    return TB_OK;
}

static tb_series evaluate_symbol(tb_series_context *context, const expansion *work, tb_node node)
{
    const tb_series x = tb_series_monomial(context, 1, 1);
    if (work->direction && !context->fault) {
        mpfr_set(x.terms, work->direction + (size_t)node.number, MPFR_RNDN);
    }
    return tb_series_trim(context, x);
}

static tb_series evaluate_node(tb_series_context *context, const expansion *work, tb_node node)
{
    const tb_series a = work->values[node.a], b = work->values[node.b];
    switch (node.kind) {
    case TB_NODE_NUMBER:
        return tb_series_monomial(context, node.number, 0);
    case TB_NODE_PI:
        return tb_series_pi(context);
    case TB_NODE_SYMBOL:
        return evaluate_symbol(context, work, node);
    case TB_NODE_ADD:
        return tb_series_add(context, a, b);
    case TB_NODE_SUBTRACT:
        return tb_series_subtract(context, a, b);
    case TB_NODE_MULTIPLY:
        return tb_series_multiply(context, a, b);
    case TB_NODE_DIVIDE:
        return tb_series_divide(context, a, b);
    case TB_NODE_ATAN2:
        return tb_series_atan2(context, a, b);
    case TB_NODE_POWER:
        if (work->varies[node.b]) {
            const tb_series logarithm = tb_series_function(context, TB_NODE_LOG, a);
            return tb_series_function(context, TB_NODE_EXP,
                                      tb_series_multiply(context, b, logarithm));
        }
        return tb_series_power(context, a, b);
    default:
        return tb_series_function(context, node.kind, a);
    }
}

/* The series of the whole expression, known through s^degree. */
static tb_series_fault evaluate(tb_series *series, expansion *work, tb_mpfr_arena *storage,
                                int degree)
{
    for (;; work->spare_terms *= 4) {
        tb_arena_free(&storage->arena);
        tb_series_context context = {.storage = storage,
                                     .budget = work->budget,
                                     .length = degree + 1 + work->spare_terms,
                                     .tolerant = work->tolerant};
        tb_series_start(&context);
        for (uint32_t i = 0; i < work->graph.count && !context.fault; i++) {
            work->values[i] = evaluate_node(&context, work, work->graph.nodes[i]);
        }
        *series = work->values[work->root];
        if (series->low < 0 && series->count > 0) {
            tb_series_fail(&context, TB_SERIES_POLE);
        } else if (series->low <= 0 && series->count <= degree) {
            tb_series_fail(&context, TB_SERIES_TOO_SHORT);
        }
        if (context.fault != TB_SERIES_TOO_SHORT || work->spare_terms >= MOST_SPARE_TERMS) {
            return context.fault;
        }
    }
}

static tb_status refuse(tb_series_fault fault, tb_error *error)
{
    static const char *const causes[] = {
        [TB_SERIES_TOO_SHORT] = "divides by something that is 0 for every s",
        [TB_SERIES_POLE] = "is infinite at s = 0, or takes a function of something that is",
        [TB_SERIES_BRANCH] = "has a branch point at s = 0, such as a root or a logarithm of 0",
        [TB_SERIES_NOT_REAL] = "is not a real number at s = 0",
        [TB_SERIES_OVERFLOW] = "holds a number or a power too extreme to work with",
    };
    if (fault == TB_SERIES_NO_MEMORY) {
        return TB_FAIL_MEMORY(error);
    }
    if (fault == TB_SERIES_OVER_BUDGET) {
        return TB_REFUSE_SIZE(
            error, PLACE,
            "Expanding the moment generating functions would take too long. Shorten them, lower "
            "\"order\" or \"moments\", or give the distribution by its \"moments\".");
    }
    return TB_REFUSE(error, PLACE,
                     "The expression %s. A moment generating function is E[exp(s*X)], and must "
                     "have a power series about s = 0.",
                     causes[fault]);
}

/* Fills `raw`, at its precision and degree, with the moments about the series' rate. */
static tb_status find_moments(tb_raw_moments *raw, expansion *work, tb_error *error)
{
    tb_series series;
    const tb_series_fault fault = evaluate(&series, work, &raw->storage, (int)raw->degree);
    if (fault) {
        return refuse(fault, error);
    }
    const double mass = series.low > 0 ? 0 : mpfr_get_d(series.terms, MPFR_RNDN);
    if (!(fabs(mass - 1) <= MASS_TOLERANCE)) {
        return TB_REFUSE(error, PLACE,
                         "The expression is %.12g at s = 0, where a moment generating function is "
                         "1. Check its constants, and write fractions out, as 1/3.",
                         mass);
    }
    raw->origin = series.rate;
    raw->moments = tb_mpfr_new(&raw->storage, raw->degree + 1);
    mpfr_ptr factor = tb_mpfr_new(&raw->storage, 1);
    if (!raw->moments || !factor) {
        return TB_FAIL_MEMORY(error);
    }
    mpfr_ui_div(factor, 1, series.terms, MPFR_RNDN);
    mpfr_set_ui(raw->moments, 1, MPFR_RNDN);
    for (unsigned k = 1; k <= raw->degree; k++) {
        mpfr_mul_ui(factor, factor, k, MPFR_RNDN);
        mpfr_mul(raw->moments + k, series.terms + k, factor, MPFR_RNDN);
    }
    return TB_OK;
}

/* |mean| / sigma about the origin or about 0, whichever is more. Overwrites the moments. */
static double offset_of(const tb_raw_moments *raw)
{
    mpfr_ptr scratch = raw->moments, mean = raw->moments + 1, spread = raw->moments + 2;
    mpfr_sqr(scratch, mean, MPFR_RNDN);
    mpfr_sub(spread, spread, scratch, MPFR_RNDN);
    tb_series_chop(spread, scratch);
    if (mpfr_sgn(spread) <= 0) {
        return 0;
    }
    mpfr_sqrt(spread, spread, MPFR_RNDN);
    mpfr_add(scratch, mean, raw->origin, MPFR_RNDN);
    mpfr_div(scratch, mpfr_cmpabs(scratch, mean) > 0 ? scratch : mean, spread, MPFR_RNDN);
    return fabs(mpfr_get_d(scratch, MPFR_RNDN));
}

static tb_status expand_parsed(tb_raw_moments *raw, expansion *work, unsigned degree,
                               tb_error *error)
{
    /* A short first pass settles how to read the constants, and the precision. */
    *raw =
        (tb_raw_moments){.storage.precision = tb_table_precision(0), .degree = 2, .place = PLACE};
    tb_error ignored;
    if (find_moments(raw, work, &ignored) != TB_OK) {
        work->tolerant = true;
        work->spare_terms = FIRST_SPARE_TERMS;
        TB_TRY(find_moments(raw, work, error));
    }
    raw->storage.precision = tb_table_precision(offset_of(raw));
    raw->degree = degree < LEAST_DEGREE ? LEAST_DEGREE : degree;

    tb_series_context factoring = {.storage = &raw->storage, .budget = work->budget};
    if (!tb_series_spend(&factoring, pow(raw->degree, 3) / 8)) {
        return refuse(factoring.fault, error);
    }
    return find_moments(raw, work, error);
}

static tb_status expand(tb_raw_moments *raw, const tb_law *law, unsigned degree, tb_budget *budget,
                        tb_error *error)
{
    tb_arena arena = {0};
    expansion work = {.graph.arena = &arena, .budget = budget, .spare_terms = FIRST_SPARE_TERMS};
    tb_status status = parse(&work, law->expression, error);
    if (status == TB_OK) {
        status = expand_parsed(raw, &work, degree, error);
    }
    tb_arena_free(&arena);
    return status;
}

bool tb_mgf_is_joint(const char *text)
{
    for (const char *c = text; c && *c; c++) {
        const bool starts_name = c == text || !(isalnum((unsigned char)c[-1]) || c[-1] == '_');
        if (starts_name && c[0] == 's' && isdigit((unsigned char)c[1])) {
            return true;
        }
    }
    return false;
}

tb_status tb_mgf_parse(tb_mgf **mgf, tb_arena *arena, const char *text, size_t variables,
                       tb_budget *budget, tb_error *error)
{
    *mgf = TB_NEW(arena, tb_mgf, 1);
    if (!*mgf) {
        return TB_FAIL_MEMORY(error);
    }
    **mgf = (tb_mgf){.variables = variables,
                     .graph.arena = arena,
                     .budget = budget,
                     .spare_terms = FIRST_SPARE_TERMS};
    return parse(*mgf, text, error);
}

tb_status tb_mgf_along(tb_raw_moments *raw, tb_mgf *mgf, mpfr_srcptr direction, tb_error *error)
{
    mgf->direction = direction;
    const tb_status status = find_moments(raw, mgf, error);
    if (status != TB_INVALID || mgf->tolerant) {
        return status;
    }
    mgf->tolerant = true;
    mgf->spare_terms = FIRST_SPARE_TERMS;
    return find_moments(raw, mgf, error);
}

char *tb_mgf_key_text(const tb_law *law)
{
    char *text = calloc(strlen(law->expression) + 1, 1);
    size_t used = 0;
    for (const char *c = law->expression; text && *c; c++) {
        if (!isspace((unsigned char)*c)) {
            text[used++] = *c;
        }
    }
    return text;
}

const tb_family_entry tb_mgf_family = {
    .info = {.name = "mgf", .fields = {{"expression", .range = TB_FIELD_OTHER}}},
    .expand = expand,
    .key_text = tb_mgf_key_text,
};

#include "job/syntax.h"

#include "base/text.h"
#include "result/scan.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#define BLANKS " \t\n"
#define NOT_FINITE "JSON has no NaN or infinity. Give a finite number, or leave the field out."
#define SMART_QUOTE "this is a typographic (smart) quote. Use the straight double quote \"."
#define COMMENT "JSON has no comments. Remove this one."
#define BY_PYTHON "JSON spells its constants true, false and null, in lower case."

/* What never starts a token of JSON, but often does in text that is meant as JSON. */
static const struct {
    const char *start, *cause;
} mistakes[] = {
    {"NaN", NOT_FINITE},
    {"Infinity", NOT_FINITE},
    {"Inf", NOT_FINITE},
    {"True", BY_PYTHON},
    {"False", BY_PYTHON},
    {"None", BY_PYTHON},
    {"//", COMMENT},
    {"/*", COMMENT},
    {"#", COMMENT},
    {"```", "this is a Markdown fence. Send only the JSON between the fences."},
    {"'", "JSON takes no single quotes. Use the double quote \"."},
    {u8"\u201C", SMART_QUOTE},
    {u8"\u201D", SMART_QUOTE},
    {u8"\u201E", SMART_QUOTE},
    {u8"\u2018", SMART_QUOTE},
    {u8"\u2019", SMART_QUOTE},
    {u8"\u2212", "this is a typographic minus sign. Use the hyphen -."},
    {u8"\u2013", "this is a dash. Use the hyphen - for a minus sign."},
    {u8"\u00A0", "this is a no-break space. Use an ordinary one."},
    {u8"\u200B", "this is an invisible zero-width space. Remove it."},
    {u8"\uFEFF", "this is an invisible byte-order mark. Remove it."},
    {"+", "a JSON number has no plus sign. Remove it."},
    {".", "a number needs a digit before its decimal point, as in 0.5."},
};

typedef struct {
    size_t depth, values;
    bool in_object[SYNTAX_MOST_DEPTH + 1]; /* by depth */
    const char *too_deep;
    const char *mistake, *cause; /* the first that was seen */
} lexical_scan;

static const char *past_token(const char *at)
{
    if (*at == '"') {
        return scan_past_string(at);
    }
    const bool is_word = isalnum((unsigned char)*at);
    for (at++; is_word && (isalnum((unsigned char)*at) || (*at && strchr("+-._", *at)));) {
        at++;
    }
    return at;
}

static const char *comma_mistake(const char *at, bool in_object)
{
    const char next = at[1 + strspn(at + 1, BLANKS)];
    if (next == ']' || next == '}') {
        return "a trailing comma comes before the closing bracket. Remove it.";
    }
    /* In a list, 1,5 is two numbers, but 0,05 cannot be. */
    const bool splits_number = isdigit((unsigned char)at[-1]) && isdigit((unsigned char)at[1]) &&
                               (in_object || (at[1] == '0' && isdigit((unsigned char)at[2])));
    return splits_number ? "this looks like a decimal comma. Write a decimal point, as in 0.5, and "
                           "no thousands separator."
                         : NULL;
}

static const char *token_mistake(const char *at, const char *end, const lexical_scan *seen)
{
    if (*at == ',') {
        return seen->depth > 0 ? comma_mistake(at, seen->in_object[seen->depth]) : NULL;
    }
    if (isdigit((unsigned char)*at) || strchr(BLANKS "\"[]{}:-", *at)) {
        return NULL;
    }
    const bool is_word = isalpha((unsigned char)*at);
    if (is_word && end[strspn(end, BLANKS)] == ':') {
        return "this field's name has no quotes. Put it in double quotes; a shell may have removed "
               "them.";
    }
    if (strncmp(at, "true", 4) == 0 || strncmp(at, "false", 5) == 0) {
        return NULL;
    }
    for (size_t i = 0; i < sizeof mistakes / sizeof *mistakes; i++) {
        const size_t size = strlen(mistakes[i].start);
        if (strncasecmp(at, mistakes[i].start, size) == 0 && (!is_word || at + size == end)) {
            return mistakes[i].cause;
        }
    }
    return NULL;
}

static lexical_scan scan_tokens(const char *text)
{
    lexical_scan seen = {0};
    for (const char *at = text, *end = NULL; *at && seen.values <= SYNTAX_MOST_VALUES; at = end) {
        end = past_token(at);
        if (!seen.cause) {
            seen.mistake = at > text && at[-1] == '-' ? at - 1 : at;
            seen.cause = token_mistake(at, end, &seen);
        }
        if (*at == '[' || *at == '{') {
            if (seen.depth == SYNTAX_MOST_DEPTH) {
                seen.too_deep = at;
                break;
            }
            seen.in_object[++seen.depth] = *at == '{';
            seen.values += SYNTAX_CONTAINER_VALUES;
        } else if (*at == ']' || *at == '}') {
            seen.depth -= seen.depth > 0;
        } else {
            seen.values += *at == '"' || isalnum((unsigned char)*at);
        }
    }
    return seen;
}

static const char *advice_for(enum json_error_code code)
{
    switch (code) {
    case json_error_duplicate_key:
        return "Give each field once.";
    case json_error_numeric_overflow:
        return "Keep numbers below 1.8e308 in size.";
    case json_error_premature_end_of_input:
        return "Send the whole text, with every bracket and quote closed.";
    case json_error_end_of_input_expected:
        return "Send one JSON value, with nothing after it.";
    default:
        return "Correct the text at or just before that place.";
    }
}

static void explain(const buffer *text, const lexical_scan *seen, const json_error_t *error,
                    fault *refusal)
{
    /* Most of jansson's failed allocations leave the error blank. */
    if (!error->text[0] || json_error_code(error) == json_error_out_of_memory) {
        fault_out_of_memory(refusal);
        return;
    }
    /* The position is just past the token at fault. */
    size_t offset = error->position > 0 ? (size_t)error->position : 0;
    offset = offset < text->size ? offset : text->size;
    if (seen->cause && (size_t)(seen->mistake - text->data) < offset) {
        text_refuse(refusal, "JSON", text->data, (size_t)(seen->mistake - text->data), "%s",
                    seen->cause);
        return;
    }
    while (offset > 0 && ((unsigned char)text->data[--offset] & 0xC0U) == 0x80U) {
    }
    const enum json_error_code code = json_error_code(error);
    if (code == json_error_null_character || code == json_error_null_byte_in_key) {
        text_refuse(refusal, "JSON", text->data, offset,
                    "the string that ends here holds \\u0000. Remove the NUL character.");
        return;
    }
    text_refuse(refusal, "JSON", text->data, offset, "%s. %s", error->text, advice_for(code));
}

json_t *syntax_parse(const buffer *text, size_t *values, fault *refusal)
{
    if (!text->data[strspn(text->data, BLANKS)]) {
        text_refuse(refusal, "JSON", text->data, 0, "it is empty. Send a JSON object.");
        return NULL;
    }
    const lexical_scan seen = scan_tokens(text->data);
    if (seen.too_deep) {
        text_refuse(refusal, "JSON", text->data, (size_t)(seen.too_deep - text->data),
                    "it is nested more than %d deep. Nest lists and objects less deeply.",
                    SYNTAX_MOST_DEPTH);
        return NULL;
    }
    *values += seen.values;
    if (*values > SYNTAX_MOST_VALUES) {
        fault_set(refusal, 422, tb_status_code(TB_TOO_LARGE), "",
                  "The JSON is over the limit of %d keys and values, where a list or an object "
                  "counts as %d. Send fewer.",
                  SYNTAX_MOST_VALUES, SYNTAX_CONTAINER_VALUES);
        return NULL;
    }
    const size_t flags = JSON_DECODE_ANY | JSON_DECODE_INT_AS_REAL | JSON_REJECT_DUPLICATES;
    json_error_t error = {0};
    json_t *value = json_loadb(text->data, text->size, flags, &error);
    if (!value) {
        explain(text, &seen, &error, refusal);
    }
    return value;
}

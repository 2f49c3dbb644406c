#include "base/lines.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool digit_at(const tb_span *text, const char *at)
{
    return at < text->end && *at >= '0' && *at <= '9';
}

static bool one_of(const tb_span *text, const char *at, const char *set)
{
    return at < text->end && *at != '\0' && strchr(set, *at) != NULL;
}

static long take_exponent(tb_span *text, const char *marks)
{
    if (!one_of(text, text->at, marks)) {
        return 0;
    }
    const char *digits = text->at + 1 + one_of(text, text->at + 1, "+-");
    if (!digit_at(text, digits)) {
        return 0;
    }
    const long sign = digits[-1] == '-' ? -1 : 1;
    long exponent = 0;
    for (text->at = digits; digit_at(text, text->at); text->at++) {
        exponent = exponent < 100000 ? 10 * exponent + (*text->at - '0') : exponent;
    }
    return sign * exponent;
}

/* The point is folded into the exponent, so that strtod reads the same in every locale. */
bool tb_take_decimal(tb_span *text, const char *marks, double *value)
{
    char digits[TB_MAX_DIGITS + 24];
    size_t count = 0;
    long exponent = 0;
    for (bool fraction = false;
         digit_at(text, text->at) || (!fraction && one_of(text, text->at, ".")); text->at++) {
        if (*text->at == '.') {
            fraction = true;
        } else if (count == TB_MAX_DIGITS) {
            return false;
        } else {
            digits[count++] = *text->at;
            exponent -= fraction;
        }
    }
    snprintf(digits + count, sizeof digits - count, "e%ld", exponent + take_exponent(text, marks));
    *value = strtod(digits, NULL);
    return count > 0;
}

bool tb_take_line(tb_span *text, tb_span *line)
{
    if (text->at >= text->end) {
        return false;
    }
    const char *end = memchr(text->at, '\n', (size_t)(text->end - text->at));
    *line = (tb_span){text->at, end ? end : text->end};
    text->at = end ? end + 1 : text->end;
    while (line->at < line->end && one_of(line, line->end - 1, " \t\r")) {
        line->end--;
    }
    while (one_of(line, line->at, " \t")) {
        line->at++;
    }
    return true;
}

tb_span tb_take_word(tb_span *line)
{
    static const char gaps[] = " \t,;\"";
    while (one_of(line, line->at, gaps)) {
        line->at++;
    }
    tb_span word = {line->at, NULL};
    while (line->at < line->end && !one_of(line, line->at, gaps)) {
        line->at++;
    }
    word.end = line->at;
    return word;
}

bool tb_take_number(tb_span *line, double *value)
{
    tb_span word = tb_take_word(line);
    const double sign = one_of(&word, word.at, "-") ? -1 : 1;
    word.at += one_of(&word, word.at, "+-");
    if (!tb_take_decimal(&word, "eEdD", value)) {
        return false;
    }
    *value *= sign;
    return word.at == word.end && isfinite(*value);
}

bool tb_span_is(tb_span text, const char *word)
{
    for (; text.at < text.end && *word; text.at++, word++) {
        if ((*text.at >= 'A' && *text.at <= 'Z' ? *text.at - 'A' + 'a' : *text.at) != *word) {
            return false;
        }
    }
    return text.at == text.end && !*word;
}

#include "result/scan.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SHORT_VALUE = 4 }; /* bytes, as in null */

const char *scan_past_string(const char *string)
{
    const char *at = string + 1;
    while (*at && *at != '"') {
        at += at[0] == '\\' && at[1] ? 2 : 1;
    }
    return *at ? at + 1 : at;
}

/* The comma or bracket that follows a value, or the NUL. */
static const char *past_value(const char *at)
{
    static const bool is_mark[UCHAR_MAX + 1] = {
        [0] = 1, ['"'] = 1, [','] = 1, ['['] = 1, [']'] = 1, ['{'] = 1, ['}'] = 1};
    for (size_t depth = 0;;) {
        /* strcspn is the faster over a run of long numbers, but slow to start. */
        for (size_t passed = 0; !is_mark[(unsigned char)*at]; passed++) {
            at += passed < SHORT_VALUE ? 1 : strcspn(at, depth > 0 ? "\"[]{}" : "\"[]{},");
        }
        const bool closes = *at == ']' || *at == '}';
        if (!*at || (depth == 0 && (closes || *at == ','))) {
            return at;
        }
        depth += *at == '[' || *at == '{';
        depth -= closes;
        at = *at == '"' ? scan_past_string(at) : at + 1;
    }
}

static const char *after(const char *at, char mark)
{
    return at && *at == mark && at[1] && at[1] != ']' && at[1] != '}' ? at + 1 : NULL;
}

const char *scan_first(const char *list)
{
    return after(list, list && *list == '{' ? '{' : '[');
}

const char *scan_next(const char *item)
{
    return after(item ? past_value(item) : NULL, ',');
}

size_t scan_count(const char *list)
{
    size_t count = 0;
    for (const char *item = scan_first(list); item; item = scan_next(item)) {
        count++;
    }
    return count;
}

const char *scan_member_value(const char *member)
{
    return after(member ? scan_past_string(member) : NULL, ':');
}

bool scan_has_key(const char *member, const char *key)
{
    for (member++; *key && *member == *key; key++) {
        member++;
    }
    return !*key && *member == '"';
}

const char *scan_field(const char *object, const char *key)
{
    const char *member = scan_first(object);
    while (member && !scan_has_key(member, key)) {
        member = scan_next(member);
    }
    return scan_member_value(member);
}

double scan_number(const char *value)
{
    const bool is_number = value && (*value == '-' || (*value >= '0' && *value <= '9'));
    return is_number ? strtod(value, NULL) : NAN;
}

void scan_numbers(double *values, const char *item, size_t count)
{
    for (size_t i = 0; i < count; i++, item = scan_next(item)) {
        values[i] = scan_number(item);
    }
}

void scan_rows(double *values, const char *list, size_t rows, size_t columns)
{
    const char *row = scan_first(list);
    for (size_t i = 0; i < rows; i++, row = scan_next(row)) {
        scan_numbers(values + i * columns, scan_first(row), columns);
    }
}

uint64_t scan_whole(const char *value)
{
    return value ? strtoull(value, NULL, 10) : 0;
}

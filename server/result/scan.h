/* Finds values in compact JSON that this program wrote, up to a NUL. It allocates nothing, where a
 * parsed tree would take twice the size of a result. A value is known by its first character, and
 * NULL is one that is absent. Damaged text gives absent values. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* These walk the items of a list, or the members of an object. As a string, a member is its key. */
const char *scan_first(const char *list);
const char *scan_next(const char *item);
size_t scan_count(const char *list);

const char *scan_member_value(const char *member);
/* A key must need no escapes. */
bool scan_has_key(const char *member, const char *key);
const char *scan_field(const char *object, const char *key);

/* Just after a string's closing quote. */
const char *scan_past_string(const char *string);
/* NaN for any other value, such as null. */
double scan_number(const char *value);
/* The same, of `count` items of a list from `item` on. */
void scan_numbers(double *values, const char *item, size_t count);
void scan_rows(double *values, const char *list, size_t rows, size_t columns);
/* Of a count; 0 for what is no number. */
uint64_t scan_whole(const char *value);

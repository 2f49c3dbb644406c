/* A distribution that is being stored acts on no names yet, so its fields must say how many. */
#include "job/read.h"

#include <ctype.h>
#include <stdlib.h>

/* A higher s-number is left for the library to refuse as an unknown name. */
enum { MOST_JOINT_ARGUMENTS = 1000 };

static size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

static bool is_name_letter(char letter)
{
    return isalnum((unsigned char)letter) || letter == '_';
}

/* The highest n among the names s1, s2, ... */
static size_t highest_argument(const char *expression)
{
    size_t highest = 0;
    for (const char *at = expression; at && *at; at++) {
        const bool starts_name = at == expression || !is_name_letter(at[-1]);
        if (starts_name && at[0] == 's' && isdigit((unsigned char)at[1])) {
            const size_t number = strtoul(at + 1, NULL, 10);
            highest = number <= MOST_JOINT_ARGUMENTS ? larger(highest, number) : highest;
        }
    }
    return highest;
}

size_t distribution_dimension(const cursor *at)
{
    const cursor covariance = cursor_field(at, "covariance");
    const cursor components = cursor_field(at, "components");
    const json_t *first_row = json_array_get(cursor_field(at, "values").value, 0);
    const char *expression = json_string_value(cursor_field(at, "expression").value);
    size_t dimension = larger(covariance_dimension(&covariance),
                              larger(json_array_size(first_row), highest_argument(expression)));
    const size_t count = json_is_object(components.value) ? 1 : json_array_size(components.value);
    for (size_t i = 0; i < count; i++) {
        const cursor component = cursor_item(&components, i);
        dimension = larger(dimension, distribution_dimension(&component));
    }
    return dimension;
}

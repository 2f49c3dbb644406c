#include "job/read.h"

typedef enum { FULL_ROWS, TRIANGLE_ROWS, FLAT_TRIANGLE } form;

static size_t row_length(form shape, size_t row, size_t dimension)
{
    return shape == FULL_ROWS ? dimension : row + 1;
}

static bool check_shape(const cursor *at, form shape, size_t count, size_t dimension)
{
    const size_t triangle = dimension * (dimension + 1) / 2;
    if (count != (shape == FLAT_TRIANGLE ? triangle : dimension)) {
        return cursor_refuse(at,
                             "The covariance does not fit %zu quantities. Give %zu rows, or "
                             "the %zu numbers of the lower triangle by rows, not %zu %s.",
                             dimension, dimension, triangle, count,
                             shape == FLAT_TRIANGLE ? "numbers" : "rows");
    }
    for (size_t i = 0; shape != FLAT_TRIANGLE && i < dimension; i++) {
        const cursor row = cursor_item(at, i);
        size_t length = 0;
        if (!cursor_list(&row, "a list of numbers", &length)) {
            return false;
        }
        if (length != row_length(shape, i, dimension)) {
            return cursor_refuse(&row, "This row of the %s needs a length of %zu, not %zu.",
                                 shape == FULL_ROWS ? "matrix" : "lower triangle",
                                 row_length(shape, i, dimension), length);
        }
    }
    return true;
}

static bool read_row(const cursor *at, form shape, size_t i, size_t dimension, double *matrix)
{
    const cursor row = cursor_item(at, i);
    for (size_t j = 0; j < row_length(shape, i, dimension); j++) {
        const cursor entry =
            shape == FLAT_TRIANGLE ? cursor_entry(at, i * (i + 1) / 2 + j) : cursor_item(&row, j);
        if (!cursor_number(&entry, &matrix[i * dimension + j])) {
            return false;
        }
        if (shape != FULL_ROWS) {
            matrix[j * dimension + i] = matrix[i * dimension + j];
        }
    }
    return true;
}

static form form_of(const json_t *value)
{
    const json_t *first = json_array_get(value, 0);
    const size_t count = json_array_size(value);
    const size_t last_length = json_array_size(json_array_get(value, count - 1));
    /* MATLAB writes the first row of a triangle as a bare number. */
    if (json_array_size(first) > 1) {
        return FULL_ROWS;
    }
    return last_length > 1 ? TRIANGLE_ROWS : FLAT_TRIANGLE;
}

size_t covariance_dimension(const cursor *at)
{
    const size_t count = json_array_size(at->value);
    if (form_of(at->value) != FLAT_TRIANGLE) {
        return count;
    }
    size_t dimension = 1;
    while (dimension * (dimension + 1) / 2 < count) {
        dimension++;
    }
    return dimension;
}

bool read_covariance(const cursor *at, size_t dimension, const double **matrix)
{
    size_t count = 0;
    if (!cursor_list(at, "a matrix, or its lower triangle by rows", &count)) {
        return false;
    }
    const form shape = form_of(at->value);
    /* Once the shape is right, the matrix is no larger than the request allows. */
    if (!check_shape(at, shape, count, dimension)) {
        return false;
    }
    double *entries = cursor_allocate(at, dimension * dimension, sizeof *entries);
    for (size_t i = 0; entries && i < dimension; i++) {
        if (!read_row(at, shape, i, dimension, entries)) {
            return false;
        }
    }
    *matrix = entries;
    return entries != NULL;
}

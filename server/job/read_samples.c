#include "job/read.h"

static bool check_rows(const cursor *at, size_t rows, size_t dimension)
{
    for (size_t i = 0; i < rows; i++) {
        const cursor row = cursor_item(at, i);
        size_t length = 0;
        if (!cursor_list(&row, "a list of numbers", &length)) {
            return false;
        }
        if (length != dimension) {
            return cursor_refuse(&row,
                                 "Each sample is a row with one number for each name in \"on\": "
                                 "%zu, not %zu.",
                                 dimension, length);
        }
    }
    return true;
}

static bool read_rows(const cursor *at, size_t rows, size_t dimension, tb_law *law)
{
    double *values = cursor_allocate(at, rows, dimension * sizeof *values);
    for (size_t i = 0; values && i < rows; i++) {
        const cursor row = cursor_item(at, i);
        for (size_t j = 0; j < dimension; j++) {
            const cursor entry = cursor_item(&row, j);
            if (!cursor_number(&entry, &values[i * dimension + j])) {
                return false;
            }
        }
    }
    law->values = values;
    law->value_count = rows * dimension;
    return values != NULL;
}

static bool read_weights(const cursor *at, size_t rows, tb_law *law)
{
    size_t count = 0;
    return cursor_numbers(at, &law->weights, &count) &&
           (count == rows ||
            cursor_refuse(at, "Give one weight for each sample: %zu, not %zu.", rows, count));
}

bool read_samples(const cursor *at, const distribution_setting *setting, tb_law *law)
{
    const cursor values = cursor_field(at, "values");
    const cursor weights = cursor_field(at, "weights");
    size_t rows = 0;
    if (!cursor_list(&values, "a list with a row for each sample", &rows)) {
        return false;
    }
    if (rows == 0) {
        return cursor_refuse(&values, "There are no samples. Give at least one row.");
    }
    /* Once the shape is right, the matrix is no larger than the request allows. */
    return check_rows(&values, rows, setting->dimension) &&
           read_rows(&values, rows, setting->dimension, law) &&
           (!weights.value || read_weights(&weights, rows, law));
}

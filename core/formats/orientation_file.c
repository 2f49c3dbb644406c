/* Reads an IERS finals2000A file. */
#include "astro/frames/earth_frames.h"
#include "base/error.h"
#include "base/lines.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    SHORTEST_ROW = 68,         /* the last column of UT1 */
    LAST_DAY = 100000,         /* MJD: the column holds five digits */
    LARGEST_VALUE = 5,         /* s or arcseconds; real ones are under 1 */
    LARGEST_CORRECTION = 1000, /* milliarcseconds; lets the 1980 theory's pass, to be named */
    LARGEST_MEAN_CORRECTION = 5,
};

/* Columns `first` to `last`, counted from 1, as the IERS describes them. */
static tb_span columns(tb_span row, size_t first, size_t last)
{
    const size_t length = (size_t)(row.end - row.at);
    return (tb_span){row.at + (first <= length ? first - 1 : length),
                     row.at + (last < length ? last : length)};
}

static bool is_blank(tb_span text)
{
    const tb_span word = tb_take_word(&text);
    return word.at == word.end;
}

static bool read_field(tb_span row, size_t first, size_t last, double limit, double *value)
{
    tb_span field = columns(row, first, last);
    return (size_t)(row.end - row.at) >= last && tb_take_number(&field, value) && is_blank(field) &&
           fabs(*value) <= limit;
}

/* Bulletin A's values. Predictions of the nutation end before the others. */
static bool read_values(tb_span row, double *values)
{
    const bool has_nutation = !is_blank(columns(row, 98, 125));
    return read_field(row, 19, 27, LARGEST_VALUE, &values[TB_POLE_X]) &&
           read_field(row, 38, 46, LARGEST_VALUE, &values[TB_POLE_Y]) &&
           read_field(row, 59, 68, LARGEST_VALUE, &values[TB_UT1]) &&
           (!has_nutation || (read_field(row, 98, 106, LARGEST_CORRECTION, &values[TB_POLE_DX]) &&
                              read_field(row, 117, 125, LARGEST_CORRECTION, &values[TB_POLE_DY])));
}

static tb_status read_rows(tb_orientation *table, tb_span text, tb_error *error)
{
    double nutation = 0;
    tb_span row;
    const char *margin = text.at;
    for (size_t number = 1; tb_take_line(&text, &row); number++, margin = text.at) {
        double day = 0;
        double values[TB_ORIENTATION_VALUES] = {0};
        if (row.at == row.end) {
            continue;
        }
        row.at = margin;
        const bool dated = read_field(row, 8, 15, LAST_DAY, &day) && day == floor(day);
        if (dated && is_blank(columns(row, 16, SIZE_MAX))) {
            continue;
        }
        if (!dated || !read_values(row, values)) {
            return TB_FAIL(error, TB_INVALID,
                           "Line %zu is not a row of an IERS finals2000A file, whose columns are "
                           "fixed. Use the file as it is published.",
                           number);
        }
        table->first_day = table->count == 0 ? day : table->first_day;
        if (day != table->first_day + (double)table->count) {
            return TB_FAIL(error, TB_INVALID,
                           "Line %zu is for MJD %.0f, where %.0f should follow. The days must run "
                           "on without a gap.",
                           number, day, table->first_day + (double)table->count);
        }
        nutation += fabs(values[TB_POLE_DX]);
        memcpy(table->days[table->count++], values, sizeof values);
    }
    if (table->count < 2) {
        return TB_FAIL(error, TB_INVALID,
                       "The file has values for under two days. Use an IERS finals2000A file.");
    }
    /* The file for the 1980 theory has the same layout, with corrections a hundred times larger. */
    if (nutation > LARGEST_MEAN_CORRECTION * (double)table->count) {
        return TB_FAIL(error, TB_INVALID,
                       "The nutation corrections are those of the IAU 1980 theory, as in "
                       "finals.all. Use finals2000A.all.");
    }
    return TB_OK;
}

tb_status tb_orientation_parse(tb_orientation **table, const char *text, size_t size,
                               tb_error *error)
{
    *table = calloc(1, sizeof **table + (size / SHORTEST_ROW + 1) * sizeof(*table)->days[0]);
    const tb_status status =
        *table ? read_rows(*table, (tb_span){text, text + size}, error) : TB_FAIL_MEMORY(error);
    if (status != TB_OK) {
        free(*table);
        *table = NULL;
    }
    return status;
}

void tb_orientation_free(tb_orientation *table)
{
    free(table);
}

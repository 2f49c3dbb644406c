#include "astro/frames/earth_orientation.h"

#include "astro/time/leap_seconds.h"
#include "base/error.h"
#include "base/lines.h"
#include "base/numeric.h"

#include <erfa.h>
#include <erfam.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { UT1, POLE_X, POLE_Y, POLE_DX, POLE_DY, VALUES, SHORTEST_ROW = 68 };
static const double held_days = 100; /* beyond which UT1 = UTC is the better guess */

struct tb_orientation {
    double first_day;
    size_t count;
    double days[][VALUES];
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
    return read_field(row, 19, 27, 5, &values[POLE_X]) &&
           read_field(row, 38, 46, 5, &values[POLE_Y]) &&
           read_field(row, 59, 68, 5, &values[UT1]) &&
           (!has_nutation || (read_field(row, 98, 106, 1e3, &values[POLE_DX]) &&
                              read_field(row, 117, 125, 1e3, &values[POLE_DY])));
}

static tb_status read_rows(tb_orientation *table, tb_span text, tb_error *error)
{
    double nutation = 0;
    tb_span row;
    const char *margin = text.at;
    for (size_t number = 1; tb_take_line(&text, &row); number++, margin = text.at) {
        double day = 0;
        double values[VALUES] = {0};
        if (row.at == row.end) {
            continue;
        }
        row.at = margin;
        const bool dated = read_field(row, 8, 15, 1e5, &day) && day == floor(day);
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
        nutation += fabs(values[POLE_DX]);
        memcpy(table->days[table->count++], values, sizeof values);
    }
    if (table->count < 2) {
        return TB_FAIL(error, TB_INVALID,
                       "The file has values for under two days. Use an IERS finals2000A file.");
    }
    /* The file for the 1980 theory has the same layout, with corrections a hundred times larger. */
    if (nutation > 5 * (double)table->count) {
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

/* As a Modified Julian Date in UTC, to within a second. */
static double day_at(const tb_orbit *orbit, double t)
{
    const double day = orbit->epoch.day - ERFA_DJM0 + orbit->epoch.fraction;
    return day + (t - tb_leap_offset(orbit->leap_seconds, day)) / ERFA_DAYSEC;
}

static double days_outside(const tb_orientation *table, double day)
{
    return table ? tb_max(tb_max(table->first_day - day,
                                 day - table->first_day - (double)(table->count - 1)),
                          0)
                 : INFINITY;
}

tb_earth_state tb_earth_state_at(const tb_orbit *orbit, double t)
{
    const tb_orientation *table = orbit->orientation;
    if (days_outside(table, day_at(orbit, 0)) > held_days) {
        return (tb_earth_state){.ut1_less_tai =
                                    -tb_leap_offset(orbit->leap_seconds, day_at(orbit, 0) + 1e-9)};
    }
    const double place =
        tb_clamp(day_at(orbit, t) - table->first_day, 0, (double)(table->count - 1));
    const size_t before = (size_t)tb_min(place, (double)(table->count - 2));
    double sum[VALUES] = {0};
    for (size_t k = before; k <= before + 1; k++) {
        const double weight = 1 - fabs(place - (double)k);
        for (int v = 0; v < VALUES; v++) {
            sum[v] += weight * table->days[k][v];
        }
        sum[UT1] -= weight * tb_leap_offset(orbit->leap_seconds, table->first_day + (double)k);
    }
    return (tb_earth_state){sum[UT1],
                            sum[POLE_X] * ERFA_DAS2R,
                            sum[POLE_Y] * ERFA_DAS2R,
                            sum[POLE_DX] * ERFA_DMAS2R,
                            sum[POLE_DY] * ERFA_DMAS2R,
                            true};
}

bool tb_orientation_warning(tb_warning *warning, const tb_orbit *orbit, double from, double to)
{
    const tb_orientation *table = orbit->orientation;
    const double outside =
        tb_max(days_outside(table, day_at(orbit, from)), days_outside(table, day_at(orbit, to)));
    *warning = (tb_warning){.code = "default_data"};
    if (!table) {
        snprintf(warning->detail, sizeof warning->detail,
                 "With no `orientation` file, UT1 is taken as UTC and there is no polar motion, "
                 "which can turn the Earth by 400 m at the equator. Upload an IERS finals2000A "
                 "file and name it.");
    } else {
        snprintf(warning->detail, sizeof warning->detail,
                 "The span goes %.1f days outside the `orientation` file, which covers MJD %.0f to "
                 "%.0f. There, %s. Use a file that covers it.",
                 outside, table->first_day, table->first_day + (double)(table->count - 1),
                 tb_earth_state_at(orbit, 0).measured
                     ? "its nearest values are held"
                     : "UT1 is taken as UTC, with no polar motion");
    }
    return outside > 1e-4;
}

/* Reads the IERS's Leap_Second.dat and the IETF's leap-seconds.list. */
#include "astro/time/leap_seconds.h"
#include "base/error.h"
#include "base/lines.h"

#include <erfa.h>
#include <erfam.h>
#include <math.h>
#include <stdlib.h>

enum { NTP_ORIGIN = 15020 }; /* MJD of 1900-01-01 */

static bool is_date_of(double day, const double *day_month_year)
{
    int year = 0;
    int month = 0;
    int date = 0;
    double fraction = 0;
    return eraJd2cal(ERFA_DJM0, day, &year, &month, &date, &fraction) == 0 &&
           date == day_month_year[0] && month == day_month_year[1] && year == day_month_year[2];
}

/* "MJD day month year offset", or "seconds since 1900, offset". */
static bool read_row(tb_span line, double *day, double *offset)
{
    double numbers[5];
    size_t count = 0;
    while (count < 5 && tb_take_number(&line, &numbers[count])) {
        count++;
    }
    if (count != 5 && count != 2) {
        return false;
    }
    *day = count == 5 ? numbers[0] : numbers[0] / ERFA_DAYSEC + NTP_ORIGIN;
    *offset = numbers[count - 1];
    return (count == 2 || is_date_of(*day, numbers + 1)) && *day == floor(*day) &&
           *offset == floor(*offset);
}

static tb_status read_rows(tb_leap_seconds *table, tb_span text, tb_error *error)
{
    tb_span line;
    for (size_t number = 1; tb_take_line(&text, &line); number++) {
        const size_t i = table->count;
        if (line.at == line.end || *line.at == '#') {
            continue;
        }
        if (i == TB_MOST_LEAPS || !read_row(line, &table->day[i], &table->offset[i])) {
            return TB_FAIL(error, TB_INVALID,
                           "Line %zu is not a leap second. Use the IERS's Leap_Second.dat or the "
                           "IETF's leap-seconds.list.",
                           number);
        }
        const bool follows =
            i == 0 ? table->day[0] == TB_FIRST_UTC_DAY && table->offset[0] == TB_FIRST_LEAP_OFFSET
                   : table->day[i] > table->day[i - 1] &&
                         fabs(table->offset[i] - table->offset[i - 1]) == 1;
        if (!follows) {
            return TB_FAIL(error, TB_INVALID,
                           "Line %zu is out of sequence: the table starts in 1972 at 10 s, and "
                           "moves by one second a row. Use the whole file.",
                           number);
        }
        table->count++;
    }
    return table->count >= TB_KNOWN_LEAPS
               ? TB_OK
               : TB_FAIL(error, TB_INVALID,
                         "The table has %zu rows, but there were %d by 2017. "
                         "Use a whole and current file.",
                         table->count, TB_KNOWN_LEAPS);
}

tb_status tb_leap_seconds_parse(tb_leap_seconds **table, const char *text, size_t size,
                                tb_error *error)
{
    *table = calloc(1, sizeof **table);
    const tb_status status =
        *table ? read_rows(*table, (tb_span){text, text + size}, error) : TB_FAIL_MEMORY(error);
    if (status != TB_OK) {
        free(*table);
        *table = NULL;
    }
    return status;
}

void tb_leap_seconds_free(tb_leap_seconds *table)
{
    free(table);
}

#include "astro/time/leap_seconds.h"

#include "base/error.h"
#include "base/lines.h"

#include <erfa.h>
#include <erfam.h>
#include <math.h>
#include <stdlib.h>

enum { MOST_LEAPS = 256, FIRST_OFFSET = 10, NTP_ORIGIN = 15020 };

struct tb_leap_seconds {
    size_t count;
    double day[MOST_LEAPS]; /* from which offset[i] holds */
    double offset[MOST_LEAPS];
};

/* IERS Bulletin C. ERFA's own table is a mutable global, which problems could not differ in. */
static const double built_in_days[] = {41317, 41499, 41683, 42048, 42413, 42778, 43144,
                                       43509, 43874, 44239, 44786, 45151, 45516, 46247,
                                       47161, 47892, 48257, 48804, 49169, 49534, 50083,
                                       50630, 51179, 53736, 54832, 56109, 57204, 57754};

double tb_leap_offset(const tb_leap_seconds *table, double day)
{
    const double *days = table ? table->day : built_in_days;
    size_t i = (table ? table->count : sizeof built_in_days / sizeof *built_in_days) - 1;
    while (i > 0 && days[i] > day) {
        i--;
    }
    return table ? table->offset[i] : FIRST_OFFSET + (double)i;
}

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
    *day = count == 5 ? numbers[0] : numbers[0] / 86400 + NTP_ORIGIN;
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
        if (i == MOST_LEAPS || !read_row(line, &table->day[i], &table->offset[i])) {
            return TB_FAIL(error, TB_INVALID,
                           "Line %zu is not a leap second. Use the IERS's Leap_Second.dat or the "
                           "IETF's leap-seconds.list.",
                           number);
        }
        const bool follows =
            i == 0 ? table->day[0] == TB_FIRST_UTC_DAY && table->offset[0] == FIRST_OFFSET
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
    const size_t known = sizeof built_in_days / sizeof *built_in_days;
    return table->count >= known ? TB_OK
                                 : TB_FAIL(error, TB_INVALID,
                                           "The table has %zu rows, but there were %zu by 2017. "
                                           "Use a whole and current file.",
                                           table->count, known);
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

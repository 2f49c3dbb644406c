#include <tensorbit/epoch.h>

#include "astro/time/leap_seconds.h"
#include "base/error.h"
#include "base/lines.h"

#include <erfa.h>
#include <erfam.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static const char *const scale_names[][2] = {
    {"UTC", "utc"}, {"TAI", "tai"}, {"TT", "tt"}, {"TDB", "tdb"}, {"GPS", "gps"}};
static const double gps_behind_tai = 19; /* s: TAI less UTC when GPS time began, in 1980 */
static const double last_day = 4e6; /* MJD, past the year 9999; keeps ERFA's integers in range */

const char *tb_time_scale_name(tb_time_scale scale)
{
    return scale <= TB_GPS ? scale_names[scale][0] : "unknown";
}

static bool find_scale(tb_time_scale *scale, tb_span name)
{
    for (tb_time_scale s = TB_UTC; s <= TB_GPS; s++) {
        if (tb_span_is(name, scale_names[s][1])) {
            *scale = s;
            return true;
        }
    }
    return false;
}

bool tb_time_scale_find(tb_time_scale *scale, const char *name)
{
    return find_scale(scale, (tb_span){name, name + strlen(name)});
}

tb_epoch tb_epoch_after(tb_epoch epoch, double seconds)
{
    const double days = floor(seconds / ERFA_DAYSEC);
    return (tb_epoch){epoch.day + days,
                      epoch.fraction + (seconds - days * ERFA_DAYSEC) / ERFA_DAYSEC};
}

double tb_epoch_since(tb_epoch epoch, tb_epoch origin)
{
    /* To the nanosecond, so that dates a whole second apart give a whole number. */
    return (epoch.day - origin.day) * ERFA_DAYSEC +
           round((epoch.fraction - origin.fraction) * ERFA_DAYSEC * 1e9) / 1e9;
}

/* TAI less the scale, on that day of it, `seconds` in. */
static double tai_ahead(tb_time_scale scale, double day, double seconds,
                        const tb_leap_seconds *leaps)
{
    switch (scale) {
    case TB_UTC:
        return tb_leap_offset(leaps, day);
    case TB_TT:
        return -ERFA_TTMTAI;
    case TB_TDB:
        return -ERFA_TTMTAI - eraDtdb(ERFA_DJM0 + day, seconds / ERFA_DAYSEC, 0, 0, 0, 0);
    case TB_GPS:
        return gps_behind_tai;
    default:
        return 0;
    }
}

static double day_length(tb_time_scale scale, double day, const tb_leap_seconds *leaps)
{
    return ERFA_DAYSEC +
           (scale == TB_UTC ? tb_leap_offset(leaps, day + 1) - tb_leap_offset(leaps, day) : 0);
}

/* Takes exactly that many digits. */
static bool take_digits(tb_span *text, size_t count, int *value)
{
    if (strspn(text->at, "0123456789") != count) {
        return false;
    }
    for (*value = 0; count-- > 0; text->at++) {
        *value = 10 * *value + (*text->at - '0');
    }
    return true;
}

static bool take_mark(tb_span *text, const char *marks)
{
    const bool found = *text->at != '\0' && strchr(marks, *text->at) != NULL;
    text->at += found;
    return found;
}

static bool take_day(tb_span *text, double *day)
{
    int year = 0;
    int month = 1;
    int date = 1;
    int ordinal = 1;
    double origin = 0;
    double next_year = 0;
    if (!take_digits(text, 4, &year) || year == 0 || !take_mark(text, "-") ||
        !(take_digits(text, 3, &ordinal) ||
          (take_digits(text, 2, &month) && take_mark(text, "-") && take_digits(text, 2, &date))) ||
        eraCal2jd(year, month, date, &origin, day) != 0 ||
        eraCal2jd(year + 1, 1, 1, &origin, &next_year) != 0) {
        return false;
    }
    *day += ordinal - 1;
    return ordinal >= 1 && *day < next_year;
}

static bool take_time(tb_span *text, double *seconds)
{
    int hour = 0;
    int minute = 0;
    double second = 0;
    const bool timed =
        *text->at != '\0' && strchr("Tt ", *text->at) && text->at[1] >= '0' && text->at[1] <= '9';
    text->at += timed;
    if (timed &&
        !(take_digits(text, 2, &hour) && take_mark(text, ":") && take_digits(text, 2, &minute) &&
          (!take_mark(text, ":") ||
           (strspn(text->at, "0123456789") == 2 && tb_take_decimal(text, "", &second))))) {
        return false;
    }
    *seconds = 3600.0 * hour + 60.0 * minute + second;
    return hour < 24 && minute < 60 && (second < 60 || (hour == 23 && minute == 59));
}

static bool take_scale(tb_span *text, tb_time_scale *scale)
{
    const bool zulu = take_mark(text, "Zz");
    const tb_span word = tb_take_word(text);
    *scale = zulu || tb_span_is(word, "+00:00") ? TB_UTC : *scale;
    const bool named = word.at == word.end || tb_span_is(word, "+00:00") || find_scale(scale, word);
    const tb_span rest = tb_take_word(text);
    return named && rest.at == rest.end && (!zulu || *scale == TB_UTC);
}

tb_status tb_epoch_parse(tb_epoch *epoch, tb_time_scale *scale, const char *text,
                         const tb_leap_seconds *leaps, tb_error *error)
{
    tb_span rest = {text + strspn(text, " \t"), text + strlen(text)};
    double day = 0;
    double seconds = 0;
    if (!take_day(&rest, &day) || !take_time(&rest, &seconds) || !take_scale(&rest, scale)) {
        return TB_FAIL(error, TB_INVALID,
                       "'%s' is not a date. Write 2026-03-01T12:00:00.5 or 2026-060T12:00:00.5, "
                       "and after it UTC (the default), TAI, TT, TDB or GPS, with no time zone.",
                       text);
    }
    if (*scale == TB_UTC && day < TB_FIRST_UTC_DAY) {
        return TB_FAIL(error, TB_INVALID,
                       "UTC before 1972 has no leap-second table. Give '%s' in TAI or TT.", text);
    }
    if (seconds >= day_length(*scale, day, leaps)) {
        return TB_FAIL(error, TB_INVALID,
                       "'%s' is in a leap second, and that day has none in %s. Check the date, or "
                       "name a newer leap-second file.",
                       text, tb_time_scale_name(*scale));
    }
    *epoch = (tb_epoch){ERFA_DJM0 + day,
                        (seconds + tai_ahead(*scale, day, seconds, leaps)) / ERFA_DAYSEC};
    return TB_OK;
}

bool tb_epoch_format(char *text, tb_epoch epoch, tb_time_scale scale, const tb_leap_seconds *leaps)
{
    /* Try the day after, and step back until the time of day is not negative. */
    double day = floor(epoch.day - ERFA_DJM0 + epoch.fraction) + 1;
    double microseconds = -1;
    for (int tries = 0; tries < 3 && fabs(day) < last_day; tries++, day--) {
        const double seconds = ((epoch.day - ERFA_DJM0 - day) + epoch.fraction) * ERFA_DAYSEC;
        microseconds = round(1e6 * (seconds - tai_ahead(scale, day, seconds, leaps)));
        if (microseconds >= 0) {
            break;
        }
    }
    int year = 0;
    int month = 0;
    int date = 0;
    double fraction = 0;
    if (!(microseconds >= 0) || eraJd2cal(ERFA_DJM0, day, &year, &month, &date, &fraction) != 0 ||
        year < 1 || year > 9999) {
        return false;
    }
    const int minutes = (int)fmin(floor(microseconds / 6e7), 24 * 60 - 1);
    const long rest = (long)(microseconds - 6e7 * minutes);
    return snprintf(text, TB_EPOCH_TEXT_SIZE, "%04d-%02d-%02dT%02d:%02d:%02ld.%06ld", year, month,
                    date, minutes / 60, minutes % 60, rest / 1000000,
                    rest % 1000000) < TB_EPOCH_TEXT_SIZE;
}

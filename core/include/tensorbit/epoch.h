/* Instants, time scales, and the files that tie them to the Earth. Parsers take UTF-8 with LF line
 * ends, and a fault's detail names its line. Whatever they make is only read afterwards. */
#ifndef TENSORBIT_EPOCH_H
#define TENSORBIT_EPOCH_H

#include <stdbool.h>
#include <stddef.h>
#include <tensorbit/status.h>

typedef enum { TB_UTC, TB_TAI, TB_TT, TB_TDB, TB_GPS } tb_time_scale;

/* An instant, as a two-part Julian date in TAI. */
typedef struct {
    double day, fraction;
} tb_epoch;

/* A table of leap seconds. NULL stands for the built-in one. */
typedef struct tb_leap_seconds tb_leap_seconds;

/* From an IERS Leap_Second.dat or an IETF leap-seconds.list. */
tb_status tb_leap_seconds_parse(tb_leap_seconds **table, const char *text, size_t size,
                                tb_error *error);
void tb_leap_seconds_free(tb_leap_seconds *table);

/* Earth orientation by day. */
typedef struct tb_orientation tb_orientation;

/* From an IERS finals2000A file. */
tb_status tb_orientation_parse(tb_orientation **table, const char *text, size_t size,
                               tb_error *error);
void tb_orientation_free(tb_orientation *table);

/* "UTC" and so on. Static text. */
const char *tb_time_scale_name(tb_time_scale scale);
/* In any case. False if there is none of that name. */
bool tb_time_scale_find(tb_time_scale *scale, const char *name);

/* Reads a calendar or day-of-year date, with an optional time of day, Z or scale. `*scale` is used
 * if the text names none, and is set to the one used. */
tb_status tb_epoch_parse(tb_epoch *epoch, tb_time_scale *scale, const char *text,
                         const tb_leap_seconds *leaps, tb_error *error);

enum { TB_EPOCH_TEXT_SIZE = 40 };

/* As 2016-12-31T23:59:60.000000, without the scale. False outside the years 1 to 9999. */
bool tb_epoch_format(char *text, tb_epoch epoch, tb_time_scale scale, const tb_leap_seconds *leaps);

tb_epoch tb_epoch_after(tb_epoch epoch, double seconds);
/* In SI seconds. */
double tb_epoch_since(tb_epoch epoch, tb_epoch origin);

#endif

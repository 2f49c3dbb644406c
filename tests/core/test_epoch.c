/* Dates and time scales, against published offsets and ERFA's own UTC. */
#include "check.h"

#include <tensorbit/epoch.h>

#include <erfa.h>
#include <stdio.h>
#include <string.h>

static tb_epoch at(const char *text)
{
    tb_epoch epoch = {0};
    tb_time_scale scale = TB_UTC;
    tb_error error;
    assert_ok(tb_epoch_parse(&epoch, &scale, text, NULL, &error), error);
    return epoch;
}

static void assert_shown(tb_epoch epoch, tb_time_scale scale, const char *want)
{
    char text[TB_EPOCH_TEXT_SIZE];
    assert_true(tb_epoch_format(text, epoch, scale, NULL));
    assert_string_equal(text, want);
}

TEST(spellings_of_one_instant_agree)
{
    static const char *const same[] = {"2004-05-14T16:43:00Z",       "2004-135T16:43:00 UTC",
                                       " 2004-05-14 16:43 utc ",     "2004-05-14T16:43:32 TAI",
                                       "2004-05-14T16:44:04.184 TT", "2004-05-14T16:43:13 GPS",
                                       "2004-05-14T16:43:00.0+00:00"};
    const tb_epoch epoch = at("2004-05-14T16:43:00");
    for (size_t i = 0; i < COUNT(same); i++) {
        assert_near(tb_epoch_since(at(same[i]), epoch), 0, 0);
    }
    assert_near(tb_epoch_since(at("2024-366"), at("2024-12-31T00:00:00")), 0, 0);
}

/* The annual term and its harmonic hold to about 30 microseconds. */
TEST(tdb_follows_the_earths_anomaly)
{
    for (int day = 1; day < 366; day += 13) {
        char tt[40];
        char tdb[40];
        snprintf(tt, sizeof tt, "2000-%03dT12:00:00 TT", day);
        snprintf(tdb, sizeof tdb, "2000-%03dT12:00:00 TDB", day);
        const double anomaly = 6.2401 + 628.3076 * (day - 1) / 36525;
        assert_near(tb_epoch_since(at(tt), at(tdb)),
                    0.001657 * sin(anomaly) + 0.000014 * sin(2 * anomaly), 4e-5);
    }
}

TEST(every_month_has_erfas_offset)
{
    for (int months = 0; months < 12 * 50; months++) {
        char utc[40];
        char tai[48];
        double offset = 0;
        assert_int_equal(eraDat(1972 + months / 12, 1 + months % 12, 1, 0, &offset), 0);
        snprintf(utc, sizeof utc, "%d-%02d-01", 1972 + months / 12, 1 + months % 12);
        snprintf(tai, sizeof tai, "%s TAI", utc);
        assert_near(tb_epoch_since(at(utc), at(tai)), offset, 0);
    }
}

TEST(a_leap_second_is_counted_and_shown)
{
    const tb_epoch before = at("2016-12-31T23:59:59");
    assert_near(tb_epoch_since(at("2017-01-01T00:00:00"), before), 2, 0);
    assert_near(tb_epoch_since(at("2016-366T23:59:60.25"), before), 1.25, 0);
    assert_shown(tb_epoch_after(before, 1.5), TB_UTC, "2016-12-31T23:59:60.500000");
    assert_shown(tb_epoch_after(before, 2 - 1e-7), TB_UTC, "2017-01-01T00:00:00.000000");
    assert_shown(tb_epoch_after(before, 2), TB_TAI, "2017-01-01T00:00:37.000000");
    assert_shown(tb_epoch_after(before, -86400), TB_UTC, "2016-12-30T23:59:59.000000");
}

TEST(dates_round_trip_in_every_scale)
{
    for (int i = 0; i < 500; i++) {
        const tb_epoch epoch = tb_epoch_after(at("1972-01-02"), i * 7654321.123457);
        tb_time_scale scale = (tb_time_scale)(i % (TB_GPS + 1));
        char text[TB_EPOCH_TEXT_SIZE];
        tb_epoch back = {0};
        tb_error error;
        assert_true(tb_epoch_format(text, epoch, scale, NULL));
        assert_ok(tb_epoch_parse(&back, &scale, text, NULL, &error), error);
        assert_near(tb_epoch_since(back, epoch), 0, 5.1e-7);
    }
    char text[TB_EPOCH_TEXT_SIZE];
    assert_false(tb_epoch_format(text, tb_epoch_after(at("2000-001"), 1e12), TB_TT, NULL));
    assert_false(tb_epoch_format(text, tb_epoch_after(at("2000-001"), NAN), TB_UTC, NULL));
}

TEST(bad_dates_are_refused)
{
    static const char *const bad[] = {"",
                                      "2023-02-29",
                                      "2023-366",
                                      "2023-000",
                                      "2023-13-01",
                                      "01/02/2024",
                                      "2024-1-2",
                                      "2024-01-02T24:00:00",
                                      "2024-01-02T12:60:00",
                                      "2024-01-02T12:00:60",
                                      "2024-12-31T23:59:60",
                                      "2016-12-31T23:59:61",
                                      "2016-12-31T23:59:60 TAI",
                                      "2024-01-02T12:00:00+02:00",
                                      "2024-01-02T12:00:00 UT1",
                                      "2024-01-02T12:00:00Z TAI",
                                      "2024-01-02T12:00:00,5",
                                      "2024-01-02T",
                                      "1971-12-31"};
    for (size_t i = 0; i < COUNT(bad); i++) {
        tb_epoch epoch;
        tb_time_scale scale = TB_UTC;
        tb_error error;
        assert_int_equal(tb_epoch_parse(&epoch, &scale, bad[i], NULL, &error), TB_INVALID);
        assert_non_null(strstr(error.detail, bad[i]));
    }
}

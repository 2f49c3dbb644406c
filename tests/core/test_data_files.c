/* The readers of gravity, orientation and leap-second files. */
#include "check.h"
#include "problems.h"

#include "astro/frames/earth_frames.h"
#include "astro/time/leap_seconds.h"

#include <tensorbit/gravity.h>

#include <erfa.h>
#include <erfam.h>
#include <string.h>

static const char icgem[] = "A title, with a radius in it\n"
                            "earth_gravity_constant 0.4D+15\n"
                            "radius 6.4E+06\n"
                            "max_degree 2\n"
                            "norm %s\n"
                            "end_of_head ====\n"
                            "gfc 0 0 1.0 0.0\n"
                            "gfc 2 0 -1.0d-3 0.0 2e-9 0\n"
                            "\n"
                            "gfc\t2\t1\t0 0\n";

static char *icgem_of(const char *norm, const char *last_row)
{
    const char *gap = strstr(icgem, "%s");
    return text_of("%.*s%s%s%s", (int)(gap - icgem), icgem, norm, gap + 2, last_row);
}

static tb_gravity_field *field_of(const char *text)
{
    tb_gravity_field *field = NULL;
    tb_error error;
    assert_ok(tb_gravity_field_parse(&field, text, strlen(text), &error), error);
    return field;
}

static void assert_fault(tb_status status, const tb_error *error, const char *words)
{
    assert_int_equal(status, TB_INVALID);
    if (!strstr(error->detail, words)) {
        fail_msg("'%s' lacks '%s'", error->detail, words);
    }
}

static void assert_bad_field(const char *text, const char *words)
{
    tb_gravity_field *field = NULL;
    tb_error error = {0};
    assert_fault(tb_gravity_field_parse(&field, text, strlen(text), &error), &error, words);
    assert_null(field);
}

PROBLEM_TEST(icgem_is_read_in_km_and_normalised)
{
    tb_gravity_field *field = field_of(icgem_of("fully_normalized", "gfc 2 2 3e-6 -4e-6"));
    assert_relative(field->mu, 4e5, 1e-15);
    assert_relative(field->radius, 6400, 1e-15);
    assert_near(field->harmonics[3].c, -1e-3, 0);
    assert_near(field->harmonics[3].c_sigma, 2e-9, 0);
    assert_near(field->harmonics[5].s, -4e-6, 0);
    tb_gravity_field_free(field);
    field = field_of(icgem_of("unnormalized", "gfc 2 2 3e-6 -4e-6"));
    assert_relative(field->harmonics[3].c, -1e-3 / sqrt(5), 1e-15);
    assert_relative(field->harmonics[5].c, 3e-6 * sqrt(12.0 / 5), 1e-15);
    tb_gravity_field_free(field);
}

PROBLEM_TEST(shadr_is_read_in_km_or_metres)
{
    static const char rows[] =
        "2, 0, -3e-2, 0, 1e-9, 0\n2, 1, 0, 0, 0, 0\n2, 2, 4e-3, 1e-3, 0, 0,\n";
    static const char *const heads[] = {"265, 17.3, 4e-6, 2, 2, 1, 0, 0\n",
                                        "265e3, 17.3e9, 4e-6, 2, 2, 1, 0, 0\n0, 0, 1, 0, 0, 0\n"};
    for (size_t i = 0; i < COUNT(heads); i++) {
        tb_gravity_field *field = field_of(text_of("%s%s", heads[i], rows));
        assert_relative(field->radius, 265, 1e-15);
        assert_relative(field->mu, 17.3, 1e-15);
        assert_relative(field->mu_sigma, 4e-6, 1e-15);
        assert_near(field->harmonics[5].s, 1e-3, 0);
        tb_gravity_field_free(field);
    }
}

PROBLEM_TEST(gravity_faults_name_their_line)
{
    static const char *const rows[] = {
        "gfc 2 2 3e-6", "gfc 2 2 3e-6 0 junk", "gfc 2 2 nan 0",         "gfc 2 3 0 0",
        "gfc 3 0 0 0",  "gfc 2 1 0 0",         "gfct 2 2 0 0 0 0 2005", "gfc 2 2 0,3e-6 0,4e-6"};
    for (size_t i = 0; i < COUNT(rows); i++) {
        assert_bad_field(icgem_of("fully_normalized", rows[i]), "Line 11 ");
    }
    assert_bad_field(icgem_of("fully_normalized", ""), "without degree 2 and order 2");
    assert_bad_field(icgem_of("unnormalised_by_hand", "gfc 2 2 0 0"), "Line 5 ");
    assert_bad_field("radius 1\nend_of_head\n", "line 2");
    assert_bad_field("", "neither");
    assert_bad_field(", 17.3, 4e-6, 2, 2, 1, 0, 0", "line 1 ");
    assert_bad_field("265, 17.3, 0, 2, 2, 1\n,,,\n2, 0, , , 1e-9, 0", "Line 3 ");
}

static char *finals_row(int day, double ut1)
{
    return text_of("1612 1 %8.2f I %9.6f%9s %9.6f%9s  I%10.7f\n", (double)day, 0.08, "", 0.26, "",
                   ut1);
}

/* UT1 less UTC jumps by the leap second that ended 2016, and UT1 less TAI does not. */
PROBLEM_TEST(orientation_is_smooth_over_a_leap_second)
{
    const char *text =
        text_of("%s%s17 1 2 57755.00\n", finals_row(57753, -0.408), finals_row(57754, 0.591));
    tb_orientation *table = NULL;
    tb_error error;
    assert_ok(tb_orientation_parse(&table, text, strlen(text), &error), error);
    const tb_orbit orbit = {.epoch = {ERFA_DJM0 + 57753, 0.5}, .orientation = table};
    assert_near(tb_earth_state_at(&orbit, 0).ut1_less_tai, -36.4085, 1e-6);
    assert_near(tb_earth_state_at(&orbit, 0).y, 0.26 * ERFA_DAS2R, 1e-15);
    assert_near(tb_earth_state_at(&orbit, 1e6).ut1_less_tai, -36.409, 1e-9);
    tb_orientation_free(table);
}

PROBLEM_TEST(orientation_faults_name_their_line)
{
    const char *const seconds[] = {finals_row(57755, 0),
                                   text_of(" %s", finals_row(57754, 0.1234567)),
                                   text_of("%.60s", finals_row(57754, 0)), "57754,0.08,0.26,0.5"};
    for (size_t i = 0; i < COUNT(seconds); i++) {
        const char *text = text_of("%s%s", finals_row(57753, 0), seconds[i]);
        tb_orientation *table = NULL;
        tb_error error = {0};
        assert_fault(tb_orientation_parse(&table, text, strlen(text), &error), &error, "Line 2 ");
    }
}

/* The leap seconds so far, in the IERS's form or the IETF's. */
static const char *leap_text(bool iers)
{
    const char *text = "# A comment\n";
    double last = 0;
    for (int half = 0; half < 100; half++) {
        const int year = 1972 + half / 2;
        const int month = 1 + 6 * (half % 2);
        double origin = 0;
        double day = 0;
        double offset = 0;
        eraCal2jd(year, month, 1, &origin, &day);
        eraDat(year, month, 1, 0, &offset);
        if (offset != last) {
            text = iers
                       ? text_of("%s  %.1f  1 %d %d  %.0f\n", text, day, month, year, offset)
                       : text_of("%s%.0f\t%.0f\t# %d\n", text, (day - 15020) * 86400, offset, year);
        }
        last = offset;
    }
    return text;
}

PROBLEM_TEST(a_file_brings_a_new_leap_second)
{
    const char *const texts[] = {text_of("%s62502.0 1 1 2030 38", leap_text(true)),
                                 text_of("%s4102444800 38 # 1 Jan 2030", leap_text(false))};
    for (size_t i = 0; i < COUNT(texts); i++) {
        tb_leap_seconds *table = NULL;
        tb_time_scale scale = TB_UTC;
        tb_epoch epoch;
        tb_error error;
        assert_ok(tb_leap_seconds_parse(&table, texts[i], strlen(texts[i]), &error), error);
        assert_near(tb_leap_offset(table, 62501), 37, 0);
        assert_near(tb_leap_offset(table, 62502), 38, 0);
        assert_ok(tb_epoch_parse(&epoch, &scale, "2029-12-31T23:59:60", table, &error), error);
        tb_leap_seconds_free(table);
    }
}

PROBLEM_TEST(leap_faults_name_their_line)
{
    static const char *const rows[] = {"62502.0 1 1 2030 39", "57000.0 9 12 2014 38", "soon",
                                       "62502.0 1 1", "62520.0 1 1 2030 38"};
    for (size_t i = 0; i < COUNT(rows); i++) {
        const char *text = text_of("%s%s", leap_text(true), rows[i]);
        tb_leap_seconds *table = NULL;
        tb_error error = {0};
        assert_fault(tb_leap_seconds_parse(&table, text, strlen(text), &error), &error, "Line 30 ");
    }
}

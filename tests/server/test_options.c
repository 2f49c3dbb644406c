/* Reading the command line. Nothing here opens a socket. */
#include "check.h"

#include "cli/options.h"

#include <stdlib.h>
#include <string.h>

static bool read_flag(options *given, char *name, char *value, fault *problem)
{
    char *arguments[] = {"serve", name, value};
    return options_read(given, COUNT(arguments), arguments, problem);
}

TEST(addresses_are_accepted)
{
    char *cases[][2] = {
        {"127.0.0.1:8080", "127.0.0.1:8080"},
        {"127.8.9.1:0", "127.8.9.1:0"},
        {"localhost:65535", "127.0.0.1:65535"},
        {"[::1]:80", "[::1]:80"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        options given;
        fault problem;
        char text[LISTEN_TEXT_SIZE];
        assert_true(read_flag(&given, "--listen", cases[i][0], &problem));
        assert_string_equal(listen_address_format(text, &given.listen), cases[i][1]);
    }
}

TEST(malformed_addresses_are_refused)
{
    char *cases[][2] = {
        {"127.0.0.1", "port"}, {"127.0.0.1:65536", "port"}, {"127.0.0.1:", "port"},
        {":80", "port"},       {"127.0.0.1:-1", "port"},    {"::1:80", "port"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        options given;
        fault problem;
        assert_false(read_flag(&given, "--listen", cases[i][0], &problem));
        assert_non_null(strstr(problem.detail, cases[i][1]));
    }
}

TEST(sizes_take_binary_units)
{
    options given;
    fault problem;
    assert_true(read_flag(&given, "--max-body", "3M", &problem));
    assert_int_equal(given.body_bytes, 3 * 1024 * 1024);
    assert_false(read_flag(&given, "--max-body", "3X", &problem));
    assert_false(read_flag(&given, "--max-body", "-3", &problem));
}

TEST(durations_take_units)
{
    options given;
    fault problem;
    const struct {
        char *text;
        double seconds;
    } cases[] = {{"0", 0}, {"45", 45}, {"1.5m", 90}, {"2h", 7200}, {"7d", 604800}, {"500ms", 0.5}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_true(read_flag(&given, "--retention", cases[i].text, &problem));
        assert_true(given.retention == cases[i].seconds);
    }
    char *refused[] = {"", "s", "-1s", "nan", "0x10", "1w", "1.2.3", "99999999d"};
    for (size_t i = 0; i < COUNT(refused); i++) {
        assert_false(read_flag(&given, "--retention", refused[i], &problem));
    }
}

TEST(a_variable_fills_in_for_its_flag)
{
    options given;
    fault problem;
    setenv("TENSORBIT_WORKERS", "7", 1);
    assert_true(read_flag(&given, "--store", "jobs.db", &problem));
    assert_int_equal(given.workers, 7);
    assert_true(read_flag(&given, "--workers", "3", &problem));
    assert_int_equal(given.workers, 3);
    unsetenv("TENSORBIT_WORKERS");
}

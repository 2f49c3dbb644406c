/* cmocka, and comparisons that a NaN cannot pass. */
#pragma once

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/* Begins a test, which tests/main.c then runs. Its body sees `state`. */
#define TEST(name) TEST_WITH(name, NULL, NULL)
#define TEST_WITH(name, setup, teardown)                                                           \
    static void name(void **state);                                                                \
    __attribute__((constructor)) static void add_##name(void)                                      \
    {                                                                                              \
        add_test((struct CMUnitTest)cmocka_unit_test_setup_teardown(name, setup, teardown));       \
    }                                                                                              \
    static void name(__attribute__((unused)) void **state)

void add_test(struct CMUnitTest test);

#define COUNT(array) (sizeof(array) / sizeof *(array))

#define assert_near(got, want, allowed)                                                            \
    do {                                                                                           \
        const double near_got = (got), near_want = (want), near_allowed = (allowed);               \
        if (!(fabs(near_got - near_want) <= near_allowed)) {                                       \
            fail_msg("%s is %.17g, not %.17g within %.3g", #got, near_got, near_want,              \
                     near_allowed);                                                                \
        }                                                                                          \
    } while (0)

#define assert_relative(got, want, allowed) assert_near(got, want, fabs((double)(want)) * (allowed))

/* Shows the error's text when a call that should succeed does not. */
#define assert_ok(call, error)                                                                     \
    do {                                                                                           \
        if ((call) != TB_OK) {                                                                     \
            fail_msg("%s: %s", (error).place, (error).detail);                                     \
        }                                                                                          \
    } while (0)

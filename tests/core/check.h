/* cmocka, and comparisons that a NaN cannot pass. */
#ifndef TESTS_CORE_CHECK_H
#define TESTS_CORE_CHECK_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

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

#endif

/* Filling in a tb_error. */
#pragma once

#include <tensorbit/status.h>

#define TB_PRINTF(format_index, first) __attribute__((format(printf, format_index, first)))

/* Returns from the caller with the status of a call that failed. */
#define TB_TRY(call)                                                                               \
    do {                                                                                           \
        const tb_status tb_try_status = (call);                                                    \
        if (tb_try_status != TB_OK) {                                                              \
            return tb_try_status;                                                                  \
        }                                                                                          \
    } while (0)

void tb_error_set(tb_error *error, tb_status status, const char *format, ...) TB_PRINTF(3, 4);

/* Sets the status and the detail, empties the place, and has the status as its value. */
#define TB_FAIL(error, status, ...) (tb_error_set(error, status, __VA_ARGS__), (status))

#define TB_FAIL_MEMORY(error)                                                                      \
    TB_FAIL(error, TB_NO_MEMORY, "The machine ran out of memory. Retry, or ask for less.")

void tb_error_prefix_place(tb_error *error, const char *format, ...) TB_PRINTF(2, 3);

/* Like TB_TRY, and puts a path such as "/uncertainty/%zu" before the place of a failure. */
#define TB_TRY_AT(call, error, ...)                                                                \
    do {                                                                                           \
        const tb_status tb_try_status = (call);                                                    \
        if (tb_try_status != TB_OK) {                                                              \
            tb_error_prefix_place(error, __VA_ARGS__);                                             \
            return tb_try_status;                                                                  \
        }                                                                                          \
    } while (0)

/* TB_INVALID at a fixed place: TB_REFUSE(error, "/order", "...", ...). */
#define TB_REFUSE(error, place, ...)                                                               \
    (tb_error_set(error, TB_INVALID, __VA_ARGS__), tb_error_prefix_place(error, "%s", place),      \
     TB_INVALID)
#define TB_REFUSE_SIZE(error, place, ...)                                                          \
    (tb_error_set(error, TB_TOO_LARGE, __VA_ARGS__), tb_error_prefix_place(error, "%s", place),    \
     TB_TOO_LARGE)

/* How libtensorbit reports failure. */
#ifndef TENSORBIT_STATUS_H
#define TENSORBIT_STATUS_H

/* Each status with its stable code. New statuses are added at the end. */
#define TB_STATUSES(X)                                                                             \
    X(TB_OK, "ok")                                                                                 \
    X(TB_INVALID, "invalid")                                                                       \
    X(TB_TOO_LARGE, "too_large")                                                                   \
    X(TB_NO_MEMORY, "out_of_memory")                                                               \
    X(TB_STOPPED, "stopped")                                                                       \
    X(TB_SINGULAR, "singular")                                                                     \
    X(TB_NOT_CONVERGED, "not_converged")                                                           \
    X(TB_EVENT_NOT_FOUND, "event_not_found")                                                       \
    X(TB_EVENT_TANGENT, "event_tangent")

#define TB_STATUS_ENUMERATOR(name, code) name,
typedef enum { TB_STATUSES(TB_STATUS_ENUMERATOR) } tb_status;
#undef TB_STATUS_ENUMERATOR

enum { TB_PLACE_SIZE = 192, TB_DETAIL_SIZE = 512 };

/* Filled by a call that fails, and left alone by one that succeeds. Both texts are valid UTF-8
 * if the input's were. */
typedef struct {
    tb_status status;
    char place[TB_PLACE_SIZE];   /* path to the fault, as "/uncertainty/1/on"; "" for the whole */
    char detail[TB_DETAIL_SIZE]; /* the cause and the remedy, in a sentence or two */
} tb_error;

/* Something that the caller should know about an answer that was still given. */
typedef struct {
    const char *code; /* static text */
    char detail[TB_DETAIL_SIZE];
} tb_warning;

/* The stable code of a status, such as "too_large". Static text. */
const char *tb_status_code(tb_status status);

#endif

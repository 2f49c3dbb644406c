/* One request and its reply, as a route sees them. One thread has an exchange at a time. */
#pragma once

#include "base/fault.h"

enum { MAX_QUERY_NAMES = 8, MAX_SUBJECT_SIZE = 256, MAX_REPLY_HEADERS = 8, MAX_CALLER_SIZE = 128 };

typedef struct exchange exchange;
typedef void exchange_step(exchange *call);

typedef struct {
    const char *method;
    const char *path; /* one {part} at most, which matches within a segment */
    const char *query[MAX_QUERY_NAMES];
    exchange_step *on_pool; /* runs first, and may block */
    exchange_step *on_loop; /* runs next, unless the request has been refused */
    bool open;              /* needs no token */
} route;

/* The body is `body`, then `splice`, then `closing`, so that stored text is never copied. */
typedef struct {
    unsigned status;
    const char *content_type; /* static text, or NULL */
    buffer body, splice;
    const char *closing; /* static text, or NULL */
    struct {
        const char *name; /* static text */
        char value[320];
    } headers[MAX_REPLY_HEADERS];
} http_reply;

struct exchange {
    void *application;       /* as given to http_start */
    struct metrics *metrics; /* likewise; for the loop only */
    const route *matched;
    char subject[MAX_SUBJECT_SIZE];     /* what the path's {part} matched */
    const char *query[MAX_QUERY_NAMES]; /* the value for each of the route's names, or NULL */
    struct {
        char name[MAX_CALLER_SIZE]; /* "" unless known */
        bool admin, known;
    } caller; /* filled by http_settings.admit */
    buffer body;
    void *state; /* the route's own */
    http_reply reply;
};

/* A request header's value, or NULL. It lasts as long as the exchange. Case is ignored in `name`.
 */
const char *exchange_header(const exchange *call, const char *name);

/* Starts a JSON reply, and returns its body to be written. */
buffer *reply_json(exchange *call, unsigned status);
/* Moves `text` into the reply, to follow its body. */
void reply_splice(exchange *call, buffer *text, const char *closing);
void reply_header(exchange *call, const char *name, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Each replaces the reply with a problem document, and returns false. */
bool reply_fault(exchange *call, const fault *problem);
bool reply_refuse(exchange *call, unsigned status, const char *code, const char *format, ...)
    __attribute__((format(printf, 4, 5)));
bool reply_out_of_memory(exchange *call);
/* 503, with Retry-After. */
bool reply_unavailable(exchange *call, const char *detail);

bool reply_is_refusal(const exchange *call);
void reply_clear(http_reply *reply);

/* The daemon's log, on standard error: one JSON object a line. Safe on any thread. */
#pragma once

#include <stdbool.h>

typedef struct {
    const char *name; /* static text */
    const char *text;
    double number;
    bool is_number;
} log_field;

/* Text is escaped, and cut if long. A field whose text is NULL is left out. */
#define LOG_TEXT(key, value) ((log_field){.name = (key), .text = (value)})
#define LOG_NUMBER(key, value)                                                                     \
    ((log_field){.name = (key), .number = (double)(value), .is_number = true})

/* As in log_event("job", LOG_TEXT("id", id), LOG_NUMBER("ms", 2.5)). Never give it a token. */
#define log_event(event, ...) log_fields(event, (const log_field[]){__VA_ARGS__, {0}})
/* `fields` ends in one with no name. */
void log_fields(const char *event, const log_field *fields);
/* A "notice" event with a `message`. */
void log_line(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Between these a thread writes the lines, so that no caller waits for standard error. If it falls
 * far behind, lines are dropped and counted. Call each once at most. */
bool log_start(void);
void log_stop(void);
unsigned long long log_dropped(void);

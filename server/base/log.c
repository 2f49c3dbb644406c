#include "base/log.h"

#include "base/buffer.h"
#include "base/clock.h"

#include <errno.h>
#include <math.h>
#include <poll.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum {
    TEXT_SIZE = 1024,        /* bytes of one field */
    BACKLOG_BYTES = 1 << 20, /* some thousands of lines, beyond which they are dropped */
    FLUSH_SECONDS = 2,       /* the longest that a blocked standard error delays an exit */
    GATHER_MILLISECONDS = 5, /* under load, many lines then share one wake-up */
};

/* Callers fill one while the writer empties the other. */
static char pages[2][BACKLOG_BYTES];

static struct {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    pthread_t writer;
    unsigned filling;
    size_t size;
    unsigned long long dropped;
    bool running, stopping;
} backlog = {.lock = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER};

static void write_out(const char *bytes, size_t size)
{
    while (size > 0) {
        const ssize_t written = write(STDERR_FILENO, bytes, size);
        if (written >= 0) {
            bytes += written;
            size -= (size_t)written;
        } else if (errno == EAGAIN) {
            poll(&(struct pollfd){.fd = STDERR_FILENO, .events = POLLOUT}, 1, -1);
        } else if (errno != EINTR) {
            return;
        }
    }
}

static void *empty_backlog(void *unused)
{
    pthread_mutex_lock(&backlog.lock);
    while (backlog.size > 0 || !backlog.stopping) {
        if (backlog.size == 0) {
            pthread_cond_wait(&backlog.changed, &backlog.lock);
            continue;
        }
        const char *page = pages[backlog.filling];
        const size_t size = backlog.size;
        backlog.filling ^= 1;
        backlog.size = 0;
        pthread_mutex_unlock(&backlog.lock);
        write_out(page, size);
        poll(NULL, 0, GATHER_MILLISECONDS);
        pthread_mutex_lock(&backlog.lock);
    }
    backlog.running = false;
    pthread_cond_broadcast(&backlog.changed);
    pthread_mutex_unlock(&backlog.lock);
    return unused;
}

static void submit(const buffer *line)
{
    pthread_mutex_lock(&backlog.lock);
    if (line->failed || line->size > BACKLOG_BYTES - backlog.size) {
        backlog.dropped++;
    } else if (backlog.running) {
        memcpy(pages[backlog.filling] + backlog.size, line->data, line->size);
        backlog.size += line->size;
        pthread_cond_broadcast(&backlog.changed);
    } else {
        write_out(line->data, line->size);
    }
    pthread_mutex_unlock(&backlog.lock);
}

void log_fields(const char *event, const log_field *fields)
{
    char now[CLOCK_TEXT_SIZE], text[TEXT_SIZE];
    buffer line = {0};
    buffer_printf(&line, "{\"time\":\"%s\",\"event\":\"%s\"", clock_format(now, clock_now()),
                  event);
    for (; fields->name; fields++) {
        if (fields->is_number && isfinite(fields->number)) {
            buffer_printf(&line, ",\"%s\":%.12g", fields->name, fields->number);
        } else if (fields->text) {
            snprintf(text, sizeof text, "%s", fields->text);
            buffer_printf(&line, ",\"%s\":", fields->name);
            buffer_append_json_string(&line, text);
        }
    }
    buffer_append_text(&line, "}\n");
    submit(&line);
    buffer_free(&line);
}

void log_line(const char *format, ...)
{
    char message[TEXT_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    log_event("notice", LOG_TEXT("message", message));
}

bool log_start(void)
{
    pthread_mutex_lock(&backlog.lock);
    const bool started = pthread_create(&backlog.writer, NULL, empty_backlog, NULL) == 0;
    backlog.running = started;
    pthread_mutex_unlock(&backlog.lock);
    return started;
}

void log_stop(void)
{
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += FLUSH_SECONDS;
    pthread_mutex_lock(&backlog.lock);
    const bool started = backlog.running;
    backlog.stopping = true;
    pthread_cond_broadcast(&backlog.changed);
    int late = 0;
    while (backlog.running && !late) {
        late = pthread_cond_timedwait(&backlog.changed, &backlog.lock, &deadline);
    }
    const bool ended = started && !backlog.running;
    pthread_mutex_unlock(&backlog.lock);
    if (ended) { /* a writer that is stuck must not keep the process alive */
        pthread_join(backlog.writer, NULL);
    }
}

unsigned long long log_dropped(void)
{
    pthread_mutex_lock(&backlog.lock);
    const unsigned long long dropped = backlog.dropped;
    pthread_mutex_unlock(&backlog.lock);
    return dropped;
}

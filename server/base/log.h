/* The daemon's log, on standard error. */
#ifndef SERVER_BASE_LOG_H
#define SERVER_BASE_LOG_H

/* Writes one line, after the time. Control characters become spaces. Safe on any thread. */
void log_line(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif

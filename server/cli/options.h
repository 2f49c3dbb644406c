/* The command line: commands, their flags, and each flag's TENSORBIT_* variable. */
#pragma once

#include "http/listener.h"
#include "job/job.h"

#include <stdio.h>

enum { EXIT_DONE = 0, EXIT_FAILED = 1, EXIT_INVALID = 2 };
enum { MAX_OPERANDS = 2 };

/* Text is borrowed from the arguments and the environment. */
typedef struct options {
    int (*perform)(const struct options *given); /* the command; returns the exit status */
    const char *operands[MAX_OPERANDS];          /* NULL where absent */
    listen_address listen;
    const char *store;
    unsigned workers;
    const tb_kernels *kernels;
    size_t body_bytes;
    job_limits limits;
    size_t total_memory, total_body_bytes, queue_depth, connections;
    double time_limit, retention;          /* seconds; 0 for no limit */
    double grace, client_timeout, lease;   /* seconds */
    const char *format;                    /* for report_find_format */
    const char *allowed_hosts;             /* names between commas, or NULL */
    const char *tls_certificate, *tls_key; /* paths, or NULL */
    const char *files;                     /* a folder, or NULL */
    job_schedule schedule;
    bool admin, allow_anonymous;
} options;

/* Reads the arguments after the program's name. A flag overrides its variable. */
bool options_read(options *out, int count, char *const *arguments, fault *problem);

int command_serve(const options *given);
int command_run(const options *given);
int command_health(const options *given);
/* The operands are "add" or "revoke" and a name, or "list" alone. */
int command_token(const options *given);
int command_backup(const options *given);
int command_copy(const options *given);

/* For a faulty command line. Returns false. */
#define REFUSE(problem, ...) fault_set(problem, 422, "invalid", "", __VA_ARGS__)
/* Prints a problem on standard error, and returns `exit_status`. */
int command_fail(int exit_status, const fault *problem);

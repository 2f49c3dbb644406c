/* The command line: commands, their flags, and each flag's TENSORBIT_* twin. */
#ifndef SERVER_CLI_OPTIONS_H
#define SERVER_CLI_OPTIONS_H

#include "http/listener.h"
#include "job/job.h"

#include <stdio.h>

enum { EXIT_DONE = 0, EXIT_FAILED = 1, EXIT_INVALID = 2 };

/* Text is borrowed from the arguments and the environment. */
typedef struct options {
    int (*perform)(const struct options *given); /* the command; returns the exit status */
    const char *operand;
    listen_address listen;
    const char *store;
    unsigned workers;
    const tb_kernels *kernels;
    size_t body_bytes;
    job_limits limits;
} options;

/* Reads the arguments after the program's name. A flag overrides its twin. */
bool options_read(options *out, int count, char *const *arguments, fault *problem);

int command_serve(const options *given);
int command_run(const options *given);

/* Prints a problem on standard error, and returns `exit_status`. */
int command_fail(int exit_status, const fault *problem);

#endif

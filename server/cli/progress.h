/* Watches a run from the command line: its time limit, and a bar if stderr is a terminal. */
#pragma once

#include <stdbool.h>

/* Times are in seconds. */
typedef struct {
    double limit; /* 0 for none */
    double start, next_drawing;
    bool on_terminal, drawn, expired;
} progress;

progress progress_start(double limit);
/* A tb_monitor's `proceed`, whose user is the progress. */
bool progress_proceed(void *user, double share);
/* Erases the bar. */
void progress_end(const progress *watch);

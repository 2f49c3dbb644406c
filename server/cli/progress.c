#include "cli/progress.h"

#include <stdio.h>
#include <time.h>
#include <unistd.h>

#define DRAWING_INTERVAL 0.1 /* seconds; a quicker job shows no bar */

enum { BAR_WIDTH = 30, LINE_WIDTH = BAR_WIDTH + 18 };

static double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

progress progress_start(double limit)
{
    return (progress){.limit = limit,
                      .start = seconds_now(),
                      .next_drawing = DRAWING_INTERVAL,
                      .on_terminal = isatty(STDERR_FILENO)};
}

static void draw(double share, double elapsed)
{
    char bar[BAR_WIDTH + 1] = "";
    for (int i = 0; i < BAR_WIDTH; i++) {
        bar[i] = i + 1 <= share * BAR_WIDTH ? '#' : '.';
    }
    fprintf(stderr, "\r[%s] %3d%% %6.0f s", bar, (int)(100 * share), elapsed);
}

bool progress_proceed(void *user, double share)
{
    progress *watch = user;
    const double elapsed = seconds_now() - watch->start;
    if (watch->on_terminal && elapsed >= watch->next_drawing) {
        draw(share, elapsed);
        watch->drawn = true;
        watch->next_drawing = elapsed + DRAWING_INTERVAL;
    }
    watch->expired = watch->limit > 0 && elapsed > watch->limit;
    return !watch->expired;
}

void progress_end(const progress *watch)
{
    if (watch->drawn) {
        fprintf(stderr, "\r%*s\r", LINE_WIDTH, "");
    }
}

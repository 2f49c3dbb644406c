#include "base/clock.h"

#include <stdio.h>
#include <time.h>

int64_t clock_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

const char *clock_format(char text[CLOCK_TEXT_SIZE], int64_t time)
{
    const time_t seconds = (time_t)(time / 1000);
    struct tm parts = {0};
    gmtime_r(&seconds, &parts);
    const size_t used = strftime(text, CLOCK_TEXT_SIZE, "%Y-%m-%dT%H:%M:%S", &parts);
    snprintf(text + used, CLOCK_TEXT_SIZE - used, ".%03dZ", (int)(time % 1000));
    return text;
}

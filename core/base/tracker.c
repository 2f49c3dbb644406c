#include "base/tracker.h"

#include "base/error.h"
#include "base/numeric.h"

#include <time.h>

bool tb_tracker_report(tb_tracker *tracker, double done)
{
    const double progress = tb_range_part(tracker->range, 0, tb_clamp(done, 0, 1), 1).to;
    tracker->progress = tb_max(progress, tracker->progress);
    return tb_tracker_poll(tracker);
}

bool tb_tracker_poll(tb_tracker *tracker)
{
    if (tracker->monitor.proceed && !tracker->stopped) {
        tracker->stopped = !tracker->monitor.proceed(tracker->monitor.user, tracker->progress);
    }
    if (tracker->deadline > 0 && !tracker->stopped) {
        tracker->stopped = tracker->late = tb_now_ms() > tracker->deadline;
    }
    return !tracker->stopped;
}

bool tb_tracker_lift_deadline(tb_tracker *tracker)
{
    const bool late = tracker->late;
    tracker->stopped = tracker->stopped && !late;
    tracker->late = false;
    tracker->deadline = 0;
    return late;
}

tb_status tb_tracker_status(const tb_tracker *tracker, tb_error *error)
{
    return tracker->stopped ? TB_FAIL(error, TB_STOPPED, "The run was stopped on request.") : TB_OK;
}

double tb_now_ms(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec * 1e-6;
}

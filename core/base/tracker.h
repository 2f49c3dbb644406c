/* A progress tracker: the stages of a run report to it, and learn from it whether to stop. */
#pragma once

#include <tensorbit/propagate.h>

/* A part of a run, as fractions of the whole. */
typedef struct {
    double from, to;
} tb_range;

/* The `length` parts of `whole` that follow the first `before`, out of `total`. */
static inline tb_range tb_range_part(tb_range whole, double before, double length, double total)
{
    const double part = (whole.to - whole.from) / total;
    return (tb_range){whole.from + part * before, whole.from + part * (before + length)};
}

typedef struct {
    tb_monitor monitor;
    tb_range range; /* that the work in hand covers */
    double progress;
    bool stopped;    /* stays set, unless a deadline is lifted */
    double deadline; /* by tb_now_ms: when the work in hand is stopped; 0 for never */
    bool late;       /* it was the deadline that stopped it */
} tb_tracker;

/* Reports how much of the work in hand is done, from 0 to 1. False if the run must stop. */
bool tb_tracker_report(tb_tracker *tracker, double done);
/* The same with no news. */
bool tb_tracker_poll(tb_tracker *tracker);
/* TB_STOPPED if the run must stop. */
tb_status tb_tracker_status(const tb_tracker *tracker, tb_error *error);

/* Removes the deadline, and lets a run that it stopped go on. True if it had. */
bool tb_tracker_lift_deadline(tb_tracker *tracker);

/* Milliseconds on a steady clock. */
double tb_now_ms(void);

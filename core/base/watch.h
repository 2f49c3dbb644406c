/* Progress and stopping, as the parts of a run see them. */
#ifndef TB_BASE_WATCH_H
#define TB_BASE_WATCH_H

#include <tensorbit/propagate.h>

typedef struct {
    tb_monitor monitor;
    double from, to; /* the stretch of the whole run that the work in hand covers */
    double progress;
    bool stopped; /* stays set */
} tb_watch;

/* Reports how much of the work in hand is done, from 0 to 1. False if the run must stop. */
bool tb_watch_report(tb_watch *watch, double done);
/* The same with no news. */
bool tb_watch_poll(tb_watch *watch);
/* TB_STOPPED if the run must stop. */
tb_status tb_watch_status(const tb_watch *watch, tb_error *error);

/* Milliseconds on a steady clock. */
double tb_now_ms(void);

#endif

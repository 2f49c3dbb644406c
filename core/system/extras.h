/* What an orbit adds to plain equations. Every text is an expression, in which the states, the
 * parameters, t, the definitions and the names below may appear. All is borrowed. */
#pragma once

#include "expr/central_body.h"
#include "expr/ephemeris.h"
#include "expr/native.h"

#include <tensorbit/model.h>
#include <tensorbit/status.h>

/* A place where the dynamics change. No step straddles it, and each trajectory changes at its own
 * time. A point that falls exactly on one is taken before the change. */
typedef struct {
    const char *name;       /* 1 where the expression is positive and 0 elsewhere; for equations */
    const char *expression; /* smooth, and free of switches' names; a jump must not change it */
    /* [state], or NULL for no jump: the new state as `name` turns 1, and as it turns 0. For an
     * impulse at a time, the second undoes the first, for running backward. */
    const char *const *on_rise, *const *on_fall;
} tb_switch;

struct tb_dynamics_extras {
    tb_central_body central_body;

    /* [state], or NULL: the state at the start, from the given (and perhaps uncertain) states and
     * parameters. This is how elements, or another frame, stand for the integrated state. */
    const char *const *initial;

    /* An equation is evaluated on both sides of a switch, so each branch must stay finite a little
     * way into the other's region, and wherever it is multiplied by 0. */
    const tb_switch *switches;
    size_t switch_count;

    /* NULL, or the height over the impact surface. Where it reaches 0, the nominal fails with
     * "`impact_cause` at t = ... `impact_remedy`", and a sample is counted as failed. */
    const char *impact, *impact_cause, *impact_remedy;

    const tb_ephemeris *ephemeris; /* or NULL */
    const tb_native_sum *natives;
    size_t native_count;

    /* [state], or NULL: for outputs alone, names of the nominal's own states at the point. They
     * are the same for every trajectory, as frozen axes and the branch of an angle must be. */
    const char *const *anchors;

    /* What the user's outputs and event mean by a name, in place of any meaning above: x in the
     * output's frame, say. The views do not see each other. One that uses anchors may stand in an
     * event only if `in_event` offers another expression for it. */
    const struct tb_view {
        const char *name, *expression;
        const char *in_event; /* NULL for the same */
    } * views;
    size_t view_count;
    /* The user's definitions, which see the views, and serve outputs and the event. */
    const tb_named_expression *definitions;
    size_t definition_count;

    const tb_warning *warnings; /* for every result */
    size_t warning_count;
};

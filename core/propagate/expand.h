/* The outputs' Taylor maps at every point of a course. */
#ifndef TB_PROPAGATE_EXPAND_H
#define TB_PROPAGATE_EXPAND_H

#include "integrate/ensemble/fleet.h"
#include "propagate/journey.h"

/* The machinery for one order. It may expand about any number of seeds in turn. */
typedef struct {
    const tb_plan *plan;
    tb_algebra algebra;
    tb_journey journey;
    tb_readout readout;
    bool keeps_states; /* in its expansions */
} tb_expander;

/* An expansion, with all that is needed to fly the real trajectories that it stands for. */
typedef struct {
    const tb_plan *plan;
    const tb_algebra *algebra;
    const tb_seed *seed;
    tb_course course;
    double *maps;   /* [point][output][monomial], in the variables' units */
    double *scale;  /* [point][output]: the size of what the output is computed from */
    double *states; /* [point][state][monomial], or NULL */
} tb_expansion;

double tb_expander_bytes(const tb_plan *plan, unsigned order);
double tb_expansion_bytes(const tb_plan *plan, unsigned order);

tb_status tb_expander_init(tb_expander *expander, tb_arena *arena, const tb_plan *plan,
                           unsigned order, const tb_kernels *kernels, tb_watch *watch,
                           tb_error *error);

/* The plan's own course from a seed: its times, or a search for its crossings. */
tb_status tb_plan_course(tb_course *course, tb_arena *arena, const tb_plan *plan,
                         const tb_seed *seed, const tb_kernels *kernels, tb_watch *watch,
                         tb_error *error);

/* Expands about the seed, which is borrowed, along a course that suits it. At crossings, the
 * course's times are refined and its delays filled. Anchors that it lacks are filled too. */
tb_status tb_expand(tb_expansion *expansion, tb_arena *arena, tb_expander *expander,
                    const tb_seed *seed, const tb_course *course, tb_error *error);

const double *tb_expansion_map(const tb_expansion *expansion, size_t point);
/* What a fleet needs to fly the real trajectories, at the problem's tolerance. */
tb_voyage tb_expansion_voyage(const tb_expansion *expansion);

/* The same, along `course`, which is filled: `until` bounds the search for the nominal's crossing,
 * but a map knows no such bound. */
tb_voyage tb_expansion_open_voyage(const tb_expansion *expansion, tb_course *course);

#endif

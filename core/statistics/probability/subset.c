#include "statistics/probability/subset.h"

#include "base/numeric.h"

#include <stdlib.h>
#include <string.h>

enum {
    CHAINS = 1024,
    CHAIN_LENGTH = 5,
    POPULATION = CHAINS * CHAIN_LENGTH,
    MOST_LEVELS = 24,
    MOST_TERMS = 8,
    FEWEST_RUNS = 8,
    RUNS_TO_STOP = 32, /* fewer might stop on a scatter that is small by chance */
    SEED = 3,
};
static const double least_probability = 1e-13; /* the latent tables end not far beyond */
/* The pilot tunes each step, in spreads of the seeds, toward this share of accepted moves, as in
 * Papaioannou and others, Probabilistic Engineering Mechanics 41 (2015), who aim at 0.44. */
static const double best_acceptance = 0.4, first_step_scale = 0.8, most_step_scale = 8;
/* With no hit, the two-sided 99% limit is 5.3 hits; each ten members may be worth only one. */
static const double unseen_hits = 53;
static const double usual_levels = 10; /* the budget must afford the fewest runs of so many */

typedef struct {
    double *u; /* [member][latent coordinate] */
    double score[POPULATION];
    bool counts[POPULATION]; /* this term holds, and no earlier one does */
} population;

/* One of the alternatives that make up the condition. Each is sought separately, since the levels
 * of one could starve another. */
typedef struct {
    uint32_t clause;
    unsigned levels;
    double level[MOST_LEVELS]; /* the least score in each */
    double *step;              /* [level][latent coordinate] */
    double reached;            /* the last level's probability, in the pilot */
} term;

typedef struct {
    tb_boundary *boundary;
    tb_limit_state *limit_state;
    tb_output_sampler *sampler;
    size_t width;
    term terms[MOST_TERMS];
    size_t term_count;
    population *now, *next;
    size_t seeds[POPULATION];
    double sorted[POPULATION];
    tb_lanes *position; /* [latent coordinate], of a batch of chains */
    double *spread;     /* [latent coordinate], of the chains' seeds */
    tb_random random;
    double spent;
} search;

double tb_subset_bytes(const tb_inputs *inputs)
{
    const double each = 2 * POPULATION + MOST_TERMS * MOST_LEVELS + TB_LANES + 1;
    return sizeof(search) + 2 * sizeof(population) +
           each * (double)tb_latent_count(inputs) * sizeof(double);
}

static void find_terms(search *s)
{
    const tb_condition *condition = s->limit_state->condition;
    s->terms[s->term_count++].clause = condition->clause_count - 1;
    for (size_t k = 0; k < s->term_count && s->term_count < MOST_TERMS;) {
        const tb_clause clause = condition->clauses[s->terms[k].clause];
        if (clause.kind == TB_EITHER) {
            s->terms[k].clause = clause.a;
            s->terms[s->term_count++].clause = clause.b;
        } else {
            k++;
        }
    }
}

static const tb_lanes *score(search *s, const term *t)
{
    tb_output_sampler_place_latent(s->sampler);
    tb_limit_state_score(s->limit_state, NULL);
    s->spent += TB_LANES;
    return &s->limit_state->scores[t->clause];
}

static bool counts(const search *s, const term *t, int lane)
{
    bool first = s->limit_state->scores[t->clause].at[lane] > 0;
    for (const term *earlier = s->terms; first && earlier < t; earlier++) {
        first = !(s->limit_state->scores[earlier->clause].at[lane] > 0);
    }
    return first;
}

static void store(const search *s, population *into, size_t first, const tb_lanes *u)
{
    for (size_t l = 0; l < TB_LANES; l++) {
        for (size_t j = 0; j < s->width; j++) {
            into->u[(first + l) * s->width + j] = u[j].at[l];
        }
    }
}

static void draw_population(search *s, const term *t)
{
    for (size_t first = 0; first < POPULATION; first += TB_LANES) {
        for (size_t j = 0; j < s->width; j++) {
            for (int l = 0; l < TB_LANES; l++) {
                s->sampler->u[j].at[l] = tb_random_normal(&s->random);
            }
        }
        const tb_lanes *scores = score(s, t);
        store(s, s->now, first, s->sampler->u);
        for (int l = 0; l < TB_LANES; l++) {
            s->now->score[first + (size_t)l] = scores->at[l];
            s->now->counts[first + (size_t)l] = counts(s, t, l);
        }
    }
}

/* Runs a batch of chains from the given members, by Crank-Nicolson proposals, which leave the
 * normal distribution as it is. Returns the share of them that were accepted. */
static double run_chains(search *s, const term *t, unsigned level, const size_t *from, size_t first)
{
    const double *step = t->step + level * s->width;
    double held[TB_LANES], accepted = 0;
    bool counted[TB_LANES];
    for (int l = 0; l < TB_LANES; l++) {
        held[l] = s->now->score[from[l]];
        counted[l] = s->now->counts[from[l]];
        for (size_t j = 0; j < s->width; j++) {
            s->position[j].at[l] = s->now->u[from[l] * s->width + j];
        }
    }
    for (int move = 0; move < CHAIN_LENGTH; move++, first += TB_LANES) {
        for (size_t j = 0; j < s->width; j++) {
            const double keep = sqrt(1 - step[j] * step[j]);
            for (int l = 0; l < TB_LANES; l++) {
                s->sampler->u[j].at[l] =
                    keep * s->position[j].at[l] + step[j] * tb_random_normal(&s->random);
            }
        }
        const tb_lanes *scores = score(s, t);
        for (int l = 0; l < TB_LANES; l++) {
            if (scores->at[l] >= t->level[level]) {
                accepted++;
                held[l] = scores->at[l];
                counted[l] = counts(s, t, l);
                for (size_t j = 0; j < s->width; j++) {
                    s->position[j].at[l] = s->sampler->u[j].at[l];
                }
            }
        }
        store(s, s->next, first, s->position);
        memcpy(s->next->score + first, held, sizeof held);
        memcpy(s->next->counts + first, counted, sizeof counted);
    }
    return accepted / (CHAIN_LENGTH * TB_LANES);
}

static void measure_spread(search *s, size_t count)
{
    for (size_t j = 0; j < s->width; j++) {
        const double origin = s->now->u[s->seeds[0] * s->width + j];
        double sum = 0, square = 0;
        for (size_t k = 0; k < count; k++) {
            const double u = s->now->u[s->seeds[k] * s->width + j] - origin;
            sum += u / (double)count;
            square += u * u / (double)count;
        }
        s->spread[j] = square > sum * sum ? sqrt(square - sum * sum) : 1;
    }
}

/* Replaces the population by one inside a level, and returns the share of it that was there
 * already. In the pilot, `*boldness` tunes the level's steps. */
static double advance_level(search *s, term *t, unsigned level, double *step_scale)
{
    size_t count = 0;
    for (size_t k = 0; k < POPULATION; k++) {
        s->seeds[count] = k;
        count += s->now->score[k] >= t->level[level];
    }
    if (count == 0) {
        return 0;
    }
    if (step_scale) {
        measure_spread(s, count);
    }
    const double offset = tb_random_uniform(&s->random);
    for (size_t chain = 0; chain < CHAINS; chain += TB_LANES) {
        size_t from[TB_LANES];
        for (size_t l = 0; l < TB_LANES; l++) {
            const size_t k = (size_t)(((double)(chain + l) + offset) * (double)count / CHAINS);
            from[l] = s->seeds[k < count ? k : count - 1];
        }
        for (size_t j = 0; step_scale && j < s->width; j++) {
            t->step[level * s->width + j] = tb_min(*step_scale * s->spread[j], 1);
        }
        const double accepted = run_chains(s, t, level, from, chain * CHAIN_LENGTH);
        if (step_scale) {
            const double gain = 2 / sqrt(1 + (double)chain / TB_LANES);
            *step_scale =
                tb_min(*step_scale * exp(gain * (accepted - best_acceptance)), most_step_scale);
        }
    }
    population *filled = s->next;
    s->next = s->now;
    s->now = filled;
    return (double)count / POPULATION;
}

static int falling(const void *a, const void *b)
{
    const double x = *(const double *)a, y = *(const double *)b;
    return (x < y) - (x > y);
}

/* The next level; positive if the condition itself is next, or if nothing is higher. */
static double next_level(search *s)
{
    memcpy(s->sorted, s->now->score, sizeof s->sorted);
    qsort(s->sorted, POPULATION, sizeof *s->sorted, falling);
    /* A value that most of the population shares would make no progress. */
    const double common = s->sorted[POPULATION * 3 / 4];
    size_t rank = CHAINS;
    while (rank > 0 && s->sorted[rank - 1] == common) {
        rank--;
    }
    return rank > 0 ? s->sorted[rank - 1] : 1;
}

static void pilot(search *s, term *t)
{
    double step_scale = first_step_scale;
    draw_population(s, t);
    t->reached = 1;
    while (t->levels < MOST_LEVELS && t->reached > least_probability &&
           !s->sampler->tracker->stopped) {
        t->level[t->levels] = next_level(s);
        if (t->level[t->levels] > 0) {
            return;
        }
        t->reached *= advance_level(s, t, t->levels++, &step_scale);
    }
}

/* Shows the boundary the members below `ceiling`; the next level stands for the others. */
static void note_population(search *s, const term *t, double ceiling, double probability)
{
    for (size_t first = 0; first < POPULATION; first += TB_LANES) {
        for (size_t l = 0; l < TB_LANES; l++) {
            for (size_t j = 0; j < s->width; j++) {
                s->sampler->u[j].at[l] = s->now->u[(first + l) * s->width + j];
            }
        }
        const tb_lanes *own = score(s, t);
        const tb_lanes *whole =
            &s->limit_state->scores[s->limit_state->condition->clause_count - 1];
        for (int l = 0; l < TB_LANES; l++) {
            if (own->at[l] < ceiling && own->at[l] == whole->at[l]) {
                tb_boundary_note(s->boundary, l, own->at[l], probability / POPULATION);
            }
        }
    }
}

static double run(search *s, term *t, bool noted)
{
    double probability = 1, hits = 0;
    draw_population(s, t);
    for (unsigned level = 0; level < t->levels && probability > 0; level++) {
        if (noted) {
            note_population(s, t, t->level[level], probability);
        }
        probability *= advance_level(s, t, level, NULL);
    }
    if (noted && probability > 0) {
        note_population(s, t, INFINITY, probability);
    }
    for (size_t k = 0; k < POPULATION; k++) {
        hits += s->now->counts[k];
    }
    return probability * hits / POPULATION;
}

static void repeat(search *s, tb_subset_estimate *estimate, double goal, double budget)
{
    double scatter = 0;
    bool found[MOST_TERMS] = {0};
    tb_boundary_reset(s->boundary, 0);
    for (bool more = true; more && !s->sampler->tracker->stopped;) {
        const bool noted = estimate->runs < FEWEST_RUNS;
        double sum = 0;
        for (size_t k = 0; k < s->term_count; k++) {
            const double part = run(s, &s->terms[k], noted);
            found[k] |= part > 0;
            sum += part;
        }
        s->boundary->draws += noted;
        const double runs = ++estimate->runs, difference = sum - estimate->mean;
        estimate->mean += difference / runs;
        scatter += difference * (sum - estimate->mean);
        estimate->error = sqrt(scatter / (runs * tb_max(runs - 1, 1)));
        const bool settled = estimate->mean == 0 ||
                             (runs >= RUNS_TO_STOP && estimate->error <= goal * estimate->mean);
        more = runs < FEWEST_RUNS || (!settled && s->spent < budget);
    }

    for (size_t k = 0; k < s->term_count; k++) {
        estimate->unseen +=
            found[k] ? 0 : s->terms[k].reached * unseen_hits / (POPULATION * estimate->runs);
    }
}

static population *new_population(tb_arena *arena, size_t width)
{
    population *made = TB_RESERVE(arena, population, 1);
    if (made) {
        made->u = TB_RESERVE(arena, double, width *POPULATION);
    }
    return made;
}

bool tb_subset_estimate_of(tb_subset_estimate *estimate, tb_arena *arena, tb_boundary *boundary,
                           double goal, double budget)
{
    *estimate = (tb_subset_estimate){0};
    if (budget < usual_levels * POPULATION * FEWEST_RUNS) {
        return true;
    }
    search *s = TB_NEW(arena, search, 1);
    if (!s) {
        return false;
    }
    s->boundary = boundary;
    s->limit_state = boundary->limit_state;
    s->sampler = s->limit_state->sampler;
    s->width = s->sampler->latent.count;
    s->random = tb_random_stream(SEED, 0);
    s->now = new_population(arena, s->width);
    s->next = new_population(arena, s->width);
    s->position = TB_NEW(arena, tb_lanes, s->width);
    s->spread = TB_NEW(arena, double, s->width);
    find_terms(s);
    for (size_t k = 0; k < s->term_count; k++) {
        s->terms[k].step = TB_NEW(arena, double, s->width *MOST_LEVELS);
        if (!s->now || !s->next || !s->terms[k].step) {
            return false;
        }
        pilot(s, &s->terms[k]);
    }
    if (s->spent * FEWEST_RUNS <= budget) {
        repeat(s, estimate, goal, budget);
    }
    return true;
}

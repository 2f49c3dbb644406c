#include "statistics/probability/limit_state.h"

#include "base/numeric.h"

#include <float.h>

enum { SPREAD_BATCHES = 16, SPREAD_SEED = 1 };

/* A count comes out of a map with rounding errors, and must still equal a whole threshold. */
static const double tie_of_counts = 1e-11;

double tb_limit_state_bytes(const tb_condition *condition)
{
    return (condition->tape.slot_count + 2.0 * condition->clause_count) * sizeof(tb_lanes);
}

static void evaluate(tb_limit_state *limit_state, const tb_lanes *outputs)
{
    tb_output_sampler *sampler = limit_state->sampler;
    const tb_variables *variables = sampler->variables;
    const tb_condition *condition = limit_state->condition;
    for (uint32_t s = 0; s < condition->tape.input_count; s++) {
        const size_t index = condition->operands[s].index;
        tb_lanes *value = &limit_state->values[s];
        if (condition->operands[s].kind == TB_OF_TIME) {
            tb_lanes_fill(value, limit_state->entry->time);
        } else if (condition->operands[s].kind == TB_OF_VARIABLE) {
            for (int l = 0; l < TB_LANES; l++) {
                value->at[l] = variables->inputs.mean[variables->quantity[index]] +
                               variables->unit[index] * sampler->deviation[index].at[l];
            }
        } else if (outputs) {
            *value = outputs[index];
        } else {
            tb_output_sampler_read(sampler, value, limit_state->entry->point, index);
        }
    }
    sampler->kernels->tape->evaluate(&condition->tape, limit_state->values, NULL);
}

static tb_lanes compare(const tb_limit_state *limit_state, tb_clause clause, double spread)
{
    const tb_term a = limit_state->condition->tape.roots[clause.a];
    const tb_term b = limit_state->condition->tape.roots[clause.b];
    const double sign = clause.kind == TB_AT_LEAST ? 1 : -1, scale = 1 / spread;
    const double tie = sign * limit_state->tie, nudge = sign * DBL_MIN;
    tb_lanes score;
    for (int l = 0; l < TB_LANES; l++) {
        const double left = a.weight * limit_state->values[a.slot].at[l];
        const double right = b.weight * limit_state->values[b.slot].at[l];
        const double slack = tie * (tb_min(fabs(left), fabs(right)) + spread);
        score.at[l] = tb_max((left - right + slack) * scale + nudge, -INFINITY);
    }
    return score;
}

const tb_lanes *tb_limit_state_score(tb_limit_state *limit_state, const tb_lanes *outputs)
{
    const tb_condition *condition = limit_state->condition;
    evaluate(limit_state, outputs);
    for (uint32_t c = 0; c < condition->clause_count; c++) {
        const tb_clause clause = condition->clauses[c];
        if (clause.kind == TB_ABOVE || clause.kind == TB_AT_LEAST) {
            limit_state->scores[c] = compare(limit_state, clause, limit_state->spread[c]);
            continue;
        }
        for (int l = 0; l < TB_LANES; l++) {
            const double a = limit_state->scores[clause.a].at[l],
                         b = limit_state->scores[clause.b].at[l];
            limit_state->scores[c].at[l] = clause.kind == TB_BOTH ? tb_min(a, b) : tb_max(a, b);
        }
    }
    return &limit_state->scores[condition->clause_count - 1];
}

/* The mean difference between neighbouring draws, which a long tail upsets less than a variance. */
static void measure_spreads(tb_limit_state *limit_state)
{
    const tb_condition *condition = limit_state->condition;
    for (uint64_t batch = 0; batch < SPREAD_BATCHES; batch++) {
        if (tb_output_sampler_is_real(limit_state->sampler, limit_state->entry->point)) {
            tb_output_sampler_recall(limit_state->sampler,
                                     batch % limit_state->sampler->samples->kept_count);
        } else {
            tb_output_sampler_draw(limit_state->sampler, SPREAD_SEED, batch);
        }
        evaluate(limit_state, NULL);
        for (uint32_t c = 0; c < condition->clause_count; c++) {
            const tb_clause clause = condition->clauses[c];
            if (clause.kind == TB_BOTH || clause.kind == TB_EITHER) {
                continue;
            }
            const tb_lanes gap = compare(limit_state, clause, 1);
            for (int l = 1; l < TB_LANES; l++) {
                const double step = fabs(gap.at[l] - gap.at[l - 1]);
                limit_state->spread[c] += isfinite(step) ? step / (SPREAD_BATCHES * TB_LANES) : 0;
            }
        }
    }
    for (uint32_t c = 0; c < condition->clause_count; c++) {
        limit_state->spread[c] = limit_state->spread[c] >= DBL_MIN ? limit_state->spread[c] : 1;
    }
}

bool tb_limit_state_init(tb_limit_state *limit_state, tb_arena *arena, tb_output_sampler *sampler,
                         const tb_condition *condition, size_t point)
{
    *limit_state = (tb_limit_state){.sampler = sampler,
                                    .condition = condition,
                                    .entry = tb_schedule_find(&sampler->setup->schedule, point)};
    limit_state->values = TB_NEW(arena, tb_lanes, condition->tape.slot_count);
    limit_state->scores = TB_NEW(arena, tb_lanes, condition->clause_count);
    limit_state->spread = TB_NEW(arena, double, condition->clause_count);
    if (!limit_state->spread) {
        return false;
    }
    measure_spreads(limit_state);
    limit_state->tie = sampler->latent.has_atoms ? tie_of_counts : 0;
    return true;
}

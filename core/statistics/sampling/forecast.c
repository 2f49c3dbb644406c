#include "statistics/sampling/forecast.h"

#include "base/numeric.h"

/* Two independent errors of this share of the accuracy together meet it. */
static const double share_of_accuracy = 0.7;
/* Errors fall as a power of the count: 0.5 for plain Monte Carlo, and up to 1.5 for smooth outputs
 * in few dimensions. The power seen so far is blended with a guess, worth so many doublings. */
static const double slowest_rate = 0.5, fastest_rate = 1.5, guessed_rate = 1.1, worth_of_guess = 2;
/* A series whose last degree gained less than this factor has little more to give. */
static const double least_control_gain = 1.5;
/* Those that arrive are described at least this well, however many are lost. */
static const double loosest_with_losses = 0.01;

/* Of one batch at one point: two multiply-adds a monomial, and some to centre it. */
static double tally_work(const tb_moment_request *request)
{
    return 2 * tb_term_count(request->system->output_count, request->moments) + 50;
}

double tb_samples_pilot_work(const tb_moment_request *request, tb_sampling_options options,
                             double probe_work)
{
    /* Each batch is tallied, and its control variates read and tallied. */
    const double draws = 4 * (options.elements ? TB_FIRST_DRAW_BATCHES : TB_PILOT_BATCHES);
    const double batches_per_map = tb_ode_is_orbit(&request->system->ode) ? 1 : 2;
    return TB_PILOT_BATCHES * probe_work / batches_per_map +
           draws * tally_work(request) * (double)request->system->point_count;
}

double tb_samples_batch_work(const tb_samples *s)
{
    double work = s->integration_work + tb_design_work(&s->design);
    for (size_t p = 0; p < s->request->system->point_count; p++) {
        const tb_control_choice choice = s->estimates[p].control;
        work += tally_work(s->request) + tb_readout_work(s->request->system);
        work += choice.kind ? tally_work(s->request) + tb_control_work(&s->control, choice) : 0;
    }
    return work;
}

double tb_samples_draw_work(const tb_samples *s, const tb_estimate *estimate)
{
    const double map =
        tally_work(s->request) + tb_control_work(&s->control, tb_samples_whole_map(s));
    return tally_work(s->request) + tb_control_work(&s->control, estimate->control) +
           (estimate->exact_rank > 0 ? map : 0) +
           tb_design_work(&s->design) / (double)s->request->system->point_count;
}

/* No count of samples brings an error below the share of them that is lost. */
static double attainable(const tb_estimate *e, double accuracy)
{
    return tb_max(accuracy, tb_min(e->lost_share, loosest_with_losses));
}

/* There is no use in lowering one part of an error far below the other. */
bool tb_estimate_needs_draws(const tb_estimate *e, double wanted)
{
    const double accuracy = attainable(e, wanted);
    return e->control.kind == TB_CONTROL_ELEMENTS &&
           (e->many.samples == 0 ||
            (tb_worst_error(e->error) > accuracy &&
             e->many_error > tb_max(share_of_accuracy * accuracy, e->real_error / 2)));
}

bool tb_estimate_needs_trajectories(const tb_estimate *e, double wanted)
{
    const double accuracy = attainable(e, wanted);
    return tb_worst_error(e->error) > accuracy &&
           e->real_error > tb_max(share_of_accuracy * accuracy, e->many_error / 2);
}

/* The further draws for an error that `grown` times the first draws brought from `first` to `now`,
 * as a multiple of those in hand. */
static double growth_needed(double first, double now, double grown, double accuracy)
{
    if (!(now > share_of_accuracy * accuracy)) {
        return 0;
    }
    const double rate =
        (log2(first / now) + worth_of_guess * guessed_rate) / (log2(grown) + worth_of_guess);
    const double factor =
        pow(now / (share_of_accuracy * accuracy), 1 / tb_clamp(rate, slowest_rate, fastest_rate));
    return 2 * tb_power_of_two(tb_min(factor, (double)TB_MAX_BATCHES)) - 1;
}

static double trajectories_forecast(const tb_samples *s, const tb_estimate *e)
{
    const double accuracy = attainable(e, s->request->accuracy);
    const double tallied = (double)s->tallied;
    return tb_worst_error(e->error) > accuracy
               ? tallied * growth_needed(e->first_real_error, e->real_error,
                                         tallied / (double)s->first_tallied, accuracy)
               : 0;
}

double tb_samples_forecast(const tb_samples *s)
{
    const double accuracy = s->request->accuracy;
    double batches = 0, draws = 0;
    for (size_t p = 0; p < s->request->system->point_count; p++) {
        const tb_estimate *e = &s->estimates[p];
        const double drawn = e->many.samples / TB_LANES;
        batches = tb_max(trajectories_forecast(s, e), batches);
        if (tb_worst_error(e->error) > accuracy && e->many_error > 0) {
            draws += drawn * tb_samples_draw_work(s, e) *
                     growth_needed(e->first_many_error, e->many_error,
                                   drawn / TB_FIRST_DRAW_BATCHES, accuracy);
        }
    }
    const double work = batches * tb_samples_batch_work(s) + draws;
    return work == 0 && s->worst > accuracy ? INFINITY : work;
}

double tb_samples_saving(const tb_samples *s)
{
    double batches = 0, unhelped = 0;
    for (size_t p = 0; p < s->request->system->point_count; p++) {
        const tb_estimate *e = &s->estimates[p];
        const bool helped =
            e->control.kind == TB_CONTROL_ELEMENTS && e->control_gain > least_control_gain;
        const double own = trajectories_forecast(s, e);
        batches = tb_max(own, batches);
        unhelped = tb_max(helped ? own / e->control_gain : own, unhelped);
    }
    return (batches - unhelped) * tb_samples_batch_work(s);
}

double tb_samples_lost(const tb_samples *s)
{
    double most = 0;
    for (size_t p = 0; p < s->request->system->point_count; p++) {
        most = tb_max(s->estimates[p].lost_share, most);
    }
    return most;
}

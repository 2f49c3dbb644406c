#include "adapt/probes.h"

#include "base/numeric.h"
#include "moments/atoms.h"

#include <float.h>
#include <stdlib.h>

/* Candidates come in equal numbers from each of these proposal distributions. */
enum { PLAIN, OUTLIER, FIRST_TILT, PROPOSALS = FIRST_TILT + 4 };
enum { CANDIDATES_PER_PROBE = 6 };
/* These shape the proposals alone: the weights undo any choice, so they set the estimate's noise
 * and not its mean. The tilts are plus and minus the first, and twice that, times the distance at
 * which z^degree peaks; the floors keep every value and every input possible. */
static const double least_tilt = 0.5, most_log_tilt = 15;
static const double outlier_floor = 1e-3, alignment_floor = 0.3, rare_probability = 1e-6;
/* Against overflow. */
static const double most_square = 1e12, most_size = 1e150;

typedef struct {
    size_t batch;
    int lane;
    double weight, size, along;
} candidate;

typedef struct {
    tb_nonlinearity *nonlinearity;
    const tb_atoms *factors;
    size_t factor_count, inputs;
    unsigned degree; /* of the leading error in a covariance */
    double *
        *ratio; /* [factor][proposal][point]: that proposal's probability over the distribution's */
    double **below;    /* [factor][proposal][point]: its cumulative probability */
    double *outlying;  /* [factor]: how often it is the outlier */
    double *direction; /* [input] */
    uint64_t random;
} proposals;

double tb_probes_bytes(const tb_inputs *inputs, size_t batches)
{

    return (double)batches * (CANDIDATES_PER_PROBE + 1) * ((double)inputs->input_count + 8) *
               sizeof(tb_lanes) +
           (2.0 * PROPOSALS + 2) * tb_atoms_count(inputs) * sizeof(double);
}

/* Scales ratios to a mean of 1 under the distribution, and accumulates the probabilities. */
static void normalise_proposal(proposals *c, size_t f, int proposal)
{
    const tb_atoms *atoms = &c->factors[f];
    double *ratio = c->ratio[f] + proposal * atoms->count;
    double *below = c->below[f] + proposal * atoms->count;
    double total = 0;
    for (size_t a = 0; a < atoms->count; a++) {
        total += atoms->weight[a] * ratio[a];
        below[a] = total;
    }
    for (size_t a = 0; a < atoms->count; a++) {
        ratio[a] /= total;
        below[a] /= total;
    }
}

static void prepare_proposals(proposals *c, size_t f)
{
    const tb_atoms *atoms = &c->factors[f];
    double *ratio = c->ratio[f];
    const size_t n = atoms->count;
    const double reach = sqrt(c->degree);
    double alignment = 0;
    for (size_t k = 0; k < atoms->width; k++) {
        alignment += c->direction[atoms->first + k] * c->direction[atoms->first + k];
    }
    for (size_t a = 0; a < n; a++) {
        double along = 0;
        double square = 0;
        for (size_t k = 0; k < atoms->width; k++) {
            const double z = atoms->z[a * atoms->width + k];
            along += c->direction[atoms->first + k] * z;
            square += z * z;
        }
        const double tilt =
            exp(tb_clamp(least_tilt * reach * along, -most_log_tilt, most_log_tilt));
        ratio[OUTLIER * n + a] = outlier_floor + pow(tb_min(square, most_square), c->degree / 2.0);
        ratio[(FIRST_TILT + 0) * n + a] = tilt;
        ratio[(FIRST_TILT + 1) * n + a] = 1 / tilt;
        ratio[(FIRST_TILT + 2) * n + a] = tilt * tilt;
        ratio[(FIRST_TILT + 3) * n + a] = 1 / (tilt * tilt);
    }
    /* The longer an input's tail and the more nonlinear the map along it, the more it matters. */
    double moment = 0;
    for (size_t a = 0; a < n; a++) {
        moment += atoms->weight[a] * ratio[OUTLIER * n + a];
    }
    c->outlying[f] = pow(moment, 1.0 / c->degree) * (sqrt(alignment) + alignment_floor);
    for (int proposal = OUTLIER; proposal < PROPOSALS; proposal++) {
        normalise_proposal(c, f, proposal);
    }
}

static size_t pick(proposals *c, const double *below, size_t count)
{
    const double u = tb_lcg_next(&c->random);
    size_t low = 0;
    for (size_t span = count; span > 1;) {
        const size_t half = span / 2;
        low += below[low + half - 1] <= u ? half : 0;
        span -= half;
    }
    return low;
}

static void put(tb_lanes *z, int lane, const tb_atoms *atoms, size_t a)
{
    for (size_t k = 0; k < atoms->width; k++) {
        z[atoms->first + k].at[lane] = atoms->z[a * atoms->width + k];
    }
}

/* Draws one candidate, and returns the distribution's probability over the mixture of all
 * proposals'. */
static double draw(proposals *c, tb_lanes *z, int lane, int proposal)
{
    size_t outlier = c->factor_count;
    if (proposal == OUTLIER) {
        double u = tb_lcg_next(&c->random);
        for (outlier = 0; outlier + 1 < c->factor_count && u >= c->outlying[outlier]; outlier++) {
            u -= c->outlying[outlier];
        }
    }
    double ratio[PROPOSALS] = {1, 0, 1, 1, 1, 1};
    for (size_t f = 0; f < c->factor_count; f++) {
        const size_t n = c->factors[f].count;
        const int mine = proposal == OUTLIER && f != outlier ? PLAIN : proposal;
        const size_t a = pick(c, c->below[f] + mine * n, n);
        put(z, lane, &c->factors[f], a);
        ratio[OUTLIER] += c->outlying[f] * c->ratio[f][OUTLIER * n + a];
        for (int tilt = FIRST_TILT; tilt < PROPOSALS; tilt++) {
            ratio[tilt] *= c->ratio[f][tilt * n + a];
        }
    }
    double sum = 0;
    for (int w = 0; w < PROPOSALS; w++) {
        sum += ratio[w];
    }
    return PROPOSALS / sum;
}

/* Finds the nonlinearity's direction from plain draws, and tilts along it. `z` is workspace. */
static bool prepare(proposals *c, tb_arena *arena, tb_lanes *z)
{
    c->factors = tb_atoms_of(&c->factor_count, arena, c->nonlinearity->measure, 2 * c->degree);
    c->ratio = TB_NEW(arena, double *, c->factor_count);
    c->below = TB_NEW(arena, double *, c->factor_count);
    c->outlying = TB_NEW(arena, double, c->factor_count);
    c->direction = TB_NEW(arena, double, c->inputs);
    for (size_t f = 0; f < c->factor_count && !arena->failed; f++) {
        const tb_atoms *atoms = &c->factors[f];
        c->ratio[f] = TB_RESERVE(arena, double, PROPOSALS * atoms->count);
        c->below[f] = TB_RESERVE(arena, double, PROPOSALS * atoms->count);
        if (!c->below[f]) {
            return false;
        }
        for (size_t a = 0; a < atoms->count; a++) {
            c->ratio[f][a] = 1;
            c->ratio[f][OUTLIER * atoms->count + a] =
                rare_probability / (atoms->weight[a] + rare_probability);
        }
        /* Half of these first draws give rare values their turn. */
        normalise_proposal(c, f, PLAIN);
        normalise_proposal(c, f, OUTLIER);
        for (int l = 0; l < TB_LANES; l++) {
            put(z, l, atoms,
                pick(c, c->below[f] + (l % 2 ? OUTLIER : PLAIN) * atoms->count, atoms->count));
        }
    }
    if (arena->failed) {
        return false;
    }
    tb_nonlinearity_differentiate(c->nonlinearity, z);
    tb_nonlinearity_direction(c->direction, c->nonlinearity, NULL);
    double total = 0;
    for (size_t f = 0; f < c->factor_count; f++) {
        prepare_proposals(c, f);
        total += c->outlying[f];
    }
    for (size_t f = 0; f < c->factor_count; f++) {
        c->outlying[f] /= total;
    }
    return true;
}

static void draw_batch(proposals *c, candidate *found, tb_lanes *z, size_t batch)
{
    for (int l = 0; l < TB_LANES; l++) {
        const int proposal = (int)((batch * TB_LANES + l) % PROPOSALS);
        found[l] = (candidate){.batch = batch, .lane = l, .weight = draw(c, z, l, proposal)};
    }
    tb_lanes size;
    tb_lanes along;
    tb_nonlinearity_size(&size, c->nonlinearity, z);
    c->nonlinearity->algebra->kernels->series->mix(&along, c->direction, z, c->inputs);
    for (int l = 0; l < TB_LANES; l++) {
        double farthest = fabs(along.at[l]);
        for (size_t j = 0; j < c->inputs; j++) {
            farthest = tb_max(farthest, fabs(z[j].at[l]));
        }
        /* The next degree, times the output's own deviation. A flat map leaves only the distance.
         */
        const double top =
            c->nonlinearity->row_count > 0 ? size.at[l] : pow(farthest, c->degree - 2);
        found[l].size = tb_min(top * farthest * (1 + farthest), most_size);
        found[l].along = along.at[l];
    }
}

static int by_place(const void *a, const void *b)
{
    const candidate *x = a;
    const candidate *y = b;
    return x->along != y->along
               ? (x->along > y->along) - (x->along < y->along)
               : (int)(x->batch * TB_LANES + x->lane) - (int)(y->batch * TB_LANES + y->lane);
}

/* Systematic sampling along the nonlinearity. A third of the points go by weight alone, in case the
 * top degrees mislead. */
static void resample(tb_probes *probes, candidate *found, size_t count, const tb_lanes *z,
                     size_t inputs)
{
    qsort(found, count, sizeof *found, by_place);
    double mass = 0;
    double size = DBL_MIN;
    for (size_t i = 0; i < count; i++) {
        mass += found[i].weight;
        size += found[i].weight * found[i].size;
    }
    const size_t wanted = probes->batches * (size_t)probes->points;
    const double by_size = size > DBL_MIN ? 2.0 / 3 : 0;
    double passed = 0;
    size_t taken = 0;
    for (size_t i = 0; i < count; i++) {
        const candidate *one = &found[i];
        const double expected =
            (double)wanted * one->weight * ((1 - by_size) / mass + by_size * one->size / size);
        for (passed += expected; taken < wanted && (double)taken + 0.5 < passed; taken++) {
            const size_t batch = taken % probes->batches;
            const size_t lane = taken / probes->batches;
            probes->weight[batch].at[lane] = one->weight / mass / expected;
            for (size_t j = 0; j < inputs; j++) {
                probes->z[batch * inputs + j].at[lane] = z[one->batch * inputs + j].at[one->lane];
            }
        }
    }
}

bool tb_probes_choose(tb_probes *probes, tb_arena *arena, tb_nonlinearity *nonlinearity,
                      size_t batches, int points)
{
    proposals c = {.nonlinearity = nonlinearity,
                   .inputs = nonlinearity->measure->inputs->input_count,
                   .degree = nonlinearity->algebra->basis.order + 2,
                   .random = 1};
    const size_t drawn = batches * CANDIDATES_PER_PROBE;
    *probes = (tb_probes){batches, points, TB_NEW(arena, tb_lanes, batches * c.inputs),
                          TB_NEW(arena, tb_lanes, batches)};
    candidate *found = TB_RESERVE(arena, candidate, drawn * TB_LANES);
    tb_lanes *z = TB_NEW(arena, tb_lanes, drawn * c.inputs);
    if (!z || !prepare(&c, arena, z)) {
        return false;
    }
    for (size_t batch = 0; batch < drawn; batch++) {
        draw_batch(&c, found + batch * TB_LANES, z + batch * c.inputs, batch);
    }
    resample(probes, found, drawn * TB_LANES, z, c.inputs);
    return true;
}

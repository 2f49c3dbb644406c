#include "adapt/probes.h"

#include "base/numeric.h"
#include "moments/atoms.h"

#include <float.h>
#include <stdlib.h>

/* Candidates come in equal numbers from each of these ways of drawing. */
enum { PLAIN, OUTLIER, FIRST_TILT, WAYS = FIRST_TILT + 4 };
enum { CANDIDATES_PER_PROBE = 6 };
static const double tilts[] = {0.5, -0.5, 1, -1}; /* times the distance at which z^degree peaks */

typedef struct {
    size_t batch;
    int lane;
    double weight, size, along;
} candidate;

typedef struct {
    tb_nonlinearity *nonlinearity;
    const tb_atoms *factors;
    size_t factor_count, inputs;
    unsigned degree;   /* of the leading error in a covariance */
    double **ratio;    /* [factor][way][point]: that way's probability over the law's */
    double **below;    /* [factor][way][point]: its cumulative probability */
    double *outlying;  /* [factor]: how often it is the outlier */
    double *direction; /* [input] */
    uint64_t random;
} chooser;

double tb_probes_bytes(const tb_inputs *inputs, size_t batches)
{

    return (double)batches * (CANDIDATES_PER_PROBE + 1) * ((double)inputs->input_count + 8) *
               sizeof(tb_lanes) +
           (2.0 * WAYS + 2) * tb_atoms_count(inputs) * sizeof(double);
}

/* Scales ratios to a mean of 1 under the law, and accumulates the probabilities. */
static void finish_way(chooser *c, size_t f, int way)
{
    const tb_atoms *atoms = &c->factors[f];
    double *ratio = c->ratio[f] + way * atoms->count;
    double *below = c->below[f] + way * atoms->count;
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

static void prepare_ways(chooser *c, size_t f)
{
    const tb_atoms *atoms = &c->factors[f];
    double *ratio = c->ratio[f];
    const size_t n = atoms->count;
    const double reach = sqrt(c->degree);
    double pull = 0;
    for (size_t k = 0; k < atoms->width; k++) {
        pull += c->direction[atoms->first + k] * c->direction[atoms->first + k];
    }
    for (size_t a = 0; a < n; a++) {
        double along = 0;
        double square = 0;
        for (size_t k = 0; k < atoms->width; k++) {
            const double z = atoms->z[a * atoms->width + k];
            along += c->direction[atoms->first + k] * z;
            square += z * z;
        }
        const double lift = exp(tb_clamp(tilts[0] * reach * along, -15, 15));
        ratio[OUTLIER * n + a] = 1e-3 + pow(tb_min(square, 1e12), c->degree / 2.0);
        ratio[(FIRST_TILT + 0) * n + a] = lift;
        ratio[(FIRST_TILT + 1) * n + a] = 1 / lift;
        ratio[(FIRST_TILT + 2) * n + a] = lift * lift;
        ratio[(FIRST_TILT + 3) * n + a] = 1 / (lift * lift);
    }
    /* The longer an input's tail and the more the map bends along it, the more it matters. */
    double moment = 0;
    for (size_t a = 0; a < n; a++) {
        moment += atoms->weight[a] * ratio[OUTLIER * n + a];
    }
    c->outlying[f] = pow(moment, 1.0 / c->degree) * (sqrt(pull) + 0.3);
    for (int way = OUTLIER; way < WAYS; way++) {
        finish_way(c, f, way);
    }
}

static size_t pick(chooser *c, const double *below, size_t count)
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

/* Draws one candidate, and returns the law's probability over the mixture of all ways'. */
static double draw(chooser *c, tb_lanes *z, int lane, int way)
{
    size_t outlier = c->factor_count;
    if (way == OUTLIER) {
        double u = tb_lcg_next(&c->random);
        for (outlier = 0; outlier + 1 < c->factor_count && u >= c->outlying[outlier]; outlier++) {
            u -= c->outlying[outlier];
        }
    }
    double ratio[WAYS] = {1, 0, 1, 1, 1, 1};
    for (size_t f = 0; f < c->factor_count; f++) {
        const size_t n = c->factors[f].count;
        const int mine = way == OUTLIER && f != outlier ? PLAIN : way;
        const size_t a = pick(c, c->below[f] + mine * n, n);
        put(z, lane, &c->factors[f], a);
        ratio[OUTLIER] += c->outlying[f] * c->ratio[f][OUTLIER * n + a];
        for (int tilt = FIRST_TILT; tilt < WAYS; tilt++) {
            ratio[tilt] *= c->ratio[f][tilt * n + a];
        }
    }
    double sum = 0;
    for (int w = 0; w < WAYS; w++) {
        sum += ratio[w];
    }
    return WAYS / sum;
}

/* Finds the nonlinearity's direction from plain draws, and tilts along it. `z` is workspace. */
static bool prepare(chooser *c, tb_arena *arena, tb_lanes *z)
{
    c->factors = tb_atoms_of(&c->factor_count, arena, c->nonlinearity->measure, 2 * c->degree);
    c->ratio = TB_NEW(arena, double *, c->factor_count);
    c->below = TB_NEW(arena, double *, c->factor_count);
    c->outlying = TB_NEW(arena, double, c->factor_count);
    c->direction = TB_NEW(arena, double, c->inputs);
    for (size_t f = 0; f < c->factor_count && !arena->failed; f++) {
        const tb_atoms *atoms = &c->factors[f];
        c->ratio[f] = TB_RESERVE(arena, double, WAYS * atoms->count);
        c->below[f] = TB_RESERVE(arena, double, WAYS * atoms->count);
        if (!c->below[f]) {
            return false;
        }
        for (size_t a = 0; a < atoms->count; a++) {
            c->ratio[f][a] = 1;
            c->ratio[f][OUTLIER * atoms->count + a] = 1e-6 / (atoms->weight[a] + 1e-6);
        }
        /* Half of these first draws give rare values their turn. */
        finish_way(c, f, PLAIN);
        finish_way(c, f, OUTLIER);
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
        prepare_ways(c, f);
        total += c->outlying[f];
    }
    for (size_t f = 0; f < c->factor_count; f++) {
        c->outlying[f] /= total;
    }
    return true;
}

static void draw_batch(chooser *c, candidate *found, tb_lanes *z, size_t batch)
{
    for (int l = 0; l < TB_LANES; l++) {
        const int way = (int)((batch * TB_LANES + l) % WAYS);
        found[l] = (candidate){.batch = batch, .lane = l, .weight = draw(c, z, l, way)};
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
        found[l].size = tb_min(top * farthest * (1 + farthest), 1e150);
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
static void thin(tb_probes *probes, candidate *found, size_t count, const tb_lanes *z,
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
    chooser c = {.nonlinearity = nonlinearity,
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
    thin(probes, found, drawn * TB_LANES, z, c.inputs);
    return true;
}

#include "moments/central.h"

#include "base/numeric.h"
#include "moments/substitution.h"

#include <string.h>

enum { MOST_FACTORS = (TB_MAX_MOMENT + 1) / 2 };
enum { POLL_ABOVE_TERMS = 1000 }; /* with fewer, a whole product is quick */

/* All products of some number of outputs, in the order of a packed tensor. */
typedef struct {
    size_t count, blocks, terms;
    tb_block *coefficients; /* [block][monomial] */
    double *unit;           /* [product]: what it was divided by */
} level;

struct tb_central {
    tb_central_size size;
    unsigned factors; /* in the longest product */
    const tb_kernels *kernels;
    tb_tracker *tracker;
    tb_basis basis;        /* of the inputs, to the degree of the longest product */
    tb_basis tuples;       /* of the outputs: its monomials name the products */
    unsigned char *powers; /* [input][monomial] */
    tb_substitution substitution;
    level levels[MOST_FACTORS + 1];
    tb_block *left, *right; /* the factors of one block of products */
    uint32_t *rows;         /* [degree][monomial of the left factor]: where a product lands */
};

double tb_moments_bytes(size_t outputs, unsigned moments)
{
    return tb_term_count(outputs, moments) * sizeof(double) + 64.0 * moments;
}

bool tb_moments_init(tb_moments *out, tb_arena *arena, size_t outputs, unsigned moments)
{
    *out = (tb_moments){.mean = TB_NEW(arena, double, outputs)};
    for (unsigned m = 2; m <= moments; m++) {
        out->central[m] = TB_NEW(arena, double, tb_packed_count(outputs, m));
    }
    return !arena->failed;
}

static unsigned left_order(tb_central_size size)
{
    return size.moments > 4 ? 2 * size.order : size.order;
}

double tb_central_bytes(tb_central_size size)
{
    const unsigned factors = (size.moments + 1) / 2;
    const double left = tb_term_count(size.inputs, left_order(size));
    double bytes = tb_basis_bytes(size.inputs, factors * size.order) +
                   tb_basis_bytes(size.outputs, factors) +
                   tb_term_count(size.inputs, factors * size.order) * (double)size.inputs +
                   tb_substitution_bytes(size.inputs, size.order) +
                   left * (2.0 * sizeof(tb_block) + (size.order + 1.0) * sizeof(uint32_t));
    for (unsigned r = 1; r <= factors; r++) {
        const double count = tb_term_count(size.outputs - 1, r);
        bytes += ceil(count / TB_BLOCK) * (tb_term_count(size.inputs, r * size.order) + 1) *
                 sizeof(tb_block);
    }
    return bytes;
}

static void list_powers(tb_central *central)
{
    const tb_basis *basis = &central->basis;
    for (size_t v = 0; v < basis->variables; v++) {
        unsigned char *power = central->powers + v * tb_basis_terms(basis);
        const uint32_t *raise = tb_basis_raise(basis, v);
        for (size_t m = 0, lower = basis->first[basis->order]; m < lower; m++) {
            power[raise[m]] = power[m] + 1;
        }
    }
}

tb_central *tb_central_create(tb_arena *arena, tb_central_size size, const tb_basis *basis,
                              const tb_kernels *kernels, tb_tracker *tracker)
{
    const unsigned factors = (size.moments + 1) / 2;
    tb_central *central = TB_NEW(arena, tb_central, 1);
    if (!central || !tb_basis_init(&central->basis, arena, size.inputs, factors * size.order) ||
        !tb_basis_init(&central->tuples, arena, size.outputs, factors)) {
        return NULL;
    }
    central->size = size;
    central->factors = factors;
    central->kernels = kernels;
    central->tracker = tracker;
    for (unsigned r = 1; r <= factors; r++) {
        level *products = &central->levels[r];
        products->count = tb_basis_width(&central->tuples, r);
        products->blocks = (products->count + TB_BLOCK - 1) / TB_BLOCK;
        products->terms = central->basis.first[r * size.order + 1];
        products->coefficients = TB_RESERVE(arena, tb_block, products->blocks * products->terms);
        products->unit = TB_NEW(arena, double, products->count);
    }
    const size_t left = (size_t)tb_term_count(size.inputs, left_order(size));
    central->left = TB_RESERVE(arena, tb_block, left);
    central->right = TB_RESERVE(arena, tb_block, central->levels[1].terms);
    central->rows = TB_RESERVE(arena, uint32_t, (size.order + 1) * left);
    central->powers = TB_NEW(arena, unsigned char, size.inputs *tb_basis_terms(&central->basis));
    if (!tb_substitution_init(&central->substitution, arena, basis, &central->basis, kernels)) {
        return NULL;
    }
    list_powers(central);
    return central;
}

static tb_block *block_of(const level *products, size_t block)
{
    return products->coefficients + block * products->terms;
}

const tb_basis *tb_central_basis(const tb_central *central)
{
    return &central->basis;
}

double tb_central_coefficient(const tb_central *central, size_t output, size_t monomial)
{
    return block_of(&central->levels[1], output / TB_BLOCK)[monomial].at[output % TB_BLOCK];
}

/* Changes the `count` terms that are monomial `rest` times one of a block's. */
static void apply_factor(const tb_central *central, tb_block *p, const tb_joint_factor *factor,
                         size_t first, size_t rest, size_t count)
{
    const tb_basis *own = factor->basis;
    uint32_t *place = factor->places;
    place[0] = (uint32_t)rest;
    for (size_t a = 1; a < count; a++) {
        place[a] = tb_basis_raise(&central->basis, first + own->last[a])[place[own->parent[a]]];
        const double *row = factor->entries + a * factor->columns;
        const tb_block coefficient = p[place[a]];
        p[place[a]] = (tb_block){{0}};
        for (size_t j = 0; j <= a && j < factor->columns; j++) {
            for (int l = 0; l < TB_BLOCK; l++) {
                p[place[j]].at[l] += row[j] * coefficient.at[l];
            }
        }
    }
}

static void orthonormalise_block(const tb_central *central, tb_block *p, unsigned degree,
                                 const tb_joint_factor *factor, size_t first)
{
    const tb_basis *basis = &central->basis;
    for (unsigned d = 0; d < degree && tb_tracker_poll(central->tracker); d++) {
        for (size_t m = basis->first[d]; m < basis->first[d + 1]; m++) {
            unsigned power = 0;
            for (size_t k = 0; k < factor->basis->variables; k++) {
                power += central->powers[(first + k) * tb_basis_terms(basis) + m];
            }
            if (power == 0) {
                apply_factor(central, p, factor, first, m, factor->basis->first[degree - d + 1]);
            }
        }
    }
}

static void orthonormalise(const tb_central *central, tb_block *p, unsigned degree,
                           const tb_central_inputs *inputs)
{
    const tb_basis *basis = &central->basis;
    for (size_t v = 0; v < basis->variables; v++) {
        const tb_moment_table *table = inputs->tables[v];
        if (inputs->factors && inputs->factors[v]) {
            orthonormalise_block(central, p, degree, inputs->factors[v], v);
            v += inputs->factors[v]->basis->variables - 1;
        } else if (table) {
            central->kernels->block->orthonormalise(p, tb_basis_raise(basis, v),
                                                    central->powers + v * tb_basis_terms(basis),
                                                    basis->first[degree], basis->first[degree + 1],
                                                    table->factor, table->degree / 2 + 1);
        }
    }
}

static tb_block largest_from_degree_one(const tb_block *p, size_t terms)
{
    tb_block peak = {{0}};
    for (size_t m = 1; m < terms; m++) {
        for (int l = 0; l < TB_BLOCK; l++) {
            peak.at[l] = tb_max(peak.at[l], fabs(p[m].at[l]));
        }
    }
    return peak;
}

/* Takes the mean out of one block of outputs and brings each near unit size, so that no product
 * underflows. An output that varies only by rounding, as b (1 - b) does for a Bernoulli b, is
 * made exactly constant. */
static void centre(tb_central *central, double *mean, size_t block, const tb_central_inputs *inputs)
{
    level *singles = &central->levels[1];
    tb_block *p = block_of(singles, block);
    const tb_block constant = p[0];
    p[0] = (tb_block){{0}};
    tb_block *copy = memcpy(central->right, p, singles->terms * sizeof *p);
    orthonormalise(central, copy, central->size.order, inputs);
    const tb_block written = largest_from_degree_one(p, singles->terms);
    const tb_block spread = largest_from_degree_one(copy, singles->terms);
    tb_block scale = {{0}};
    for (size_t l = 0, i = block * TB_BLOCK; l < TB_BLOCK && i < singles->count; l++, i++) {
        mean[i] = constant.at[l] + copy[0].at[l];
        p[0].at[l] = -copy[0].at[l];
        const bool varies = !(spread.at[l] <= tb_moment_rounding * written.at[l] + DBL_MIN);
        singles->unit[i] = varies ? tb_power_of_two(spread.at[l]) : 0;
        scale.at[l] = varies ? 1 / singles->unit[i] : 0;
    }
    for (size_t m = 0; m < singles->terms; m++) {
        for (int l = 0; l < TB_BLOCK; l++) {
            p[m].at[l] *= scale.at[l];
        }
    }
}

static void copy_lane(tb_block *to, size_t lane, const level *from, size_t product)
{
    const tb_block *source = block_of(from, product / TB_BLOCK);
    for (size_t m = 0; m < from->terms; m++) {
        to[m].at[lane] = source[m].at[product % TB_BLOCK];
    }
}

/* Adds the left factor times the right one's terms at and under `monomial` in the tree. When the
 * factors have equal order, each pair of monomials is taken once, both ways round. */
static void multiply_from(tb_central *central, tb_block *out, size_t left_terms, size_t monomial,
                          unsigned degree)
{
    const tb_basis *basis = &central->basis;
    const tb_block_kernels *kernels = central->kernels->block;
    const tb_block *left = central->left;
    const tb_block *right = central->right;
    const bool square = left_terms == central->levels[1].terms;
    uint32_t *row = central->rows + degree * left_terms;
    if (square) {
        const size_t next = monomial + 1;
        kernels->scatter(out, row + monomial, &right[monomial], left + monomial, NULL, NULL, 1);
        kernels->scatter(out, row + next, &right[monomial], left + next, &left[monomial],
                         right + next, left_terms - next);
    } else {
        kernels->scatter(out, row, &right[monomial], left, NULL, NULL, left_terms);
    }
    if (degree == central->size.order ||
        (left_terms > POLL_ABOVE_TERMS && !tb_tracker_poll(central->tracker))) {
        return;
    }
    for (size_t v = basis->last[monomial]; v < basis->variables; v++) {
        const uint32_t *raise = tb_basis_raise(basis, v);
        const size_t child = raise[monomial];
        for (size_t m = square ? child : 0; m < left_terms; m++) {
            row[left_terms + m] = raise[row[m]];
        }
        multiply_from(central, out, left_terms, child, degree + 1);
    }
}

static void multiply_block(tb_central *central, unsigned factors, size_t block)
{
    const tb_basis *tuples = &central->tuples;
    const level *singles = &central->levels[1];
    const level *shorter = &central->levels[factors - 1];
    level *products = &central->levels[factors];
    for (size_t l = 0; l < TB_BLOCK; l++) {
        const size_t wanted = block * TB_BLOCK + l;
        const size_t product = wanted < products->count ? wanted : products->count - 1;
        const size_t tuple = tuples->first[factors] + product;
        const size_t head = tuples->parent[tuple] - tuples->first[factors - 1];
        copy_lane(central->left, l, shorter, head);
        copy_lane(central->right, l, singles, tuples->last[tuple]);
        products->unit[product] = shorter->unit[head] * singles->unit[tuples->last[tuple]];
    }
    for (uint32_t m = 0; m < shorter->terms; m++) {
        central->rows[m] = m;
    }
    tb_block *out = memset(block_of(products, block), 0, products->terms * sizeof *out);
    multiply_from(central, out, shorter->terms, 0, 0);
}

/* The first product of `factors` outputs none of which comes before `output`. */
static size_t first_from(const tb_basis *tuples, unsigned factors, size_t output)
{
    size_t tuple = 0;
    for (unsigned r = 0; r < factors; r++) {
        tuple = tb_basis_raise(tuples, output)[tuple];
    }
    return tuple - tuples->first[factors];
}

/* A packed entry is a head of indices and then a tail that starts no lower than the head ends.
 * Writes the entries of one block of heads, and returns the place after them. */
static double *fill_entries(const tb_central *central, double *out, unsigned moment, size_t block)
{
    const level *heads = &central->levels[(moment + 1) / 2];
    const level *tails = &central->levels[moment / 2];
    const size_t first_head = block * TB_BLOCK;
    const size_t count =
        heads->count - first_head < TB_BLOCK ? heads->count - first_head : TB_BLOCK;
    const uint16_t *last = central->tuples.last + central->tuples.first[(moment + 1) / 2];
    size_t first_tail[TB_BLOCK];
    double *entries[TB_BLOCK];
    size_t earliest = tails->count;
    for (size_t l = 0; l < count; l++) {
        first_tail[l] = first_from(&central->tuples, moment / 2, last[first_head + l]);
        earliest = first_tail[l] < earliest ? first_tail[l] : earliest;
        entries[l] = out;
        out += tails->count - first_tail[l];
    }
    for (size_t b = earliest / TB_BLOCK; b < tails->blocks; b++) {
        tb_block dots[TB_BLOCK];
        central->kernels->block->gram(dots, block_of(heads, block), block_of(tails, b),
                                      tails->terms);
        for (size_t l = 0; l < count; l++) {
            for (size_t t = b * TB_BLOCK; t < (b + 1) * TB_BLOCK && t < tails->count; t++) {
                if (t >= first_tail[l]) {
                    entries[l][t - first_tail[l]] =
                        dots[l].at[t % TB_BLOCK] * heads->unit[first_head + l] * tails->unit[t];
                }
            }
        }
    }
    return out;
}

void tb_central_moments(tb_central *central, tb_moments *out, const double *map,
                        const tb_central_inputs *inputs)
{
    const level *levels = central->levels;
    const size_t map_terms = tb_basis_terms(central->substitution.from);
    for (size_t b = 0; b < levels[1].blocks && tb_tracker_poll(central->tracker); b++) {
        const size_t left = levels[1].count - b * TB_BLOCK;
        tb_substitute(&central->substitution, block_of(&levels[1], b),
                      map + b * TB_BLOCK * map_terms, left < TB_BLOCK ? left : TB_BLOCK,
                      inputs->loading, inputs->offset);
        centre(central, out->mean, b, inputs);
    }
    for (unsigned r = 2; r <= central->factors; r++) {
        for (size_t b = 0; b < levels[r].blocks && tb_tracker_poll(central->tracker); b++) {
            multiply_block(central, r, b);
        }
    }
    for (unsigned r = 1; r <= central->factors; r++) {
        for (size_t b = 0; b < levels[r].blocks && tb_tracker_poll(central->tracker); b++) {
            orthonormalise(central, block_of(&levels[r], b), r * central->size.order, inputs);
        }
    }
    for (unsigned moment = 2; moment <= central->size.moments; moment++) {
        double *entries = out->central[moment];
        for (size_t b = 0; b < levels[(moment + 1) / 2].blocks && tb_tracker_poll(central->tracker);
             b++) {
            entries = fill_entries(central, entries, moment, b);
        }
    }
}

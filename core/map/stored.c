/* The stored form of a map. Words are 64 bits, least significant byte first; a real is the word of
 * its IEEE 754 bits. Each stage has: the mark; the counts of variables, outputs and pieces, the
 * order, and whether a stage follows; the names, each ended by a zero byte; with several pieces,
 * each one's weight, centre, bounds and covariance; and the coefficients. */
#include "map/map.h"

#include "base/error.h"

#include <string.h>

static const uint64_t mark = 0x3130504d425421; /* "!TBMP01"; a new form needs a new mark */

typedef struct {
    unsigned char *bytes; /* NULL to count them only */
    size_t size;
} writer;

static void put_word(writer *w, uint64_t word)
{
    for (unsigned i = 0; w->bytes && i < sizeof word; i++) {
        w->bytes[w->size + i] = (unsigned char)(word >> 8 * i);
    }
    w->size += sizeof word;
}

static void put_reals(writer *w, const double *reals, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        uint64_t word = 0;
        memcpy(&word, &reals[i], sizeof word);
        put_word(w, word);
    }
}

static void put_names(writer *w, const char *const *names, size_t count)
{
    for (size_t i = 0; i < count; w->size += strlen(names[i++]) + 1) {
        if (w->bytes) {
            memcpy(w->bytes + w->size, names[i], strlen(names[i]) + 1);
        }
    }
}

static size_t put_map(writer w, const tb_map *map)
{
    for (; map; map = map->next) {
        const tb_map_data *data = &map->data;
        const size_t n = data->variable_count;
        const uint64_t head[] = {
            mark, n, data->output_count, data->piece_count, data->order, map->next != NULL};
        for (size_t i = 0; i < sizeof head / sizeof *head; i++) {
            put_word(&w, head[i]);
        }
        put_names(&w, data->variables, n);
        put_names(&w, data->outputs, data->output_count);
        for (size_t k = 0; data->pieces && k < data->piece_count; k++) {
            put_reals(&w, &data->pieces[k].weight, 1);
            put_reals(&w, data->pieces[k].centre, n);
            put_reals(&w, data->pieces[k].lower, n);
            put_reals(&w, data->pieces[k].upper, n);
            put_reals(&w, data->pieces[k].covariance, tb_packed_count(n, 2));
        }
        put_reals(&w, data->coefficients,
                  data->piece_count * data->output_count * tb_basis_terms(&map->basis));
    }
    return w.size;
}

size_t tb_map_store(void *bytes, size_t capacity, const tb_map *map)
{
    const size_t size = put_map((writer){0}, map);
    return size <= capacity ? put_map((writer){bytes, 0}, map) : size;
}

/* No count is believed unless the bytes that are left could hold so many. */
typedef struct {
    const unsigned char *at;
    size_t left;
    bool damaged; /* all later reads then give nothing */
    tb_arena arena;
} reader;

static uint64_t take_word(reader *r, uint64_t most)
{
    uint64_t word = 0;
    r->damaged |= r->left < sizeof word;
    for (unsigned i = 0; !r->damaged && i < sizeof word; i++, r->left--) {
        word |= (uint64_t)*r->at++ << 8 * i;
    }
    r->damaged |= word > most;
    return r->damaged ? 0 : word;
}

static double *take_reals(reader *r, double count)
{
    r->damaged |= !(count * sizeof(double) <= (double)r->left);
    double *reals = r->damaged ? NULL : TB_NEW(&r->arena, double, (size_t)count);
    for (size_t i = 0; reals && i < (size_t)count; i++) {
        const uint64_t word = take_word(r, UINT64_MAX);
        memcpy(&reals[i], &word, sizeof word);
    }
    return reals;
}

static const char *const *take_names(reader *r, size_t count)
{
    const char **names = TB_NEW(&r->arena, const char *, count);
    for (size_t i = 0; names && i < count && !r->damaged; i++) {
        const size_t size = strnlen((const char *)r->at, r->left) + 1;
        names[i] = (const char *)r->at;
        r->damaged = size > r->left;
        r->at += r->damaged ? 0 : size;
        r->left -= r->damaged ? 0 : size;
    }
    return names;
}

static const tb_domain *take_pieces(reader *r, size_t count, size_t n)
{
    tb_domain *pieces = TB_NEW(&r->arena, tb_domain, count);
    for (size_t k = 0; pieces && k < count; k++) {
        double *numbers = take_reals(r, 1 + (double)n * ((double)n + 7) / 2);
        if (!numbers) {
            return NULL;
        }
        pieces[k] = (tb_domain){numbers[0], numbers + 1, numbers + 1 + n, numbers + 1 + 2 * n,
                                numbers + 1 + 3 * n};
    }
    return pieces;
}

static tb_status take_map(tb_map **end, reader *r, tb_error *error)
{
    tb_map_data data = {0};
    for (bool first = true, more = true; more; first = false, end = &(*end)->next) {
        const size_t given = data.output_count;
        r->damaged |= take_word(r, mark) != mark;
        data.variable_count = take_word(r, r->left);
        data.output_count = take_word(r, r->left / sizeof(double));
        data.piece_count = take_word(r, r->left / sizeof(double));
        data.order = (unsigned)take_word(r, TB_MAX_ORDER);
        more = take_word(r, 1);
        data.variables = take_names(r, data.variable_count);
        data.outputs = take_names(r, data.output_count);
        data.pieces =
            data.piece_count > 1 ? take_pieces(r, data.piece_count, data.variable_count) : NULL;
        data.coefficients = take_reals(r, tb_term_count(data.variable_count, data.order) *
                                              (double)data.output_count * (double)data.piece_count);
        if (r->arena.failed) {
            return TB_FAIL_MEMORY(error);
        }
        if (r->damaged || more != (r->left > 0) || (!first && given != data.variable_count)) {
            return TB_FAIL(error, TB_INVALID,
                           "These bytes are cut short, damaged, or not from tb_map_store. Store "
                           "the map again.");
        }
        TB_TRY(tb_map_create(end, &data, error));
    }
    return TB_OK;
}

tb_status tb_map_load(tb_map **map, const void *bytes, size_t size, tb_error *error)
{
    reader r = {.at = bytes, .left = size};
    *map = NULL;
    const tb_status status = take_map(map, &r, error);
    tb_arena_free(&r.arena);
    return tb_map_keep_if_sound(map, status);
}

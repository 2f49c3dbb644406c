#include "map/map.h"

#include "base/error.h"
#include "base/numeric.h"

#include <stdlib.h>

static bool are_named(const char *const *names, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (!names || !names[i]) {
            return false;
        }
    }
    return true;
}

static bool is_sound_piece(const tb_domain *piece, size_t n)
{
    return piece->centre && piece->lower && piece->upper && piece->covariance &&
           isfinite(piece->weight) && tb_all_finite(piece->centre, n) &&
           tb_all_finite(piece->covariance, tb_packed_count(n, 2));
}

static tb_status check(const tb_map_data *data, tb_error *error)
{
    if (data->order < 1 || data->order > TB_MAX_ORDER) {
        return TB_REFUSE(error, "/order", "The order must be from 1 to %d, not %u.", TB_MAX_ORDER,
                         data->order);
    }
    const double numbers = tb_term_count(data->variable_count, data->order) *
                           (double)data->output_count * (double)data->piece_count;
    if (data->variable_count > UINT16_MAX || numbers > UINT32_MAX) {
        return TB_FAIL(error, TB_TOO_LARGE,
                       "The map is too large. Give it fewer variables, or a lower order.");
    }
    if (!are_named(data->variables, data->variable_count) ||
        !are_named(data->outputs, data->output_count)) {
        return TB_FAIL(error, TB_INVALID, "Give every variable and output a name.");
    }
    if (numbers == 0 || !data->coefficients ||
        !tb_all_finite(data->coefficients, (size_t)numbers)) {
        return TB_REFUSE(error, "/coefficients",
                         "Give finite coefficients, for at least one output and one piece.");
    }
    for (size_t k = 0; data->piece_count > 1 && k < data->piece_count; k++) {
        if (!data->pieces || !is_sound_piece(&data->pieces[k], data->variable_count)) {
            return TB_REFUSE(
                error, "/pieces",
                "Give piece %zu its bounds, and a finite weight, centre and covariance.", k);
        }
    }
    return TB_OK;
}

static const char *const *copy_names(tb_arena *arena, const char *const *names, size_t count)
{
    const char **copy = TB_NEW(arena, const char *, count);
    for (size_t i = 0; copy && i < count; i++) {
        copy[i] = tb_arena_text(arena, names[i]);
    }
    return copy;
}

static double *copy_numbers(tb_arena *arena, const double *numbers, size_t count)
{
    return tb_arena_copy(arena, numbers, count, count, sizeof *numbers);
}

/* Over all pieces; 1 for a variable with no spread. */
static double variance_of(const tb_map_data *data, size_t v)
{
    const size_t diagonal = tb_packed_index(data->variable_count, 2, (size_t[]){v, v});
    double sum = 0;
    for (const tb_domain *piece = data->pieces; piece < data->pieces + data->piece_count; piece++) {
        sum += piece->weight * (piece->covariance[diagonal] + piece->centre[v] * piece->centre[v]);
    }
    return sum > 0 ? sum : 1;
}

static bool copy_pieces(tb_map *map, const tb_map_data *data)
{
    tb_arena *arena = &map->arena;
    const size_t n = data->variable_count, entries = tb_packed_count(n, 2);
    tb_domain *pieces = TB_NEW(arena, tb_domain, data->piece_count);
    double *variance = TB_NEW(arena, double, n);
    for (size_t v = 0; variance && v < n; v++) {
        variance[v] = variance_of(data, v);
    }
    for (size_t k = 0; variance && k < data->piece_count; k++) {
        const tb_domain *from = &data->pieces[k];
        pieces[k] = (tb_domain){
            from->weight, copy_numbers(arena, from->centre, n), copy_numbers(arena, from->lower, n),
            copy_numbers(arena, from->upper, n), copy_numbers(arena, from->covariance, entries)};
        double *metric = TB_NEW(arena, double, entries);
        if (!metric) {
            return false;
        }
        tb_mahalanobis_metric(metric, from->covariance, variance, n);
        map->piecewise.pieces[k].centre = pieces[k].centre;
        map->piecewise.pieces[k].metric = metric;
    }
    map->data.pieces = pieces;
    return variance != NULL;
}

static bool fill(tb_map *map, const tb_map_data *data)
{
    tb_arena *arena = &map->arena;
    if (!tb_basis_init(&map->basis, arena, data->variable_count, data->order)) {
        return false;
    }
    const size_t each = data->output_count * tb_basis_terms(&map->basis), count = data->piece_count;
    map->data = *data;
    map->data.pieces = NULL;
    map->data.variables = copy_names(arena, data->variables, data->variable_count);
    map->data.outputs = copy_names(arena, data->outputs, data->output_count);
    map->data.coefficients = copy_numbers(arena, data->coefficients, count * each);
    map->piecewise = (tb_piecewise_map){&map->basis, TB_NEW(arena, tb_map_piece, count), count};
    for (size_t k = 0; !arena->failed && k < count; k++) {
        map->piecewise.pieces[k].coefficients = map->data.coefficients + k * each;
    }
    return !arena->failed && (count == 1 || copy_pieces(map, data));
}

tb_status tb_map_keep_if_sound(tb_map **map, tb_status status)
{
    if (status != TB_OK) {
        tb_map_free(*map);
        *map = NULL;
    }
    return status;
}

tb_status tb_map_create(tb_map **map, const tb_map_data *data, tb_error *error)
{
    *map = NULL;
    TB_TRY(check(data, error));
    *map = calloc(1, sizeof **map);
    return tb_map_keep_if_sound(map, *map && fill(*map, data) ? TB_OK : TB_FAIL_MEMORY(error));
}

tb_status tb_map_from_result(tb_map **map, const tb_result *result, size_t point, tb_error *error)
{
    *map = NULL;
    if (point >= result->point_count) {
        return TB_FAIL(error, TB_INVALID, "There is no point %zu. Ask for 0 to %zu.", point,
                       result->point_count - 1);
    }
    if (!result->points[point].map) {
        return TB_FAIL(error, TB_INVALID, "The result has no map. Set `keep_map` in its problem.");
    }
    const tb_map_data data = {
        result->variables, result->variable_count, result->outputs, result->output_count,
        result->order,     result->piece_count,    result->pieces,  result->points[point].map};
    return tb_map_create(map, &data, error);
}

tb_status tb_map_copy(tb_map **copy, const tb_map *map, tb_error *error)
{
    *copy = NULL;
    for (tb_map **end = copy; map; map = map->next, end = &(*end)->next) {
        TB_TRY(tb_map_keep_if_sound(copy, tb_map_create(end, &map->data, error)));
    }
    return TB_OK;
}

void tb_map_free(tb_map *map)
{
    while (map) {
        tb_map *next = map->next;
        tb_arena_free(&map->arena);
        free(map);
        map = next;
    }
}

tb_map_data tb_map_describe(const tb_map *map)
{
    tb_map_data data = map->data;
    for (const tb_map *stage = map->next; stage; stage = stage->next) {
        data = (tb_map_data){.variables = data.variables,
                             .variable_count = data.variable_count,
                             .outputs = stage->data.outputs,
                             .output_count = stage->data.output_count};
    }
    return data;
}

static bool evaluate_stage(double *outputs, tb_arena *arena, const tb_map *map,
                           const double *deviations, size_t rows)
{
    const size_t n = map->data.variable_count, width = map->data.output_count;
    tb_lanes *lanes = TB_NEW(arena, tb_lanes, n + width);
    tb_evaluator evaluator;
    if (!outputs || !lanes ||
        !tb_evaluator_init(&evaluator, arena, &map->piecewise, tb_kernels_find(NULL))) {
        return rows == 0;
    }
    for (size_t first = 0; first < rows; first += TB_LANES) {
        tb_lanes_load(lanes, deviations + first * n, rows - first, n, NULL);
        tb_evaluator_place(&evaluator, lanes);
        tb_evaluator_read(&evaluator, lanes + n, 0, width);
        tb_lanes_store(outputs + first * width, lanes + n, rows - first, width);
    }
    return true;
}

tb_status tb_map_evaluate(double *outputs, const tb_map *map, const double *deviations, size_t rows,
                          tb_error *error)
{
    tb_arena arena = {0};
    bool sound = true;
    for (; sound && map->next; map = map->next) {
        double *between = tb_arena_reserve(&arena, rows, map->data.output_count * sizeof *between);
        sound = evaluate_stage(between, &arena, map, deviations, rows);
        deviations = between;
    }
    sound = sound && evaluate_stage(outputs, &arena, map, deviations, rows);
    tb_arena_free(&arena);
    return sound ? tb_check_evaluated(outputs, rows, map->data.output_count, error)
                 : TB_FAIL_MEMORY(error);
}

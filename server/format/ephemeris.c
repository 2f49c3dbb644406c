#include "format/ephemeris.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    size_t places[6]; /* of x to vz among the outputs */
    size_t output_count;
} columns;

static bool refuse(fault *refusal, const char *why)
{
    return fault_set(refusal, 422, "invalid", "", "This result cannot be written as an OEM. %s",
                     why);
}

/* Copies the first word of a string that needs no escapes. */
static void copy_word(char *out, size_t room, slice value)
{
    size_t size = 0;
    for (; value.start && *value.start == '"' && size + 1 < room; size++) {
        const char *at = value.start + 1 + size;
        if (at == value.end || *at == '"' || *at == ' ') {
            break;
        }
        out[size] = *at;
    }
    out[size] = '\0';
}

static bool is_text(slice value, const char *text)
{
    const size_t size = strlen(text);
    return value.start && (size_t)(value.end - value.start) > size + 1 &&
           memcmp(value.start + 1, text, size) == 0 && value.start[size + 1] == '"';
}

/* The count of outputs if none has the name. */
static size_t place_of(slice outputs, const char *name)
{
    size_t place = 0;
    for (slice at = slice_first(outputs); at.start && !is_text(at, name); at = slice_next(at)) {
        place++;
    }
    return place;
}

static bool find_columns(columns *out, slice outputs)
{
    static const char *const names[] = {"x", "y", "z", "vx", "vy", "vz"};
    out->output_count = slice_count(outputs);
    for (size_t i = 0; i < 6; i++) {
        out->places[i] = place_of(outputs, names[i]);
        if (out->places[i] == out->output_count) {
            return false;
        }
    }
    return true;
}

static slice item_at(slice list, size_t index)
{
    slice item = slice_first(list);
    for (; index > 0 && item.start; index--) {
        item = slice_next(item);
    }
    return item;
}

/* Of a matrix by rows, or of the packed layout: its upper triangle by rows. */
static double entry_at(slice matrix, size_t size, size_t i, size_t j)
{
    if (slice_first(slice_first(matrix)).start) {
        return slice_number(item_at(item_at(matrix, i), j));
    }
    const size_t row = i < j ? i : j;
    const size_t column = i < j ? j : i;
    return slice_number(item_at(matrix, row * (2 * size - row - 1) / 2 + column));
}

static bool read_point(ephemeris_point *out, slice point, const char *which, const columns *from)
{
    const slice state = slice_field(point, which);
    const slice covariance = slice_field(point, "covariance");
    out->t = slice_number(slice_field(point, "t"));
    copy_word(out->epoch, sizeof out->epoch, slice_field(point, "epoch"));
    bool is_whole = isfinite(out->t) && out->epoch[0] != '\0';
    double *entry = out->covariance;
    for (size_t i = 0; i < 6; i++) {
        out->state[i] = slice_number(item_at(state, from->places[i]));
        is_whole &= isfinite(out->state[i]) != 0;
        for (size_t j = 0; j <= i; j++, entry++) {
            *entry = entry_at(covariance, from->output_count, from->places[i], from->places[j]);
            is_whole &= isfinite(*entry) != 0;
        }
    }
    return is_whole;
}

static int by_time(const void *a, const void *b)
{
    const double first = ((const ephemeris_point *)a)->t;
    const double second = ((const ephemeris_point *)b)->t;
    return (first > second) - (first < second);
}

static void put_in_order(ephemeris *run)
{
    qsort(run->points, run->count, sizeof *run->points, by_time);
    size_t kept = 1;
    for (size_t i = 1; i < run->count; i++) {
        if (strcmp(run->points[i].epoch, run->points[kept - 1].epoch) != 0) {
            run->points[kept++] = run->points[i];
        }
    }
    run->count = kept;
}

static bool check_orbit(tb_frame *frame, slice orbit, fault *refusal)
{
    if (!is_text(slice_field(orbit, "centre"), "EARTH")) {
        return refuse(refusal, "It has no dates: only the model \"earth\" gives them. Ask for "
                               "json or csv.");
    }
    char name[16];
    copy_word(name, sizeof name, slice_field(orbit, "frame"));
    if (!tb_frame_find(frame, name) || *frame > TB_MOD) {
        return refuse(refusal, "Its frame moves with the spacecraft. Set \"output_frame\" to one "
                               "of: GCRF, EME2000, ITRF, TEME, TOD, MOD.");
    }
    return true;
}

bool ephemeris_read(ephemeris *out, slice result, const char *which, fault *refusal)
{
    const slice points = slice_field(result, "points");
    *out = (ephemeris){.count = slice_count(points)};
    columns from;
    if (!check_orbit(&out->frame, slice_field(result, "orbit"), refusal)) {
        return false;
    }
    if (!find_columns(&from, slice_field(result, "outputs"))) {
        return refuse(refusal, "Its \"outputs\" must include x, y, z, vx, vy and vz.");
    }
    if (slice_field(result, "at_event").start) {
        return refuse(refusal, "Its states are at an event, whose time is uncertain. Give "
                               "\"times\" in place of \"event\".");
    }
    if (out->count == 0) {
        return refuse(refusal, "It has no points. Give \"times\".");
    }
    out->points = calloc(out->count, sizeof *out->points);
    if (!out->points) {
        return fault_out_of_memory(refusal);
    }
    slice point = slice_first(points);
    for (size_t i = 0; i < out->count; i++, point = slice_next(point)) {
        if (!read_point(&out->points[i], point, which, &from)) {
            return refuse(refusal, "A point lacks a date or a finite number. Ask for json.");
        }
    }
    put_in_order(out);
    return true;
}

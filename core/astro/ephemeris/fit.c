/* The long series are summed only for a coarse fit, from which the fine one, which must follow the
 * Earth's turning, is made. The coarse segments lie on fixed dates and depend on no file, so every
 * problem can share them. */
#include "astro/ephemeris/fit.h"

#include "astro/frames/earth_frames.h"

#include <erfa.h>
#include <erfam.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    DEGREE = 11,
    NODES = DEGREE + 1,
    POLE = TB_BODY_COUNT, /* the coarse fit has three components for each body, then for the pole */
    MOST_COMPONENTS = 3 * TB_BODY_COUNT + 12 * (TB_MOD + 1),
    SEGMENTS_PER_TURN = 8, /* of the Earth, where ITRF is wanted; otherwise a segment is a day */
};
static const double coarse_days =
    2; /* short beside the Moon's month and the nutation's fortnight */
static const double longest_span = 10 * ERFA_DJY * ERFA_DAYSEC; /* s; bounds the memory */
static const double farthest_year = 200; /* from 2000, as far as the Sun's and Moon's series hold */

typedef struct {
    const tb_orbit *orbit;
    const tb_ephemeris_request *request;
    size_t centre;         /* in tb_bodies */
    bool wanted[POLE + 1]; /* of the coarse fit */
    tb_ephemeris coarse;
} fitter;

/* Chebyshev's nodes over the 3/4 of a length each way that tb_ephemeris asks for, moved to whole
 * seconds, which a date holds exactly. */
static void place_nodes(double *node, double length)
{
    for (int n = 0; n < NODES; n++) {
        node[n] = round(0.75 * length * cos(M_PI * (n + 0.5) / NODES)) / length;
    }
}

/* Newton's divided differences, then multiplied out; both in place. */
static void interpolate(double *c, const double *node)
{
    for (int j = 1; j < NODES; j++) {
        for (int i = DEGREE; i >= j; i--) {
            c[i] = (c[i] - c[i - 1]) / (node[i] - node[i - j]);
        }
    }
    for (int j = DEGREE - 1; j >= 0; j--) {
        for (int i = j; i < DEGREE; i++) {
            c[i] -= node[j] * c[i + 1];
        }
    }
}

/* Lays segments over the request's span and a margin, on multiples of their length from `origin`,
 * so that a time's values do not depend on the span. Returns their coefficients' room. */
static double *lay_segments(tb_ephemeris *ephemeris, tb_arena *arena,
                            const tb_ephemeris_request *request, double origin, double length,
                            double margin)
{
    ephemeris->length = length;
    ephemeris->start = origin + length * floor((request->from - margin - origin) / length);
    ephemeris->segments = (size_t)((request->to + margin - ephemeris->start) / length) + 1;
    ephemeris->degree = DEGREE;
    double *c = TB_NEW(arena, double, ephemeris->segments * ephemeris->count * NODES);
    ephemeris->coefficients = c;
    return c;
}

static void find_pole(double xys[3], tb_epoch tt)
{
    eraXys06a(tt.day, tt.fraction, &xys[0], &xys[1], &xys[2]);
}

/* Fills c[3][NODES] for the coarse segment of that number from J2000. */
static void fit_series(double *c, size_t series, long number, tb_cache *cache)
{
    const size_t bytes = sizeof(double[3][NODES]);
    char label[48];
    snprintf(label, sizeof label, "ephemeris %zu %ld", series, number);
    tb_cache_entry *entry = tb_cache_find(cache, (tb_cache_key){.label = label});
    if (entry) {
        memcpy(c, tb_cache_value(entry), bytes);
        tb_cache_release(entry);
        return;
    }
    double node[NODES];
    place_nodes(node, coarse_days * ERFA_DAYSEC);
    for (int n = 0; n < NODES; n++) {
        const tb_epoch tt = {ERFA_DJ00 + coarse_days * (double)number,
                             coarse_days * (0.5 + node[n])};
        double values[3];
        (series == POLE ? find_pole : tb_bodies[series]->position)(values, tt);
        for (int i = 0; i < 3; i++) {
            c[i * NODES + n] = values[i];
        }
    }
    for (size_t i = 0; i < 3; i++) {
        interpolate(c + i * NODES, node);
    }
    void *copy = cache ? malloc(bytes) : NULL;
    if (copy) {
        memcpy(copy, c, bytes);
        tb_cache_release(tb_cache_add(cache, (tb_cache_key){.label = label}, copy, bytes, free));
    }
}

static bool fit_coarse(fitter *f, tb_arena *arena, double margin)
{
    const tb_ephemeris_request *request = f->request;
    const double length = coarse_days * ERFA_DAYSEC;
    const tb_epoch tt = tb_terrestrial_time(f->orbit, 0);
    const double before = floor((tt.day - ERFA_DJ00) / coarse_days);
    const double origin = (ERFA_DJ00 + before * coarse_days - tt.day - tt.fraction) * ERFA_DAYSEC;
    double *c = lay_segments(&f->coarse, arena, request, origin, length, margin);
    const long number = lround(before + (f->coarse.start - origin) / length);
    for (size_t k = 0; c && k < f->coarse.segments; k++) {
        for (size_t s = 0; s <= POLE; s++, c += (size_t)3 * NODES) {
            if (f->wanted[s] && (s == POLE || tb_bodies[s]->position)) {
                fit_series(c, s, number + (long)k, f->orbit->cache);
            }
        }
    }
    return c != NULL;
}

static int component_count(tb_frame frame)
{
    return frame == TB_ITRF ? 12 : 9;
}

/* In the order of name_components. */
static void sample_fine(double *values, const fitter *f, double t)
{
    double coarse[POLE + 1][3] = {{0}};
    for (size_t i = 0; i < f->coarse.count; i++) {
        if (f->wanted[i / 3]) {
            coarse[i / 3][i % 3] = tb_ephemeris_value(&f->coarse, i, 0, t);
        }
    }
    for (size_t b = 0; b < TB_BODY_COUNT; b++) {
        for (int i = 0; i < 3 && f->request->bodies[b]; i++) {
            *values++ = coarse[b][i] - coarse[f->centre][i];
        }
    }
    for (tb_frame frame = TB_ITRF; frame <= TB_MOD; frame++) {
        if (f->request->frames[frame]) {
            const tb_attitude attitude = tb_attitude_from_pole(f->orbit, frame, t, coarse[POLE]);
            for (int e = 0; e < component_count(frame); e++) {
                *values++ = e < 9 ? attitude.matrix[e / 3][e % 3] : attitude.spin[e - 9];
            }
        }
    }
}

/* Also notes what each needs of the coarse fit. Returns their count. */
static size_t name_components(const char **names, tb_builder *builder, fitter *f)
{
    size_t count = 0;
    for (size_t b = 0; b < TB_BODY_COUNT; b++) {
        for (int i = 0; i < 3 && f->request->bodies[b]; i++) {
            names[count++] = tb_text(builder, "_%s_%c", tb_bodies[b]->info.name, tb_axis[i]);
            f->wanted[b] = f->wanted[f->centre] = true;
        }
    }
    for (tb_frame frame = TB_ITRF; frame <= TB_MOD; frame++) {
        const char *name = tb_frame_name(frame);
        for (int e = 0; f->request->frames[frame] && e < component_count(frame); e++) {
            names[count++] = e < 9 ? tb_text(builder, "_%s_%d%d", name, e / 3 + 1, e % 3 + 1)
                                   : tb_text(builder, "_%s_spin_%c", name, tb_axis[e - 9]);
            f->wanted[POLE] = true;
        }
    }
    return count;
}

static bool fit_fine(tb_ephemeris *ephemeris, tb_arena *arena, const fitter *f, double length)
{
    double *c = lay_segments(ephemeris, arena, f->request, 0, length, length / 8);
    double node[NODES];
    place_nodes(node, length);
    for (size_t k = 0; c && k < ephemeris->segments; k++, c += ephemeris->count * NODES) {
        for (int n = 0; n < NODES; n++) {
            double values[MOST_COMPONENTS] = {0};
            sample_fine(values, f, round(ephemeris->start + length * ((double)k + 0.5 + node[n])));
            for (size_t s = 0; s < ephemeris->count; s++) {
                c[s * NODES + n] = values[s];
            }
        }
        for (size_t s = 0; s < ephemeris->count; s++) {
            interpolate(c + s * NODES, node);
        }
    }
    return c != NULL;
}

tb_status tb_ephemeris_fit(tb_ephemeris *ephemeris, tb_builder *builder, const tb_orbit *orbit,
                           const tb_ephemeris_request *request, tb_error *error)
{
    fitter f = {orbit, request, tb_body_index(tb_centre(orbit->body)),
                .coarse.count = (size_t)3 * (POLE + 1)};
    const char **names = TB_NEW(builder->arena, const char *, MOST_COMPONENTS);
    if (!names) {
        return TB_FAIL_MEMORY(error);
    }
    *ephemeris = (tb_ephemeris){.names = names, .count = name_components(names, builder, &f)};
    if (ephemeris->count == 0) {
        return TB_OK;
    }
    if (!(request->to - request->from <= longest_span)) {
        return TB_FAIL(error, TB_TOO_LARGE,
                       "Under these forces and frames a job may span 10 years, or 5 to an event's "
                       "`until`. Shorten it; times are in seconds.");
    }
    const double years = (orbit->epoch.day - ERFA_DJ00 + request->from / ERFA_DAYSEC) / ERFA_DJY;
    if (!(fabs(years) < farthest_year)) {
        return TB_FAIL(error, TB_INVALID,
                       "The models of the Earth, the Sun and the Moon serve the years 1800 to "
                       "2200. Check the epoch and the times.");
    }
    const double length = ERFA_DAYSEC / (request->frames[TB_ITRF] ? SEGMENTS_PER_TURN : 1);
    tb_arena scratch = {0};
    /* The margin reaches the outermost nodes of the fine segments. */
    const bool made =
        fit_coarse(&f, &scratch, 1.5 * length) && fit_fine(ephemeris, builder->arena, &f, length);
    tb_arena_free(&scratch);
    return made ? TB_OK : TB_FAIL_MEMORY(error);
}

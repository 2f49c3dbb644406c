/* Fits polynomials to the sky. The long series are summed only for a coarse fit, from which the
 * fine one, which must follow the Earth's turning, is made. The coarse segments lie on fixed dates
 * and depend on no file, so every problem can share them. */
#include "astro/ephemeris/fit.h"

#include "astro/frames/earth_frames.h"
#include "base/error.h"

#include <erfa.h>
#include <erfam.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    DEGREE = 11,
    NODES = DEGREE + 1,
    POLE = 0,
    SUN = 3,
    MOON = 6,
    SLOW = 9,
    MOST_COMPONENTS = 48
};
static const double coarse_days = 2;
static const double longest_span = 10 * ERFA_DJY * ERFA_DAYSEC;
static const double farthest_year = 200; /* from 2000, as far as the Sun's and Moon's series hold */

typedef struct {
    const tb_orbit *orbit;
    const tb_ephemeris_request *request;
    tb_ephemeris slow;
} fitter;

/* Chebyshev's nodes for a segment of that length, moved to whole seconds, which a date holds
 * exactly. */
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

/* The three values of the pole, the Sun or the Moon. */
static void sum_series(double *values, int first, tb_epoch tt)
{
    double state[2][3];
    double unused[2][3];
    if (first == POLE) {
        eraXys06a(tt.day, tt.fraction, &values[0], &values[1], &values[2]);
        return;
    }
    if (first == SUN) {
        eraEpv00(tt.day, tt.fraction, state, unused);
    } else {
        eraMoon98(tt.day, tt.fraction, state);
    }
    for (int i = 0; i < 3; i++) {
        values[i] = (first == SUN ? -1 : 1) * state[0][i] * ERFA_DAU / 1e3;
    }
}

/* Fills c[3][NODES] for the coarse segment of that number from J2000. */
static void fit_series(double *c, int first, long number, tb_cache *cache)
{
    const size_t bytes = sizeof(double[3][NODES]);
    char label[48];
    snprintf(label, sizeof label, "sky %d %ld", first, number);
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
        sum_series(values, first, tt);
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
    double *c = lay_segments(&f->slow, arena, request, origin, length, margin);
    const long number = lround(before + (f->slow.start - origin) / length);
    const bool wanted[] = {request->frames != 0, request->sun, request->moon};
    for (size_t k = 0; c && k < f->slow.segments; k++) {
        for (int first = POLE; first < SLOW; first += 3) {
            if (wanted[first / 3]) {
                fit_series(c + (k * SLOW + first) * NODES, first, number + (long)k,
                           f->orbit->cache);
            }
        }
    }
    return c != NULL;
}

/* In the order of name_components. */
static void sample_fine(double *values, const fitter *f, double t)
{
    double slow[SLOW];
    for (size_t i = 0; i < SLOW; i++) {
        slow[i] = tb_ephemeris_value(&f->slow, i, 0, t);
    }
    for (int i = f->request->sun ? SUN : MOON; i < (f->request->moon ? SLOW : MOON); i++) {
        *values++ = slow[i];
    }
    for (tb_frame frame = TB_ITRF; frame <= TB_MOD; frame++) {
        if (f->request->frames >> frame & 1U) {
            const tb_attitude attitude = tb_attitude_from_pole(f->orbit, frame, t, slow + POLE);
            for (int e = 0; e < (frame == TB_ITRF ? 12 : 9); e++) {
                *values++ = e < 9 ? attitude.matrix[e / 3][e % 3] : attitude.spin[e - 9];
            }
        }
    }
}

static bool name_components(tb_ephemeris *ephemeris, tb_arena *arena,
                            const tb_ephemeris_request *request)
{
    const char **names = TB_NEW(arena, const char *, MOST_COMPONENTS);
    char name[24];
    for (int i = request->sun ? SUN : MOON; names && i < (request->moon ? SLOW : MOON); i++) {
        snprintf(name, sizeof name, "_%s_%c", i < MOON ? "sun" : "moon", "xyz"[i % 3]);
        names[ephemeris->count++] = tb_arena_text(arena, name);
    }
    for (tb_frame frame = TB_ITRF; names && frame <= TB_MOD; frame++) {
        for (int e = 0; request->frames >> frame & 1U && e < (frame == TB_ITRF ? 12 : 9); e++) {
            if (e < 9) {
                snprintf(name, sizeof name, "_%s_%d%d", tb_frame_name(frame), e / 3 + 1, e % 3 + 1);
            } else {
                snprintf(name, sizeof name, "_ITRF_spin_%c", "xyz"[e % 3]);
            }
            names[ephemeris->count++] = tb_arena_text(arena, name);
        }
    }
    ephemeris->names = names;
    return !arena->failed;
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

tb_status tb_ephemeris_fit(tb_ephemeris *ephemeris, tb_arena *arena, const tb_orbit *orbit,
                           const tb_ephemeris_request *request, tb_error *error)
{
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
    const double length = ERFA_DAYSEC / (request->frames >> TB_ITRF & 1U ? 8 : 1);
    fitter f = {orbit, request, {.count = SLOW}};
    tb_arena scratch = {0};
    *ephemeris = (tb_ephemeris){0};
    const bool made = fit_coarse(&f, &scratch, 1.5 * length) &&
                      name_components(ephemeris, arena, request) &&
                      fit_fine(ephemeris, arena, &f, length);
    tb_arena_free(&scratch);
    return made ? TB_OK : TB_FAIL_MEMORY(error);
}

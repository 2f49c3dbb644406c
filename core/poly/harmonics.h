/* A series of solid spherical harmonics, with tables of its partial derivatives.
 *
 * A derivative of such a series is another, one degree longer, and Laplace's equation leaves 2j + 1
 * of order j: those that take z at most once. So one recursion and a small matrix product give the
 * Taylor coefficients of a gravity field at a point, whatever its degree. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>
#include <tensorbit/gravity.h>
#include <tensorbit/problem.h>

enum {
    TB_MAX_DERIVATIVE = TB_MAX_ORDER + 1, /* of a potential */
    TB_HARMONIC_GROUP = 3,                /* rows summed together, as many as fit in registers */
};

/* The terms with degree n and order m <= n in these ranges, ends included. */
typedef struct {
    unsigned low_degree, high_degree, low_order, high_order;
} tb_harmonic_range;

/* The Taylor coefficients of one order j, as series. Row b is that of x^(j-b) y^b, and row
 * j + 1 + b that of x^(j-1-b) y^b z.
 *
 * With q = radius * position / r^2, a row is (radius / r) times the sum of M(n, m) times
 * (c Re + s Im) of (q.x + i q.y)^m, where M(m, m) = 1, M(m - 1, m) = 0 and
 * M(n, m) = 2 q.z M(n - 1, m) - recurrence(n, m) q^2 M(n - 2, m). This is Cunningham's recursion
 * (Montenbruck and Gill, Satellite Orbits, 3.2) with the normalisation moved into c and s. It is
 * regular at the poles. */
typedef struct {
    tb_harmonic_range range;
    double *negligible_below; /* [n]: the q^2 below which degree n and all above it are rounding */
    double *recurrence;       /* [m][n from m] */
    double *coefficients;     /* [m][group of rows][n, within the range][row of the group][c, s] */
} tb_harmonic_table;

/* The potential is per unit of gravitational parameter. Threads may share a series. */
typedef struct {
    double radius;
    tb_harmonic_range range;
    double *terms;     /* [n][m][c, s] over the range's rectangle, fully normalised */
    double *amplitude; /* [n from 0]: the root of the sum of the degree's squares */
    tb_harmonic_table tables[TB_MAX_DERIVATIVE + 1]; /* [j from 1], as far as prepared */
    atomic_size_t bytes;                             /* that it takes, with those tables */
    pthread_mutex_t lock;
} tb_harmonics;

/* A field less its point mass, to that degree (at least 1) and order, prepared for the first
 * derivative. The field is copied. NULL without memory. */
tb_harmonics *tb_harmonics_of_field(const tb_gravity_field *field, unsigned degree, unsigned order);
/* Likewise one coefficient of value 1: C(n, m), or with `sine` S(n, m). */
tb_harmonics *tb_harmonics_of_term(double radius, unsigned n, unsigned m, bool sine);
void tb_harmonics_free(tb_harmonics *series);

/* Makes sure of the tables up to that derivative. False without memory. */
bool tb_harmonics_prepare(tb_harmonics *series, unsigned derivative);
/* How many numbers those tables hold, which is also the multiply-adds in evaluating them all. */
double tb_harmonics_size(const tb_harmonics *series, unsigned derivative);

/* Prints the tables that core/kernels/nodes.h declares, computed in extended precision. */
#include <math.h>
#include <stdio.h>

enum { N = 16, NEWTON_STEPS = 12 };

typedef struct {
    long double x[N], weight[N]; /* on [-1, 1] */
} rule;

static long double legendre(int degree, long double x)
{
    long double before = 0;
    long double value = 1;
    for (int n = 0; n < degree; n++) {
        const long double next = ((2 * n + 1) * x * value - n * before) / (n + 1);
        before = value;
        value = next;
    }
    return value;
}

/* An antiderivative of (2n + 1) P_n that vanishes at -1. */
static long double legendre_integral(int n, long double x)
{
    return n == 0 ? x + 1 : legendre(n + 1, x) - legendre(n - 1, x);
}

static rule gauss_rule(void)
{
    rule r;
    for (int i = 0; i < N; i++) {
        long double x = -cosl(acosl(-1) * (i + 0.75L) / (N + 0.5L));
        long double slope = 1;
        for (int step = 0; step < NEWTON_STEPS; step++) {
            slope = N * (x * legendre(N, x) - legendre(N - 1, x)) / (x * x - 1);
            x -= legendre(N, x) / slope;
        }
        r.x[i] = x;
        r.weight[i] = 2 / ((1 - x * x) * slope * slope);
    }
    return r;
}

/* Its nodes are the roots of P_N - P_(N-2). */
static rule lobatto_rule(void)
{
    rule r;
    for (int i = 0; i < N; i++) {
        long double x = -cosl(acosl(-1) * i / (N - 1));
        for (int step = 0; step < NEWTON_STEPS; step++) {
            x -= legendre_integral(N - 1, x) / ((2 * N - 1) * legendre(N - 1, x));
        }
        r.x[i] = x;
        r.weight[i] = 2 / (N * (N - 1) * legendre(N - 1, x) * legendre(N - 1, x));
    }
    return r;
}

static void print_values(const long double *values, long double offset, long double scale)
{
    printf("{{");
    for (int i = 0; i < N; i++) {
        printf("%a,", (double)((values[i] + offset) * scale));
    }
    printf("}}");
}

static void print_lanes(const long double *values, long double offset, long double scale)
{
    print_values(values, offset, scale);
    printf(",\n");
}

static void print_rule(const char *name, const rule *r, const rule *gauss)
{
    printf("const tb_rule %s = {\n", name);
    print_lanes(r->x, 1, 0.5L);
    print_lanes(r->weight, 0, 0.5L);
    printf("{\n");
    for (int j = 0; j < N; j++) {
        long double share[N] = {0};
        for (int i = 0; i < N; i++) {
            for (int n = 0; n < N; n++) {
                share[i] += legendre(n, gauss->x[j]) * legendre_integral(n, r->x[i]);
            }
        }
        print_lanes(share, 0, gauss->weight[j] / 4);
    }
    printf("}};\n");
}

int main(void)
{
    const rule gauss = gauss_rule();
    const rule lobatto = lobatto_rule();
    printf("#include \"kernels/nodes.h\"\n");
    print_rule("tb_gauss", &gauss, &gauss);
    print_rule("tb_lobatto", &lobatto, &gauss);
    printf("const tb_lanes tb_legendre_tail[4] = {\n");
    for (int n = N - 4; n < N; n++) {
        long double share[N];
        for (int i = 0; i < N; i++) {
            share[i] = gauss.weight[i] * legendre(n, gauss.x[i]);
        }
        print_lanes(share, 0, n + 0.5L);
    }
    printf("};\n");
    long double share[N] = {0};
    for (int i = 0; i < N; i++) {
        for (int n = 0; n < N; n++) {
            share[i] += (n + 0.5L) * gauss.weight[i] * legendre(n, gauss.x[i]);
        }
    }
    printf("const tb_lanes tb_gauss_to_end = ");
    print_values(share, 0, 1);
    printf(";\n");
    return fflush(stdout) != 0;
}

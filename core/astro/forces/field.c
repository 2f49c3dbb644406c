#include "astro/forces/forces.h"

#include <stdlib.h>

tb_gravity_field *tb_gravity_field_create(unsigned degree)
{
    const size_t count = ((size_t)degree + 1) * (degree + 2) / 2;
    tb_gravity_field *field = degree <= TB_MAX_GRAVITY_DEGREE
                                  ? calloc(1, sizeof *field + count * sizeof(tb_harmonic))
                                  : NULL;
    if (field) {
        field->degree = degree;
        field->harmonics = (tb_harmonic *)(field + 1);
        field->harmonics[0].c = 1;
    }
    return field;
}

void tb_gravity_field_free(tb_gravity_field *field)
{
    free(field);
}

/* JGM-3: Tapley and others, Journal of Geophysical Research 101 (1996). */
static const tb_harmonic earth[] = {
    {1, 0, 0, 0},
    {0, 0, 0, 0},
    {0, 0, 0, 0},
    {-0.000484169548456, 0, 4.66e-11, 0},
    {-1.8698764e-10, 1.1952801e-09, 0, 0},
    {2.43926074866e-06, -1.40026639759e-06, 3.655e-11, 3.709e-11},
    {9.57170590888e-07, 0, 3.599e-11, 0},
    {2.03013720555e-06, 2.48130798256e-07, 1.153e-10, 1.152e-10},
    {9.04706341273e-07, -6.18922846478e-07, 9.378e-11, 9.375e-11},
    {7.21144939823e-07, 1.41420398474e-06, 5.755e-11, 5.72e-11},
    {5.39777068357e-07, 0, 1.339e-10, 0},
    {-5.36243554299e-07, -4.73772370616e-07, 8.693e-11, 8.734e-11},
    {3.50670156459e-07, 6.62571345943e-07, 1.559e-10, 1.56e-10},
    {9.90868905774e-07, -2.00987354847e-07, 7.94e-11, 7.942e-11},
    {-1.88481367425e-07, 3.08848036904e-07, 7.217e-11, 7.228e-11},
};

const tb_gravity_field *tb_built_in_field(tb_arena *arena)
{
    const size_t count = sizeof earth / sizeof *earth;
    const tb_gravity_field field = {.mu = 398600.4415,
                                    .radius = 6378.1363,
                                    .degree = TB_BUILT_IN_DEGREE,
                                    .harmonics =
                                        tb_arena_copy(arena, earth, count, count, sizeof *earth)};
    return tb_arena_copy(arena, &field, 1, 1, sizeof field);
}

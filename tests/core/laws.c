#include "laws.h"

law_outcome submit_law(tb_law law, unsigned degree)
{
    const char *const names[] = {"x"};
    const tb_quantities quantities = {names, (const double[]){0}, 1};
    const tb_source source = {.law = law, .on = names, .on_count = 1, .scale = 1};
    tb_arena arena = {0};
    tb_inputs inputs;
    law_outcome outcome = {0};
    outcome.status =
        tb_inputs_build(&inputs, &arena, &source, 1, &quantities, degree, &outcome.error);
    if (outcome.status == TB_OK) {
        outcome.mean = inputs.mean[0];
        outcome.sigma = inputs.input_count ? inputs.loading[0] : 0;
    }
    tb_arena_free(&arena);
    return outcome;
}

tb_moment_table *table_of(tb_law law, unsigned degree)
{
    tb_moment_table *table = NULL;
    tb_error error;
    bool hit = true;
    assert_ok(tb_moment_table_obtain(&table, &hit, &law, degree, NULL, &error), error);
    assert_false(hit);
    return table;
}

void assert_law_refused(tb_law law, unsigned degree, const char *place, const char *mention)
{
    const law_outcome outcome = submit_law(law, degree);
    assert_mentions(outcome.error.detail, mention);
    assert_int_equal(outcome.status, TB_INVALID);
    assert_memory_equal(outcome.error.place, "/uncertainty/0", strlen("/uncertainty/0"));
    assert_string_equal(outcome.error.place + strlen("/uncertainty/0"), place);
}

/* An odd moment may be 0, so it is measured against the even one below. */
static double size_of_moment(const tb_moment_table *table, unsigned k)
{
    return fmax(fabs(table->moments[k]), table->moments[k - k % 2]);
}

void assert_same_law(tb_law got, tb_law want, unsigned degree, double tolerance)
{
    const law_outcome first = submit_law(got, degree), second = submit_law(want, degree);
    assert_ok(first.status, first.error);
    assert_ok(second.status, second.error);
    assert_near(first.mean, second.mean, tolerance * (fabs(second.mean) + second.sigma));
    assert_relative(first.sigma, second.sigma, tolerance);
    tb_moment_table *a = table_of(got, degree), *b = table_of(want, degree);
    for (unsigned k = 0; k <= degree; k++) {
        assert_near(a->moments[k], b->moments[k], tolerance * size_of_moment(b, k));
    }
    tb_moment_table_free(a);
    tb_moment_table_free(b);
}

static const double *row_of(const tb_moment_table *table, size_t i)
{
    return table->factor + i * (table->degree / 2 + 1);
}

void assert_sound_table(tb_law law, unsigned degree, double tolerance)
{
    tb_moment_table *table = table_of(law, degree), *part = table_of(law, degree / 2);
    for (unsigned i = 0; i <= degree; i++) {
        for (unsigned j = 0; j <= i && i + j <= degree; j++) {
            double sum = 0;
            for (unsigned c = 0; c <= j; c++) {
                sum += row_of(table, i)[c] * row_of(table, j)[c];
            }
            assert_near(sum, table->moments[i + j], tolerance * size_of_moment(table, i + j));
            if (i + j <= part->degree) {
                assert_memory_equal(row_of(part, i) + j, row_of(table, i) + j, sizeof(double));
            }
        }
    }
    assert_memory_equal(part->moments, table->moments, (part->degree + 1) * sizeof(double));
    tb_moment_table_free(table);
    tb_moment_table_free(part);
}

unsigned rank_of(tb_law law, unsigned degree)
{
    tb_moment_table *table = table_of(law, degree);
    unsigned rank = 0;
    for (unsigned j = 0; j <= degree / 2; j++) {
        rank += row_of(table, j)[j] != 0;
    }
    tb_moment_table_free(table);
    return rank;
}

bool example_of(tb_law *law, tb_family family)
{
    const tb_family_field *fields = tb_family_describe(family)->fields;
    *law = LAW(family, fields[0].example, fields[1].example, fields[2].example, fields[3].example);
    return fields[0].range != TB_FIELD_OTHER && family != TB_DEGENERATE;
}

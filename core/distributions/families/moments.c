/* A distribution given by its raw moments. */
#include "distributions/families/family.h"

#include "base/error.h"

#include <stdio.h>
#include <stdlib.h>

enum { PRECISION = 256 }; /* far beyond the doubles that come in */

static tb_status refuse_too_few(size_t count, unsigned degree, tb_error *error)
{
    if (count < 2) {
        return TB_REFUSE(error, "/values",
                         "%u moments are needed, and \"values\" has %zu. Give E[X] up to E[X^%u].",
                         degree, count, degree);
    }
    const size_t moments = count < 4 ? count : 4;
    return TB_REFUSE(
        error, "/values",
        "%u moments are needed (\"order\" times \"moments\"), and \"values\" has %zu. Give E[X] up "
        "to E[X^%u], or ask for less: \"order\": %zu with \"moments\": %zu would work.",
        degree, count, degree, count / moments, moments);
}

static tb_status expand(tb_raw_moments *raw, const tb_law *law, unsigned degree, tb_budget *budget,
                        tb_error *error)
{
    (void)budget;
    if (!law->values || law->value_count < degree) {
        return refuse_too_few(law->values ? law->value_count : 0, degree, error);
    }
    for (size_t i = 0; i < law->value_count; i++) {
        if (!isfinite(law->values[i])) {
            return TB_REFUSE(error, "/values", "E[X^%zu] is %g. Make it a finite number.", i + 1,
                             law->values[i]);
        }
    }
    *raw = (tb_raw_moments){
        .storage.precision = PRECISION, .degree = degree, .place = "/values", .rounded = true};
    raw->moments = tb_mpfr_new(&raw->storage, degree + 1);
    if (!raw->moments) {
        return TB_FAIL_MEMORY(error);
    }
    mpfr_set_ui(raw->moments, 1, MPFR_RNDN);
    for (unsigned k = 1; k <= degree; k++) {
        mpfr_set_d(raw->moments + k, law->values[k - 1], MPFR_RNDN);
    }
    return TB_OK;
}

static char *key_text(const tb_law *law)
{
    const size_t count =
        law->value_count < TB_MAX_TABLE_DEGREE ? law->value_count : TB_MAX_TABLE_DEGREE;
    const size_t size = count * TB_DIGITS_SIZE + 1;
    char *text = calloc(size, 1);
    for (size_t i = 0, used = 0; text && i < count; i++) {
        char digits[TB_DIGITS_SIZE];
        used += (size_t)snprintf(text + used, size - used, "%s%s", i ? "," : "",
                                 tb_round_trip_digits(digits, law->values[i]));
    }
    return text;
}

const tb_family_entry tb_moments_family = {
    .info = {.name = "moments", .fields = {{"values", .range = TB_FIELD_OTHER}}},
    .expand = expand,
    .key_text = key_text,
};

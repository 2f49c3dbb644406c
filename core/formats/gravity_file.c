/* Reads ICGEM and SHADR gravity files. */
#include <tensorbit/gravity.h>

#include "base/error.h"
#include "base/lines.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_TERMS = (TB_MAX_GRAVITY_DEGREE + 1) * (TB_MAX_GRAVITY_DEGREE + 2) / 2 };
static const double largest_radius_km = 1e5; /* no planet is larger, so this one is in metres */
static const double least_mu_sigma = 1e-13; /* of mu; none is known so well, so this one is in km */
static const double largest_value =
    1e6; /* of a degree or a normalised coefficient: far beyond any */

typedef struct {
    tb_span text;
    size_t line_number;
    size_t odd_norm_line; /* or 0 */
    bool icgem, normalised;
    double mu, mu_sigma, radius, degree, order;
    tb_gravity_field *field;
    bool seen[MOST_TERMS];
} reader;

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

static bool next_line(reader *r, tb_span *line)
{
    while (tb_take_line(&r->text, line)) {
        r->line_number++;
        tb_span rest = *line;
        if (tb_take_word(&rest).at < line->end) {
            return true;
        }
    }
    return false;
}

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

/* The cells after it would be taken for their neighbours. */
static bool has_empty_cell(tb_span line)
{
    bool filled = false;
    bool skipped = false;
    for (; line.at < line.end; line.at++) {
        if (*line.at == ',' || *line.at == ';') {
            skipped |= !filled;
            filled = false;
        } else if (is_digit(*line.at)) {
            if (skipped) {
                return true;
            }
            filled = true;
        }
    }
    return false;
}

static bool is_count(double x)
{
    return x >= 0 && x <= largest_value && x == floor(x);
}

static void read_norm(reader *r, tb_span word)
{
    r->normalised = !tb_span_is(word, "unnormalized") && !tb_span_is(word, "unnormalised");
    const bool known = !r->normalised || tb_span_is(word, "fully_normalized") ||
                       tb_span_is(word, "fully_normalised") || tb_span_is(word, "fully");
    r->odd_norm_line = known ? 0 : r->line_number;
}

/* Free text may come first, so a keyword counts only with a value of its kind. */
static bool read_icgem_header(reader *r)
{
    tb_span line;
    while (next_line(r, &line)) {
        const tb_span key = tb_take_word(&line);
        tb_span rest = line;
        double value = 0;
        const bool numeric = tb_take_number(&line, &value);
        if (tb_span_is(key, "end_of_head")) {
            return true;
        }
        if (numeric &&
            (tb_span_is(key, "earth_gravity_constant") || tb_span_is(key, "gravity_constant"))) {
            r->mu = value / 1e9;
        } else if (numeric && tb_span_is(key, "radius")) {
            r->radius = value / 1e3;
        } else if (numeric && tb_span_is(key, "max_degree")) {
            r->order = r->degree = value;
        } else if (tb_span_is(key, "norm")) {
            read_norm(r, tb_take_word(&rest));
        }
    }
    return false;
}

/* The standard's units are km; some copies are in metres, and keep mu's sigma in km. */
static bool read_shadr_header(reader *r)
{
    tb_span line;
    double state = 0;
    if (!next_line(r, &line) || has_empty_cell(line) || !tb_take_number(&line, &r->radius) ||
        !tb_take_number(&line, &r->mu) || !tb_take_number(&line, &r->mu_sigma) ||
        !tb_take_number(&line, &r->degree) || !tb_take_number(&line, &r->order) ||
        !tb_take_number(&line, &state) || (state != 0 && state != 1)) {
        return false;
    }
    r->normalised = state == 1;
    if (r->radius > largest_radius_km) {
        r->mu_sigma /= r->mu_sigma < least_mu_sigma * r->mu ? 1 : 1e9;
        r->radius /= 1e3;
        r->mu /= 1e9;
        r->seen[0] = true;
    }
    return true;
}

static tb_status read_header(reader *r, tb_error *error)
{
    const tb_span whole = r->text;
    r->icgem = read_icgem_header(r);
    if (!r->icgem) {
        r->text = whole;
        r->line_number = 0;
        if (!read_shadr_header(r)) {
            return TB_FAIL(
                error, TB_INVALID,
                "This is neither an ICGEM file, which has an end_of_head line, nor a SHADR file, "
                "whose line 1 is radius, GM, its sigma, degree, order and 0 or 1.");
        }
    }
    if (r->icgem && r->odd_norm_line > 0) {
        return TB_FAIL(error, TB_INVALID,
                       "Line %zu should give the norm as fully_normalized or unnormalized.",
                       r->odd_norm_line);
    }
    if (!(r->mu > 0 && r->radius > 0 && r->mu_sigma >= 0) || !is_count(r->degree) ||
        !is_count(r->order)) {
        return TB_FAIL(error, TB_INVALID,
                       "The header, which ends on line %zu, needs a positive gravity constant and "
                       "radius, and a whole maximum degree.",
                       r->line_number);
    }
    r->field = tb_gravity_field_create((unsigned)fmin(r->degree, TB_MAX_GRAVITY_DEGREE));
    if (!r->field) {
        return TB_FAIL_MEMORY(error);
    }
    r->field->mu = r->mu;
    r->field->mu_sigma = r->mu_sigma;
    r->field->radius = r->radius;
    return TB_OK;
}

static double normaliser(unsigned n, unsigned m)
{
    double factor = 1 / sqrt((m > 0 ? 2.0 : 1.0) * (2 * n + 1));
    for (unsigned k = n - m + 1; k <= n + m; k++) {
        factor *= sqrt(k);
    }
    return factor;
}

static tb_status store(reader *r, unsigned n, unsigned m, const double *values, tb_error *error)
{
    const size_t at = (size_t)n * (n + 1) / 2 + m;
    if (n == 0 && !r->icgem && !r->seen[0]) {
        return TB_FAIL(error, TB_INVALID,
                       "Line %zu has degree 0, which marks a copy of a SHADR file that may be in "
                       "metres. Give the radius in km and GM in km^3/s^2, and remove that line.",
                       r->line_number);
    }
    if (n == 0 && fabs(values[0] - 1) > 1e-9) {
        return TB_FAIL(error, TB_INVALID,
                       "Line %zu gives C00 = %g, where a whole field has 1. Fold it into the "
                       "gravity constant.",
                       r->line_number, values[0]);
    }
    if (n > 0 && r->seen[at]) {
        return TB_FAIL(error, TB_INVALID,
                       "Line %zu gives degree %u and order %u a second time. Use a static field.",
                       r->line_number, n, m);
    }
    const double factor = r->normalised ? 1 : normaliser(n, m);
    if (!(fabs(factor * values[0]) + fabs(factor * values[1]) < largest_value &&
          isfinite(factor * (values[2] + values[3])))) {
        return TB_FAIL(error, TB_INVALID,
                       "Line %zu has a coefficient beyond reason. Check the normalisation, and "
                       "that decimals have a point.",
                       r->line_number);
    }
    r->seen[at] = true;
    r->field->harmonics[at] = (tb_harmonic){factor * values[0], m > 0 ? factor * values[1] : 0,
                                            factor * fabs(values[2]), factor * fabs(values[3])};
    return TB_OK;
}

/* Commas may part the columns, but not where something else does so too. */
static bool has_decimal_commas(const reader *r, tb_span line)
{
    bool comma = false;
    bool other_gap = r->icgem;
    for (const char *at = line.at + 1; at + 1 < line.end; at++) {
        comma |= *at == ',' && is_digit(at[-1]) && is_digit(at[1]);
        other_gap |= *at == ';' || *at == '\t';
    }
    return comma && other_gap;
}

static tb_status read_row(reader *r, tb_span line, tb_error *error)
{
    if (has_decimal_commas(r, line)) {
        return TB_FAIL(error, TB_INVALID,
                       "Line %zu has a comma in or between its numbers. Write decimals with a "
                       "point, and part an ICGEM file's columns with blanks.",
                       r->line_number);
    }
    if (r->icgem && !tb_span_is(tb_take_word(&line), "gfc")) {
        return TB_FAIL(error, TB_INVALID,
                       "Line %zu is not a gfc row. Terms that vary with time (gfct, trnd, acos, "
                       "asin) are not read: use a static field.",
                       r->line_number);
    }
    const bool gapped = has_empty_cell(line);
    double numbers[9] = {0};
    size_t count = 0;
    for (tb_span rest = line; count < 9 && tb_take_number(&rest, &numbers[count]); line = rest) {
        count++;
    }
    const tb_span stray = tb_take_word(&line);
    const bool whole = !gapped && stray.at == stray.end && count >= 4 && count % 2 == 0;
    if (!whole || !is_count(numbers[0]) || !is_count(numbers[1]) || numbers[1] > numbers[0] ||
        numbers[0] > r->degree) {
        return TB_FAIL(error, TB_INVALID,
                       "Line %zu should hold a degree up to %.0f, an order up to that, C, S, and "
                       "perhaps their sigmas, with decimal points.",
                       r->line_number, r->degree);
    }
    return numbers[0] <= r->field->degree
               ? store(r, (unsigned)numbers[0], (unsigned)numbers[1], numbers + 2, error)
               : TB_OK;
}

static tb_status read_field(reader *r, tb_error *error)
{
    TB_TRY(read_header(r, error));
    for (tb_span line; next_line(r, &line);) {
        TB_TRY(read_row(r, line, error));
    }
    for (unsigned n = 2; n <= r->field->degree; n++) {
        for (unsigned m = 0; m <= n && m <= r->order; m++) {
            if (!r->seen[n * (n + 1) / 2 + m]) {
                return TB_FAIL(
                    error, TB_INVALID,
                    "The file ends on line %zu without degree %u and order %u, though its header "
                    "says degree %.0f. Use the whole file, or correct the header.",
                    r->line_number, n, m, r->degree);
            }
        }
    }
    return TB_OK;
}

tb_status tb_gravity_field_parse(tb_gravity_field **field, const char *text, size_t size,
                                 tb_error *error)
{
    reader r = {.text = {text, text + size}, .normalised = true, .degree = -1};
    const tb_status status = read_field(&r, error);
    if (status != TB_OK) {
        tb_gravity_field_free(r.field);
    }
    *field = status == TB_OK ? r.field : NULL;
    return status;
}

#include "format/format.h"

#include "base/number.h"

#include <stdio.h>
#include <string.h>

/* Beyond this, the covariance alone would take over 5,000 columns. */
enum { MOST_OUTPUTS_WITH_COVARIANCE = 100 };

static const char *const per_output[] = {"nominal", "mean", "std", "skewness", "excess_kurtosis"};
enum { PER_OUTPUT_COUNT = sizeof per_output / sizeof *per_output };

typedef struct {
    buffer *out;
    slice outputs;
    size_t output_count;
    slice levels; /* of the quantiles */
} sheet;

/* A heading starts with our own word, so it is never a formula. But a spreadsheet that splits at
 * another separator may start a cell inside it, so a formula's sign there gets an apostrophe. */
static void append_name(buffer *out, slice name)
{
    buffer text = {0};
    slice_append_text(&text, name);
    out->failed |= text.failed;
    bool may_start_cell = false;
    for (size_t i = 0; i < text.size; i++) {
        const char letter = text.data[i];
        buffer_append_text(out, may_start_cell && strchr("=+-@", letter) ? "'" : "");
        buffer_append_text(out, letter == '"' ? "\"" : "");
        buffer_append(out, &letter, 1);
        may_start_cell = strchr(",;", letter) || (may_start_cell && strchr(" \"", letter));
    }
    buffer_free(&text);
}

static void write_heading(buffer *out, const char *word, slice name, slice second_name)
{
    buffer cell = {0};
    buffer_printf(&cell, "%s_", word);
    append_name(&cell, name);
    if (second_name.start) {
        buffer_append_text(&cell, "_");
        append_name(&cell, second_name);
    }
    out->failed |= cell.failed;
    if (!cell.failed) {
        const char *quote = strpbrk(cell.data, ",;\" ") ? "\"" : "";
        buffer_printf(out, ",%s%s%s", quote, cell.data, quote);
    }
    buffer_free(&cell);
}

static void write_headings(const sheet *to, const char *word)
{
    for (slice name = slice_first(to->outputs); name.start; name = slice_next(name)) {
        write_heading(to->out, word, name, (slice){0});
    }
}

static void write_covariance_headings(const sheet *to)
{
    for (slice row = slice_first(to->outputs); row.start; row = slice_next(row)) {
        for (slice column = row; column.start; column = slice_next(column)) {
            write_heading(to->out, "covariance", row, column);
        }
    }
}

static void write_decision_headings(const sheet *to, slice point)
{
    static const char *const words[] = {"probability", "low", "high", "bound"};
    slice name = slice_first_member(slice_field(point, "probabilities"));
    for (; name.start; name = slice_next(name)) {
        for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
            write_heading(to->out, words[i], name, (slice){0});
        }
    }
    for (name = slice_first(to->outputs); name.start; name = slice_next(name)) {
        for (slice level = slice_first(to->levels); level.start; level = slice_next(level)) {
            char word[NUMBER_ROOM];
            snprintf(word, sizeof word, "quantile_%.*s", (int)slice_number_size(level),
                     level.start);
            write_heading(to->out, word, name, (slice){0});
        }
    }
}

static void write_header(const sheet *to, slice point)
{
    buffer_append_text(to->out, "t");
    for (size_t i = 0; i < PER_OUTPUT_COUNT; i++) {
        write_headings(to, per_output[i]);
    }
    if (to->output_count <= MOST_OUTPUTS_WITH_COVARIANCE) {
        write_covariance_headings(to);
    }
    buffer_append_text(to->out, ",margin,truncation,error_mean,error_covariance");
    write_decision_headings(to, point);
    if (slice_field(point, "monte_carlo").start) {
        buffer_append_text(to->out, ",samples");
        write_headings(to, "sampled_mean");
        write_headings(to, "standard_error");
    }
    buffer_append_text(to->out, ",warnings\n");
}

static void write_cell(buffer *out, const char *lead, slice value)
{
    const size_t size = slice_number_size(value);
    buffer_append_text(out, lead);
    if (size > 0) {
        buffer_append(out, value.start, size);
    }
}

static void write_cells(buffer *out, slice list, size_t skipped)
{
    size_t index = 0;
    for (slice item = slice_first(list); item.start; item = slice_next(item)) {
        if (index++ >= skipped) {
            write_cell(out, ",", item);
        }
    }
}

/* The upper triangle by rows, which is what the packed layout holds. */
static void write_covariance(buffer *out, slice covariance)
{
    slice row = slice_first(covariance);
    if (!slice_first(row).start) {
        write_cells(out, covariance, 0);
        return;
    }
    for (size_t i = 0; row.start; row = slice_next(row)) {
        write_cells(out, row, i++);
    }
}

static void write_decision_cells(buffer *out, slice point)
{
    slice member = slice_first_member(slice_field(point, "probabilities"));
    for (; member.start; member = slice_next(member)) {
        const slice probability = slice_member_value(member);
        write_cell(out, ",", slice_field(probability, "estimate"));
        write_cells(out, slice_field(probability, "interval"), 0);
        write_cell(out, ",", slice_field(probability, "bound"));
    }
    for (slice row = slice_first(slice_field(point, "quantiles")); row.start;
         row = slice_next(row)) {
        write_cells(out, row, 0);
    }
}

static void write_row(const sheet *to, slice point)
{
    buffer *out = to->out;
    write_cell(out, "", slice_field(point, "t"));
    for (size_t i = 0; i < PER_OUTPUT_COUNT; i++) {
        write_cells(out, slice_field(point, per_output[i]), 0);
    }
    if (to->output_count <= MOST_OUTPUTS_WITH_COVARIANCE) {
        write_covariance(out, slice_field(point, "covariance"));
    }
    const slice convergence = slice_field(point, "convergence");
    write_cell(out, ",", slice_field(convergence, "margin"));
    write_cell(out, ",", slice_field(convergence, "truncation"));
    const slice error = slice_field(point, "error");
    write_cell(out, ",", slice_field(error, "mean"));
    write_cell(out, ",", slice_field(error, "covariance"));
    write_decision_cells(out, point);
    const slice sampled = slice_field(point, "monte_carlo");
    if (sampled.start) {
        write_cell(out, ",", slice_field(sampled, "samples"));
        write_cells(out, slice_field(sampled, "mean"), 0);
        write_cells(out, slice_field(slice_field(sampled, "standard_error"), "mean"), 0);
    }
}

/* Each code once. */
static void list_warnings(buffer *codes, slice warnings)
{
    for (slice item = slice_first(warnings); item.start; item = slice_next(item)) {
        buffer code = {0};
        slice_append_text(&code, slice_field(item, "code"));
        codes->failed |= code.failed;
        if (code.data && !(codes->data && strstr(codes->data, code.data))) {
            buffer_printf(codes, "%s%s", codes->size > 0 ? " " : "", code.data);
        }
        buffer_free(&code);
    }
}

void format_csv(buffer *out, slice result)
{
    const slice outputs = slice_field(result, "outputs");
    const sheet to = {out, outputs, slice_count(outputs), slice_field(result, "quantile_levels")};
    buffer codes = {0};
    list_warnings(&codes, slice_field(result, "warnings"));
    out->failed |= codes.failed;
    slice point = slice_first(slice_field(result, "points"));
    write_header(&to, point);
    for (; point.start && !out->failed; point = slice_next(point)) {
        write_row(&to, point);
        buffer_printf(out, ",%s\n", codes.data ? codes.data : "");
    }
    buffer_free(&codes);
}

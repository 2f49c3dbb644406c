/* The Taylor map, or its pieces. */
#include "result/block.h"

#include <math.h>

static void write_terms(buffer *out, const tb_result *result)
{
    buffer_append_text(out, ",\"map\":{\"variables\":");
    write_texts(out, result->variables, result->variable_count);
    buffer_append_text(out, ",\"exponents\":[");
    for (size_t term = 0; term < result->term_count; term++) {
        buffer_append_text(out, term > 0 ? ",[" : "[");
        for (size_t j = 0; j < result->variable_count; j++) {
            write_number(out, j > 0 ? "," : "",
                         result->exponents[term * result->variable_count + j]);
        }
        buffer_append_text(out, "]");
    }
    buffer_append_text(out, "]");
}

static void write_map(report_writer *to, size_t piece)
{
    const size_t outputs = to->result->output_count, terms = to->result->term_count;
    if (to->terms_size > 0) {
        buffer_repeat(to->out, to->terms_offset, to->terms_size);
    } else {
        to->terms_offset = to->out->size;
        write_terms(to->out, to->result);
        to->terms_size = to->out->size - to->terms_offset;
    }
    write_rows(to->out, ",\"coefficients\":", to->point->map + piece * outputs * terms, outputs,
               terms);
    buffer_append_text(to->out, "}");
}

static void write_pieces(report_writer *to)
{
    buffer *out = to->out;
    const size_t variables = to->result->variable_count;
    tensor_writer tensors;
    out->failed |= !tensor_writer_init(&tensors, to->content->layout, variables, 2);
    buffer_append_text(out, ",\"pieces\":[");
    for (size_t i = 0; i < to->result->piece_count && !out->failed; i++) {
        const tb_domain *piece = &to->result->pieces[i];
        write_number(out, i > 0 ? ",{\"weight\":" : "{\"weight\":", piece->weight);
        write_list(out, ",\"box\":{\"lower\":", piece->lower, variables);
        write_list(out, ",\"upper\":", piece->upper, variables);
        write_list(out, "},\"centre\":", piece->centre, variables);
        buffer_append_text(out, ",\"covariance\":");
        tensor_write(out, &tensors, piece->covariance, 2);
        write_map(to, i);
        buffer_append_text(out, "}");
    }
    buffer_append_text(out, "]");
    tensor_writer_free(&tensors);
}

static void json_point(report_writer *to)
{
    if (to->point->map && to->result->pieces) {
        write_pieces(to);
    } else if (to->point->map) {
        write_map(to, 0);
    }
}

static double map_bytes(const report_shape *shape, size_t terms)
{
    /* Only one exponent of a term can have two digits. */
    return quantity_names_bytes(shape->problem) +
           list_bytes(terms, list_bytes(shape->size.variable_count, 1) + 1) +
           list_bytes(shape->size.output_count, list_bytes(terms, NUMBER_LONGEST));
}

static double point_bytes(const report_shape *shape)
{
    const tb_plan_size *size = &shape->size;
    if (!shape->problem->keep_map) {
        return 0;
    }
    const double whole = map_bytes(shape, size->term_count);
    const double piece = PART_KEY_BYTES + 3 * list_bytes(size->variable_count, NUMBER_LONGEST) +
                         tensor_text_bytes(shape->layout, size->variable_count, 2) +
                         map_bytes(shape, size->piece_term_count);
    return size->piece_count > 1 ? fmax(whole, list_bytes(size->piece_count, piece)) : whole;
}

/* Every map of a result has the same terms, which its order and variables imply. */
static void read_terms(report_reader *from, const char *map)
{
    tb_result *result = from->result;
    result->variables = stored_texts(from, scan_field(map, "variables"), &result->variable_count);
    result->term_count = scan_count(scan_field(map, "exponents"));
    from->is_damaged |=
        !map || result->order > TB_MAX_ORDER ||
        result->term_count != tb_packed_count(result->variable_count + 1, result->order);
}

static void read_domain(report_reader *from, const char *piece, tb_domain *domain)
{
    const size_t count = from->result->variable_count;
    *domain = (tb_domain){
        .weight = scan_number(scan_field(piece, "weight")),
        .centre = stored_list(from, scan_field(piece, "centre"), count),
        .lower = stored_list(from, scan_field(scan_field(piece, "box"), "lower"), count),
        .upper = stored_list(from, scan_field(scan_field(piece, "box"), "upper"), count),
        .covariance = stored_symmetric(from, scan_field(piece, "covariance"), count),
    };
    for (size_t j = 0; j < count && !from->lacks_memory; j++) {
        domain->lower[j] = isnan(domain->lower[j]) ? -INFINITY : domain->lower[j];
        domain->upper[j] = isnan(domain->upper[j]) ? INFINITY : domain->upper[j];
    }
}

static void read_point(report_reader *from, tb_point *point)
{
    if (!from->with_maps) {
        return;
    }
    tb_result *result = from->result;
    const char *piece = scan_first(stored_field(from, "pieces"));
    if (point == result->points) {
        read_terms(from, piece ? scan_field(piece, "map") : stored_field(from, "map"));
        result->pieces =
            piece ? stored_allocate(from, result->piece_count, sizeof(tb_domain)) : NULL;
    }
    const size_t outputs = result->output_count, terms = result->term_count;
    point->map = stored_allocate(from, result->piece_count, outputs * terms * sizeof(double));
    for (size_t i = 0; point->map && i < result->piece_count; i++, piece = scan_next(piece)) {
        const char *map = result->pieces ? scan_field(piece, "map") : stored_field(from, "map");
        scan_rows(point->map + i * outputs * terms, scan_field(map, "coefficients"), outputs,
                  terms);
        if (result->pieces && point == result->points) {
            read_domain(from, piece, &result->pieces[i]);
        }
    }
}

const result_block map_block = {
    {[JSON_POINT] = json_point}, .point_bytes = point_bytes, .read_point = read_point};

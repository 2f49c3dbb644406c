/* Requests about one distribution: for its moment table, and for its histogram. */
#include "job/read.h"

#include <stdlib.h>

static bool read_request(const cursor *root, tb_law *law, unsigned *degree)
{
    static const char *const fields[] = {"degree"};
    if (!read_family(root, fields, COUNT_OF(fields), law)) {
        return false;
    }
    if (law->family == TB_MULTIVARIATE_NORMAL) {
        const cursor name = cursor_field(root, "distribution");
        return cursor_refuse(&name, "A moment table is of one variable. Ask for \"normal\", whose "
                                    "table a multivariate_normal uses.");
    }
    const cursor field = cursor_field(root, "degree");
    return read_distribution(root, &(distribution_setting){.dimension = 1}, law) &&
           cursor_whole(&field, 2, TB_MAX_TABLE_DEGREE, degree);
}

static bool obtain(const cursor *root, const tb_table_cache *cache, char **key, bool *hit)
{
    tb_law law = {0};
    unsigned degree = 0;
    if (!read_request(root, &law, &degree)) {
        return false;
    }
    tb_error error;
    tb_moment_table *table = NULL;
    if (tb_law_key(key, &law, &error) != TB_OK ||
        tb_moment_table_obtain(&table, hit, &law, degree, cache, &error) != TB_OK) {
        free(*key);
        *key = NULL;
        return document_blame(root->request, &error, root->refusal);
    }
    tb_moment_table_free(table);
    return true;
}

bool job_obtain_table(const char *text, size_t size, const tb_table_cache *cache, char **key,
                      bool *hit, fault *refusal)
{
    *key = NULL;
    document request = {0};
    cursor root;
    const bool obtained =
        cursor_parse(&root, &request, text, size, refusal) && obtain(&root, cache, key, hit);
    document_free(&request);
    return obtained;
}

static bool write_histogram(const cursor *root, buffer *out)
{
    const distribution_setting setting = {.dimension = 1, .is_stored = true};
    tb_law law = {0};
    if (!read_family(root, NULL, 0, &law) || !read_distribution(root, &setting, &law)) {
        return false;
    }
    tb_histogram histogram;
    tb_error error;
    if (tb_law_histogram(&histogram, &law, &error) != TB_OK) {
        return document_blame(root->request, &error, root->refusal);
    }
    buffer_printf(out, "{\"discrete\":%s", histogram.discrete ? "true" : "false");
    write_list(out, ",\"range\":", (const double[]){histogram.from, histogram.to}, 2);
    write_list(out, ",\"probabilities\":", histogram.probabilities, histogram.count);
    buffer_append_text(out, "}");
    return !out->failed || fault_out_of_memory(root->refusal);
}

bool job_write_histogram(const char *text, size_t size, buffer *out, fault *refusal)
{
    document request = {0};
    cursor root;
    const bool written =
        cursor_parse(&root, &request, text, size, refusal) && write_histogram(&root, out);
    document_free(&request);
    return written;
}

/* A request for a distribution's histogram. */
#include "job/read.h"

#include "base/number.h"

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
    buffer_printf(out, "{\"discrete\":%s,\"range\":", histogram.discrete ? "true" : "false");
    number_append_list(out, (const double[]){histogram.from, histogram.to}, 2);
    buffer_append_text(out, ",\"probabilities\":");
    number_append_list(out, histogram.probabilities, histogram.count);
    buffer_append_text(out, "}");
    return !out->failed || fault_out_of_memory(root->refusal);
}

bool job_write_histogram(const char *text, size_t size, buffer *out, fault *refusal)
{
    document request = {0};
    const bool parsed = document_parse(&request, text, size, refusal);
    const cursor root = cursor_root(&request, refusal);
    const bool written = parsed && write_histogram(&root, out);
    document_free(&request);
    return written;
}

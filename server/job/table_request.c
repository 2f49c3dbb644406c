#include "job/job.h"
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
    if (!document_parse(&request, text, size, refusal)) {
        return false;
    }
    const cursor root = cursor_root(&request, refusal);
    const bool obtained = obtain(&root, cache, key, hit);
    document_free(&request);
    return obtained;
}

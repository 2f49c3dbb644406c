#include "job/read.h"

bool read_verify(const cursor *root, tb_problem *problem)
{
    static const char *const fields[] = {"samples", "seed"};
    const cursor verify = cursor_field(root, "verify");
    const cursor samples = cursor_field(&verify, "samples");
    const cursor seed = cursor_field(&verify, "seed");
    return !verify.value ||
           (cursor_object(&verify, fields, COUNT_OF(fields)) &&
            cursor_large_whole(&samples, 2, TB_MAX_SAMPLES, &problem->verify.samples) &&
            (!seed.value || cursor_large_whole(&seed, 0, LARGEST_EXACT, &problem->verify.seed)));
}

/* tensorbit run: one job, with no daemon and no store. */
#include "cli/options.h"

#include <errno.h>
#include <string.h>

static bool read_stream(buffer *text, FILE *stream, const options *given, fault *problem)
{
    char block[16384];
    size_t size = sizeof block;
    while (size == sizeof block && text->size <= given->body_bytes && !text->failed) {
        size = fread(block, 1, sizeof block, stream);
        buffer_append(text, block, size);
    }
    if (ferror(stream)) {
        return fault_set(problem, 422, "invalid", "", "cannot read %s: %s", given->operand,
                         strerror(errno));
    }
    if (text->size > given->body_bytes) {
        return fault_set(problem, 413, "too_large", "",
                         "the job is over the limit of %zu bytes; raise --max-body",
                         given->body_bytes);
    }
    return !text->failed || fault_out_of_memory(problem);
}

static bool read_file(buffer *text, const options *given, fault *problem)
{
    if (strcmp(given->operand, "-") == 0) {
        return read_stream(text, stdin, given, problem);
    }
    FILE *stream = fopen(given->operand, "rb");
    if (!stream) {
        return fault_set(problem, 422, "invalid", "", "cannot open %s: %s", given->operand,
                         strerror(errno));
    }
    const bool ok = read_stream(text, stream, given, problem);
    fclose(stream);
    return ok;
}

static int report(int exit_status, const fault *problem)
{
    fprintf(stderr, "tensorbit: %s%s%s: %s\n", problem->code, *problem->pointer ? " at " : "",
            problem->pointer, problem->detail);
    return exit_status;
}

static int print_result(const buffer *result)
{
    if (fwrite(result->data, 1, result->size, stdout) != result->size || putchar('\n') == EOF ||
        fflush(stdout) != 0) {
        fprintf(stderr, "tensorbit: cannot write the result: %s\n", strerror(errno));
        return EXIT_FAILED;
    }
    return EXIT_DONE;
}

int command_run(const options *given)
{
    fault problem;
    buffer text = {0}, result = {0};
    job *work = read_file(&text, given, &problem)
                    ? job_read(text.data ? text.data : "", text.size, &given->limits, &problem)
                    : NULL;
    buffer_free(&text);
    if (!work) {
        return report(problem.status < 500 ? EXIT_INVALID : EXIT_FAILED, &problem);
    }
    const tb_context context = {.kernels = given->kernels};
    const int exit_status = job_run(work, &context, &result, &problem)
                                ? print_result(&result)
                                : report(EXIT_FAILED, &problem);
    buffer_free(&result);
    job_free(work);
    return exit_status;
}

/* tensorbit run: one job, with no daemon and no store. */
#include "cli/options.h"
#include "cli/progress.h"
#include "store/records.h"

#include <errno.h>
#include <stdatomic.h>
#include <string.h>

static bool read_stream(buffer *text, FILE *stream, const char *path, const options *given,
                        fault *problem)
{
    char block[16384];
    size_t size = sizeof block;
    while (size == sizeof block && text->size <= given->body_bytes && !text->failed) {
        size = fread(block, 1, sizeof block, stream);
        buffer_append(text, block, size);
    }
    if (ferror(stream)) {
        return fault_set(problem, 422, "invalid", "", "cannot read %s: %s", path, strerror(errno));
    }
    if (text->size > given->body_bytes) {
        return fault_set(problem, 413, "too_large", "",
                         "%s is over the limit of %zu bytes; raise --max-body", path,
                         given->body_bytes);
    }
    return !text->failed || fault_out_of_memory(problem);
}

static bool read_file(buffer *text, const options *given, fault *problem)
{
    if (strcmp(given->operands[0], "-") == 0) {
        return read_stream(text, stdin, "the job", given, problem);
    }
    FILE *stream = fopen(given->operands[0], "rb");
    if (!stream) {
        return fault_set(problem, 422, "invalid", "", "cannot open %s: %s", given->operands[0],
                         strerror(errno));
    }
    const bool ok = read_stream(text, stream, "the job", given, problem);
    fclose(stream);
    return ok;
}

typedef struct {
    const options *given;
    buffer path;
} folder;

/* It takes the names that the store takes, so none can lead out of the folder. */
static bool find_file(void *user, job_asset_kind kind, const char *name, buffer *text,
                      fault *problem)
{
    const folder *files = user;
    if (kind != JOB_FILE || !record_name_is_safe(name, ASSET_NAME_SIZE)) {
        return fault_set(problem, 404, "not_found", "", "there is no such file");
    }
    buffer path = {0};
    buffer_printf(&path, "%s/%s", files->path.data, name);
    if (path.failed) {
        buffer_free(&path);
        return fault_out_of_memory(problem);
    }
    FILE *stream = fopen(path.data, "rb");
    const bool ok = stream ? read_stream(text, stream, path.data, files->given, problem)
                           : fault_set(problem, errno == ENOENT ? 404 : 422, "invalid", "",
                                       "cannot open %s: %s", path.data, strerror(errno));
    if (stream) {
        fclose(stream);
    }
    buffer_free(&path);
    return ok;
}

static job *read_job(const options *given, fault *problem)
{
    folder files = {.given = given};
    const char *path = given->operands[0];
    const char *slash = strrchr(path, '/');
    if (given->files || !slash) {
        buffer_append_text(&files.path, given->files ? given->files : ".");
    } else {
        buffer_append(&files.path, path, slash == path ? 1 : (size_t)(slash - path));
    }
    const job_assets assets = {.find = find_file, .user = &files, .folder = files.path.data};
    buffer text = {0};
    const bool ready = (!files.path.failed || fault_out_of_memory(problem)) &&
                       read_file(&text, given, problem) &&
                       job_wrap_message(&text, &given->schedule, &given->limits, problem);
    job *work = ready ? job_read(text.data, text.size, &given->limits, &assets, problem) : NULL;
    buffer_free(&text);
    buffer_free(&files.path);
    return work;
}

static int print_fault(int exit_status, const fault *problem)
{
    fprintf(stderr, "tensorbit: %s%s%s: %s\n", problem->code, *problem->pointer ? " at " : "",
            problem->pointer, problem->detail);
    return exit_status;
}

static int print_result(const buffer *text, const report_format *format)
{
    if (fwrite(text->data, 1, text->size, stdout) != text->size ||
        (format->kind == FORMAT_JSON && putchar('\n') == EOF) || fflush(stdout) != 0) {
        fprintf(stderr, "tensorbit: cannot write the result: %s\n", strerror(errno));
        return EXIT_FAILED;
    }
    return EXIT_DONE;
}

static bool borrow_core(void *user)
{
    atomic_uint *idle = user;
    unsigned count = atomic_load(idle);
    while (count > 0 && !atomic_compare_exchange_weak(idle, &count, count - 1)) {
    }
    return count > 0;
}

static void give_core_back(void *user)
{
    atomic_uint *idle = user;
    atomic_fetch_add(idle, 1);
}

static bool run_watched(const job *work, const options *given, buffer *result, fault *failure)
{
    const double own = job_time_limit(work);
    const bool own_binds = own > 0 && (given->time_limit <= 0 || own < given->time_limit);
    progress watch = progress_start(own_binds ? own : given->time_limit);
    atomic_uint idle_cores = given->workers - 1;
    const tb_context context = {.kernels = given->kernels,
                                .monitor = {progress_proceed, &watch},
                                .spare = {borrow_core, give_core_back, &idle_cores},
                                .time_limit = watch.limit};
    const bool done =
        job_run_as(work, &context, report_find_format(given->format), result, failure);
    progress_end(&watch);
    if (!done && watch.expired) {
        fault_set(failure, 422, "time_limit", own_binds ? "/time_limit" : "",
                  "The job ran past its limit of %g s. Raise %s, or ask for less.", watch.limit,
                  own_binds ? "\"time_limit\"" : "--time-limit");
    }
    return done;
}

int command_run(const options *given)
{
    fault problem;
    buffer result = {0};
    job *work = read_job(given, &problem);
    if (!work) {
        return print_fault(problem.status < 500 ? EXIT_INVALID : EXIT_FAILED, &problem);
    }
    const int exit_status = run_watched(work, given, &result, &problem)
                                ? print_result(&result, report_find_format(given->format))
                                : print_fault(EXIT_FAILED, &problem);
    buffer_free(&result);
    job_free(work);
    return exit_status;
}

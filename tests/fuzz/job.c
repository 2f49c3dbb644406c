/* Jobs from bytes to a formatted result, and the same bytes as a distribution to store. */
#include "fuzz.h"

#include "job/job.h"

#include <jansson.h>
#include <string.h>

enum { MOST_POLLS = 24 };

static const job_limits limits = {
    .memory_bytes = 2U << 20U, .result_bytes = 1U << 18U, .times = 50};

static void check_json(const buffer *text, const char *claim)
{
    json_t *value =
        json_loadb(text->data, text->size, JSON_DECODE_INT_AS_REAL | JSON_REJECT_DUPLICATES, NULL);
    require(value != NULL, claim);
    json_decref(value);
}

static void check_fault(const fault *problem)
{
    require(problem->detail[0] != '\0', "a fault has a reason");
    require(!problem->pointer[0] || problem->pointer[0] == '/', "a fault's pointer is one");
    require((problem->status == 400) == (problem->line > 0), "malformed text has a place");
    require(strcmp(problem->code, tb_status_code(TB_NO_MEMORY)) != 0, "memory lasts");
    buffer text = {0};
    fault_write(&text, problem);
    check_json(&text, "a fault is JSON");
    buffer_free(&text);
}

static bool find(void *user, job_asset_kind kind, const char *name, buffer *text, fault *problem)
{
    (void)user;
    if (kind == JOB_FILE && strcmp(name, "field") == 0) {
        buffer_append_text(text, "earth_gravity_constant 3.986e14\nradius 6378136\nmax_degree 2\n"
                                 "end_of_head\ngfc 2 0 -4.8e-4 0 1e-9 0\ngfc 2 1 0 0 0 0\n"
                                 "gfc 2 2 2.4e-6 -1.4e-6 1e-9 1e-9\n");
        return true;
    }
    if (kind != JOB_DISTRIBUTION || strcmp(name, "team") != 0) {
        return fault_set(problem, 404, "not_found", "", "There is none.");
    }
    buffer_append_text(text, "{\"distribution\":\"mvn\",\"covariance\":[4,1,9],\"scale\":0.01}");
    return true;
}

static bool proceed(void *user, double progress)
{
    require(progress >= 0 && progress <= 1, "progress runs from 0 to 1");
    unsigned *polls = user;
    return ++*polls < MOST_POLLS;
}

/* The stored JSON must give the CSV that the run gives directly. */
static void check_formats(const job *work, const buffer *result)
{
    const report_format *csv = report_find_format("csv");
    buffer direct = {0}, again = {0};
    report stored;
    fault problem;
    require(report_read(&stored, result, job_keeps_maps(work), &problem) &&
                report_write(&again, &stored, csv, &problem),
            "a result can be read");
    require(job_run_as(work, NULL, csv, &direct, &problem) && strcmp(direct.data, again.data) == 0,
            "a result reads back as itself");
    require(job_run_as(work, NULL, report_find_format("table"), &direct, &problem),
            "a result makes a table");
    report_free(&stored);
    buffer_free(&direct);
    buffer_free(&again);
}

static void run(const job *work)
{
    unsigned polls = 0;
    const tb_context context = {.monitor = {proceed, &polls}};
    buffer result = {0};
    fault failure;
    if (job_run(work, &context, &result, &failure)) {
        require(result.size <= job_result_bytes(work), "a result is within its estimate");
        check_json(&result, "a result is JSON");
        check_formats(work, &result);
    } else {
        check_fault(&failure);
    }
    buffer_free(&result);
}

static void store(const char *text, size_t size)
{
    buffer once = {0}, twice = {0};
    fault problem;
    if (job_check_distribution(text, size, &once, &problem)) {
        require(job_check_distribution(once.data, once.size, &twice, &problem) &&
                    strcmp(once.data, twice.data) == 0,
                "a stored distribution reads back as itself");
    } else {
        check_fault(&problem);
    }
    buffer_free(&once);
    buffer_free(&twice);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const job_assets assets = {.find = find};
    fault refusal;
    job *work = job_read((const char *)data, size, &limits, &assets, &refusal);
    if (work) {
        run(work);
        job_free(work);
    } else {
        check_fault(&refusal);
        store((const char *)data, size);
    }
    return 0;
}

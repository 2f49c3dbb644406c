#include "job/job.h"

#include "job/read.h"

#include <math.h>
#include <stdlib.h>

#define MEBIBYTE ((size_t)1 << 20U)

enum { BYTES_PER_VALUE = 128 }; /* at most, of a value in jansson's tree and in the job */

const job_limits job_default_limits = {
    .memory_bytes = 2048 * MEBIBYTE,
    .result_bytes = 256 * MEBIBYTE,
    .times = 100000,
};

struct job {
    document request; /* owns all that `name` and `problem` point to */
    const char *name;
    tb_problem problem;
    job_orbit orbit;
    tensor_layout layout;
    double time_limit;
    tb_plan *plan;
    size_t result_bytes, memory_bytes;
};

static bool read_time_limit(const cursor *at, double *seconds)
{
    return cursor_number(at, seconds) &&
           (*seconds > 0 || cursor_refuse_type(at, "a number of seconds above zero"));
}

static bool read_job(job *work, const cursor *root, const job_limits *limits,
                     const job_assets *assets)
{
    static const char *const fields[] = {
        "name",         "dynamics",      "state",      "parameters", "uncertainty", "start",
        "times",        "order",         "moments",    "outputs",    "include",     "expand_in",
        "tolerance",    "layout",        "event",      "verify",     "periodic",    "time_limit",
        "accuracy",     "probabilities", "quantiles",  "opm",        "epoch",       "frame",
        "output_frame", "elements",      "manoeuvres", "object",     "method",
    };
    const cursor name = cursor_field(root, "name");
    const cursor time_limit = cursor_field(root, "time_limit");
    tb_problem *problem = &work->problem;
    job_orbit *orbit = &work->orbit;
    const tb_model *model = NULL;
    return cursor_object(root, fields, COUNT_OF(fields)) &&
           (!name.value || cursor_label(&name, LONGEST_LABEL, &work->name)) &&
           (!time_limit.value || read_time_limit(&time_limit, &work->time_limit)) &&
           read_dynamics(root, problem, orbit, &model) && read_orbit(root, assets, orbit) &&
           read_start(root, model, problem) && read_uncertainty(root, assets, problem, orbit) &&
           (!orbit->message || message_merge(root, orbit, problem)) &&
           read_times(root, limits->times, orbit, problem) && read_precision(root, problem) &&
           read_outputs(root, problem, &work->layout);
}

/* The problem as it is planned: an orbit's has its dynamics and all its parameters. */
static const tb_problem *whole_problem(const job *work)
{
    return work->orbit.built ? tb_orbit_problem_get(work->orbit.built) : &work->problem;
}

static bool blame(const job *work, const tb_error *error, fault *out)
{
    return message_blame(&work->request, &work->orbit, &work->problem, error, out);
}

static double text_bytes(const job *work, const tb_plan_size *size, tensor_layout layout)
{
    return report_json_bytes(
        &(report_shape){whole_problem(work), *size, layout, work->orbit.is_present});
}

typedef struct {
    double result_bytes, memory_bytes;
} footprint;

static footprint measure(const job *work, const tb_plan_size *size, tensor_layout layout)
{
    const double text = text_bytes(work, size, layout);
    const double scratch =
        tensor_writer_bytes(layout, size->output_count, size->moments) +
        (work->problem.keep_map ? tensor_writer_bytes(layout, size->variable_count, 2) : 0);
    const double request = (double)work->request.values * BYTES_PER_VALUE;
    return (footprint){text, (double)size->memory_bytes + scratch + text + request};
}

/* Without an order, only the run tells how large the maps are, and the most that they could be is
 * far more than usual. So a job is refused only if one linear map would not fit. */
static footprint measure_least(const job *work, tensor_layout layout)
{
    tb_plan_size size = tb_plan_measure(work->plan);
    if (work->problem.order == 0) {
        size.term_count = size.variable_count + 1;
        size.piece_count = 1;
    }
    return measure(work, &size, layout);
}

static bool fits(footprint needed, const job_limits *limits)
{
    return needed.result_bytes < (double)limits->result_bytes &&
           needed.memory_bytes < (double)limits->memory_bytes;
}

static bool refuse_size(const job *work, footprint needed, const job_limits *limits, fault *refusal)
{
    const bool text_fits = needed.result_bytes < (double)limits->result_bytes;
    const bool packing_helps = fits(measure_least(work, LAYOUT_PACKED), limits);
    return fault_set(refusal, 422, tb_status_code(TB_TOO_LARGE), "",
                     "The %s up to %.4g MiB, and the limit is %.4g MiB. %s for fewer outputs, "
                     "moments or points%s.",
                     text_fits ? "run and its result need" : "result's text takes",
                     (text_fits ? needed.memory_bytes : needed.result_bytes) / MEBIBYTE,
                     (double)(text_fits ? limits->memory_bytes : limits->result_bytes) / MEBIBYTE,
                     packing_helps ? "Set \"layout\" to \"packed\", or ask" : "Ask",
                     work->problem.keep_map ? ", or leave out the map" : "");
}

static bool plan_job(job *work, const job_limits *limits, fault *refusal)
{
    tb_error error;
    job_orbit *orbit = &work->orbit;
    if ((orbit->is_present && tb_orbit_problem_create(&orbit->built, &work->problem,
                                                      &orbit->setting, &error) != TB_OK) ||
        tb_plan_create(&work->plan, whole_problem(work), limits->memory_bytes, &error) != TB_OK) {
        return blame(work, &error, refusal);
    }
    const footprint needed = measure_least(work, work->layout);
    if (!fits(needed, limits)) {
        return refuse_size(work, needed, limits, refusal);
    }
    const tb_plan_size size = tb_plan_measure(work->plan);
    const double wanted = measure(work, &size, work->layout).result_bytes - needed.result_bytes;
    const double extra = fmin(wanted, fmin((double)limits->result_bytes - needed.result_bytes,
                                           (double)limits->memory_bytes - needed.memory_bytes));
    work->result_bytes = (size_t)(needed.result_bytes + extra);
    work->memory_bytes = (size_t)(needed.memory_bytes + extra);
    return true;
}

job *job_read(const char *text, size_t size, const job_limits *limits, const job_assets *assets,
              fault *refusal)
{
    job *work = calloc(1, sizeof *work);
    if (!work) {
        fault_out_of_memory(refusal);
        return NULL;
    }
    cursor root;
    if (!cursor_parse(&root, &work->request, text, size, refusal) ||
        !read_job(work, &root, limits, assets) || !plan_job(work, limits, refusal)) {
        job_free(work);
        return NULL;
    }
    return work;
}

const char *job_name(const job *work)
{
    return work->name;
}

double job_time_limit(const job *work)
{
    return work->time_limit;
}

size_t job_memory(const job *work)
{
    return work->memory_bytes;
}

size_t job_result_bytes(const job *work)
{
    return work->result_bytes;
}

static bool write_answer(const job *work, const tb_result *answer, const report_format *format,
                         buffer *out, fault *failure)
{
    tb_plan_size size = tb_plan_measure(work->plan);
    size.term_count = size.piece_term_count = answer->term_count;
    size.piece_count = answer->piece_count;
    const double bytes = text_bytes(work, &size, work->layout);
    if (bytes > (double)work->result_bytes) {
        return fault_set(
            failure, 422, tb_status_code(TB_TOO_LARGE), "/include",
            "At this accuracy the maps take up to %.4g MiB of text, and there is room "
            "for %.4g MiB. Leave out the map, or ask for fewer points or less accuracy.",
            bytes / MEBIBYTE, (double)work->result_bytes / MEBIBYTE);
    }
    /* Growing by doubling could take twice what job_memory promised. */
    buffer_reserve(out, format->kind == FORMAT_JSON ? (size_t)bytes : 0);
    report content = {.result = *answer,
                      .layout = work->layout,
                      .at_event = work->problem.event != NULL,
                      .quantile_levels = work->problem.quantiles};
    const bool written = orbit_describe(&content.orbit, &work->orbit, answer)
                             ? report_write(out, &content, format, failure)
                             : fault_out_of_memory(failure);
    free(content.orbit.dates);
    return written;
}

bool job_run(const job *work, const tb_context *context, buffer *result, fault *failure)
{
    return job_run_as(work, context, report_find_format("json"), result, failure);
}

bool job_run_as(const job *work, const tb_context *context, const report_format *format,
                buffer *result, fault *failure)
{
    tb_result *answer = NULL;
    tb_error error;
    if (tb_propagate(&answer, work->plan, context, &error) != TB_OK) {
        return blame(work, &error, failure);
    }
    const bool written = write_answer(work, answer, format, result, failure);
    tb_result_free(answer);
    return written;
}

bool job_keeps_maps(const job *work)
{
    return work->problem.keep_map;
}

const tb_plan *job_plan(const job *work)
{
    return work->plan;
}

bool job_build_maps(const job *work, const tb_context *context, tb_surrogate **maps, fault *failure)
{
    tb_error error;
    return tb_surrogate_create(maps, work->plan, context, &error) == TB_OK ||
           blame(work, &error, failure);
}

void job_free(job *work)
{
    if (!work) {
        return;
    }
    tb_plan_free(work->plan);
    tb_orbit_problem_free(work->orbit.built);
    data_files_free(&work->orbit.files);
    document_free(&work->request);
    free(work);
}

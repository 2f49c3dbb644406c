#include "job/evaluation.h"

#include "base/number.h"
#include "job/read.h"

#include <math.h>
#include <tensorbit/map.h>

enum {
    MOST_ROWS = 100000,
    MOST_NUMBERS = 2000000, /* in a reply: some 50 MB of text */
    ROWS_BETWEEN_POLLS = 256,
    TRAJECTORIES_BETWEEN_POLLS = 16
};

typedef struct {
    tb_surrogate_names names;
    size_t point, rows;
    uint64_t seed;
    double *deviations, *values; /* by rows */
} evaluation;

/* What can be read without the maps. */
static bool read_outline(const cursor *root, evaluation *task)
{
    static const char *const fields[] = {"point", "deviations", "samples", "seed"};
    const cursor deviations = cursor_field(root, "deviations");
    const cursor samples = cursor_field(root, "samples");
    const cursor seed = cursor_field(root, "seed");
    if (!cursor_object(root, fields, COUNT_OF(fields))) {
        return false;
    }
    if (!deviations.value == !samples.value) {
        return cursor_refuse(&deviations, "Give either \"deviations\" or \"samples\"%s.",
                             samples.value ? ", but not both" : "");
    }
    if (samples.value) {
        unsigned count = 0;
        const bool good = cursor_whole(&samples, 1, MOST_ROWS, &count);
        task->rows = count;
        return good && (!seed.value || cursor_large_whole(&seed, 0, LARGEST_EXACT, &task->seed));
    }
    if (seed.value) {
        return cursor_refuse(&seed, "Only \"samples\" takes a seed. Leave it out.");
    }
    return cursor_list(&deviations, "a list of rows", &task->rows);
}

static bool read_point(const cursor *root, evaluation *task)
{
    const cursor field = cursor_field(root, "point");
    uint64_t point = task->names.point_count - 1;
    const bool good = !field.value || cursor_large_whole(&field, 0, point, &point);
    task->point = (size_t)point;
    return good;
}

static bool make_room(const cursor *at, const job_limits *limits, evaluation *task)
{
    const size_t numbers = limits->result_bytes / (NUMBER_LONGEST + 1);
    const size_t width = task->names.variable_count + task->names.output_count;
    const size_t fitting = (numbers < MOST_NUMBERS ? numbers : MOST_NUMBERS) / width;
    const size_t most = fitting < MOST_ROWS ? fitting : MOST_ROWS;
    if (task->rows > most) {
        return cursor_refuse_size(at,
                                  "There are %zu rows, and the limit for this job is %zu. Ask for "
                                  "them in several requests.",
                                  task->rows, most);
    }
    task->deviations = cursor_allocate(at, task->rows * task->names.variable_count, sizeof(double));
    task->values = cursor_allocate(at, task->rows * task->names.output_count, sizeof(double));
    return task->deviations && task->values;
}

static bool read_named_row(const cursor *at, const tb_surrogate_names *names, double *row)
{
    if (names->variable_count == 0 && json_object_size(at->value) > 0) {
        return cursor_refuse(at, "The job's map has no variables. Make a quantity uncertain, or "
                                 "list it in \"expand_in\".");
    }
    bool good = cursor_object(at, names->variables, names->variable_count);
    for (size_t j = 0; good && j < names->variable_count; j++) {
        const cursor entry = cursor_field(at, names->variables[j]);
        good = !entry.value || cursor_number(&entry, &row[j]);
    }
    return good;
}

static bool read_row(const cursor *at, const tb_surrogate_names *names, double *row)
{
    if (json_is_object(at->value)) {
        return read_named_row(at, names, row);
    }
    size_t count = 0;
    bool good = cursor_list(at, "a list of numbers, or an object of them by name", &count) &&
                (count == names->variable_count ||
                 cursor_refuse(at,
                               "A row needs one number for each of the map's variables: %zu, not "
                               "%zu. Or give an object of deviations by name.",
                               names->variable_count, count));
    for (size_t j = 0; good && j < count; j++) {
        const cursor entry = cursor_item(at, j);
        good = cursor_number(&entry, &row[j]);
    }
    return good;
}

static bool read_deviations(const cursor *at, const job_limits *limits, evaluation *task)
{
    const size_t width = task->names.variable_count;
    const bool is_one_row = width > 1 && json_is_number(json_array_get(at->value, 0));
    task->rows = is_one_row ? 1 : task->rows;
    bool good = make_room(at, limits, task);
    for (size_t i = 0; good && i < task->rows; i++) {
        const cursor row = is_one_row ? *at : cursor_item(at, i);
        good = read_row(&row, &task->names, task->deviations + i * width);
    }
    return good;
}

static bool draw_deviations(const cursor *at, const job_maps *maps, const job_limits *limits,
                            evaluation *task)
{
    tb_error error;
    if (!make_room(at, limits, task)) {
        return false;
    }
    const tb_status status =
        maps->rebuilt
            ? tb_surrogate_draw(task->deviations, maps->rebuilt, task->rows, task->seed, &error)
            : tb_plan_draw(task->deviations, job_plan(maps->work), task->rows, task->seed, &error);
    if (status == TB_INVALID) {
        return cursor_refuse(at, "%s", error.detail);
    }
    return status == TB_OK || fault_from_error(at->refusal, &error);
}

/* The library counts rows within its batch. */
static bool refuse_overflow(const evaluation *task, fault *refusal)
{
    const size_t width = task->names.output_count;
    size_t at = 0;
    while (at + 1 < task->rows * width && isfinite(task->values[at])) {
        at++;
    }
    return fault_set(refusal, 422, tb_status_code(TB_SINGULAR), "",
                     "The map overflows at row %zu. Give smaller deviations.", at / width);
}

static bool compute(evaluation *task, const job_maps *maps, tb_monitor monitor, fault *refusal)
{
    const size_t batch =
        task->names.method == TB_METHOD_SAMPLES ? TRAJECTORIES_BETWEEN_POLLS : ROWS_BETWEEN_POLLS;
    tb_error error;
    tb_map *map = NULL;
    tb_status status =
        maps->rebuilt ? TB_OK : tb_map_from_result(&map, &maps->stored.result, task->point, &error);
    for (size_t first = 0; status == TB_OK && first < task->rows; first += batch) {
        double *values = task->values + first * task->names.output_count;
        const double *deviations = task->deviations + first * task->names.variable_count;
        const size_t rows = task->rows - first < batch ? task->rows - first : batch;
        if (first > 0 && !monitor.proceed(monitor.user, (double)first / (double)task->rows)) {
            status = TB_STOPPED;
        } else {
            status = map ? tb_map_evaluate(values, map, deviations, rows, &error)
                         : tb_surrogate_evaluate(values, maps->rebuilt, task->point, deviations,
                                                 rows, &error);
        }
    }
    tb_map_free(map);
    if (status == TB_STOPPED) {
        return fault_set(refusal, 503, "unavailable", "", "The evaluation was stopped.");
    }
    return status == TB_OK || (status == TB_SINGULAR ? refuse_overflow(task, refusal)
                                                     : fault_from_error(refusal, &error));
}

static bool write_reply(buffer *out, const evaluation *task, double time, fault *refusal)
{
    const tb_surrogate_names *names = &task->names;
    write_number(out, "{\"t\":", time);
    write_string(out, ",\"method\":", method_names[names->method]);
    buffer_append_text(out, ",\"outputs\":");
    write_texts(out, names->outputs, names->output_count);
    buffer_append_text(out, ",\"variables\":");
    write_texts(out, names->variables, names->variable_count);
    write_rows(out, ",\"deviations\":", task->deviations, task->rows, names->variable_count);
    write_rows(out, ",\"values\":", task->values, task->rows, names->output_count);
    buffer_append_text(out, "}");
    return !out->failed || fault_out_of_memory(refusal);
}

bool evaluation_check(const buffer *request, fault *refusal)
{
    document parsed = {0};
    cursor root;
    const bool good = cursor_parse(&root, &parsed, request->data, request->size, refusal) &&
                      read_outline(&root, &(evaluation){0});
    document_free(&parsed);
    return good;
}

static tb_surrogate_names describe(const job_maps *maps)
{
    const tb_result *stored = &maps->stored.result;
    return maps->rebuilt ? tb_surrogate_describe(maps->rebuilt)
                         : (tb_surrogate_names){stored->outputs,     stored->output_count,
                                                stored->variables,   stored->variable_count,
                                                stored->point_count, TB_METHOD_MAP};
}

bool evaluation_answer(const buffer *request, const job_maps *maps, const job_limits *limits,
                       tb_monitor monitor, buffer *reply, fault *refusal)
{
    document parsed = {0};
    evaluation task = {.names = describe(maps)};
    cursor root;
    bool good = cursor_parse(&root, &parsed, request->data, request->size, refusal);
    const cursor deviations = cursor_field(&root, "deviations");
    const cursor samples = cursor_field(&root, "samples");
    good = good && read_outline(&root, &task) && read_point(&root, &task) &&
           (samples.value ? draw_deviations(&samples, maps, limits, &task)
                          : read_deviations(&deviations, limits, &task)) &&
           compute(&task, maps, monitor, refusal) &&
           write_reply(reply, &task,
                       maps->rebuilt ? tb_surrogate_time(maps->rebuilt, task.point)
                                     : maps->stored.result.points[task.point].t,
                       refusal);
    document_free(&parsed);
    return good;
}

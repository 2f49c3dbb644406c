#include "job/read.h"

#include <math.h>

static bool check_count(const cursor *at, double count, size_t most)
{
    if (count < 1) {
        return cursor_refuse(at, "There are no output times. Ask for at least one.");
    }
    return count <= (double)most ||
           cursor_refuse_size(at,
                              "The job asks for %.15g output times, and the limit is %zu. Ask for "
                              "fewer, or divide them among several jobs.",
                              count, most);
}

static void space_evenly(double *times, size_t count, double from, double to)
{
    const double intervals = (double)(count - 1);
    for (size_t i = 1; i + 1 < count; i++) {
        /* Dividing last gives 0.3 rather than 0.30000000000000004, but can overflow. */
        const double offset = (to - from) * (double)i / intervals;
        const double share = (double)i / intervals;
        times[i] = isfinite(offset) ? from + offset : from * (1 - share) + to * share;
    }
    times[0] = from;
    times[count - 1] = to;
}

static bool read_range(const cursor *at, size_t most, const job_orbit *orbit, tb_problem *problem)
{
    static const char *const fields[] = {"from", "to", "count"};
    const cursor from_field = cursor_field(at, "from");
    const cursor to_field = cursor_field(at, "to");
    const cursor count_field = cursor_field(at, "count");
    double from = 0;
    double to = 0;
    double count = 0;
    if (!cursor_object(at, fields, COUNT_OF(fields)) || !read_time(&from_field, orbit, &from) ||
        !read_time(&to_field, orbit, &to) || !cursor_number(&count_field, &count)) {
        return false;
    }
    if (count != floor(count)) {
        return cursor_refuse_type(&count_field, "a whole number");
    }
    if (count == 1 && from != to) {
        return cursor_refuse(&count_field, "One time cannot be both \"from\" and \"to\". Give a "
                                           "count of 2 or more, or a list of one time.");
    }
    if (!check_count(&count_field, count, most)) {
        return false;
    }
    problem->time_count = (size_t)count;
    double *times = cursor_allocate(at, problem->time_count, sizeof *times);
    if (times) {
        space_evenly(times, problem->time_count, from, to);
    }
    problem->times = times;
    return times != NULL;
}

static bool read_list(const cursor *at, size_t most, const job_orbit *orbit, tb_problem *problem)
{
    size_t count = 0;
    const cursor list = cursor_row(at);
    if (!cursor_list(&list, "a list of numbers, or {\"from\", \"to\", \"count\"}", &count) ||
        !check_count(at, (double)count, most)) {
        return false;
    }
    double *times = cursor_allocate(at, count, sizeof *times);
    for (size_t i = 0; times && i < count; i++) {
        const cursor item = cursor_entry(&list, i);
        if (!read_time(&item, orbit, &times[i])) {
            return false;
        }
    }
    problem->times = times;
    problem->time_count = count;
    return times != NULL;
}

/* The library takes a period of zero for "not periodic", so that has to be caught here. */
static bool read_periodic(const cursor *at, tb_problem *problem)
{
    static const char *const fields[] = {"period"};
    const cursor period = cursor_field(at, "period");
    return cursor_object(at, fields, COUNT_OF(fields)) &&
           cursor_number(&period, &problem->period) &&
           (problem->period > 0 || cursor_refuse_type(&period, "above zero"));
}

bool read_times(const cursor *root, size_t most_times, const job_orbit *orbit, tb_problem *problem)
{
    const cursor start = cursor_field(root, "start");
    const cursor times = cursor_field(root, "times");
    const cursor event = cursor_field(root, "event");
    const cursor periodic = cursor_field(root, "periodic");
    if ((start.value && !read_time(&start, orbit, &problem->start)) ||
        (periodic.value && !read_periodic(&periodic, problem))) {
        return false;
    }
    if (event.value && times.value) {
        return cursor_refuse(
            &event, "A job reports at \"times\" or at an \"event\", not both. Remove one of them.");
    }
    if (event.value) {
        return read_event(&event, most_times, orbit, problem);
    }
    if (!times.value) {
        return periodic.value ||
               cursor_refuse(
                   &times,
                   "\"times\" is %s. Give at least one output time, or an \"event\" instead.",
                   times.is_empty ? "empty" : "missing");
    }
    return json_is_object(times.value) ? read_range(&times, most_times, orbit, problem)
                                       : read_list(&times, most_times, orbit, problem);
}

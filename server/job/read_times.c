#include "job/read.h"

#include <limits.h>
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

static bool read_direction(const cursor *at, tb_direction *direction)
{
    static const char *const names[] = {
        [TB_EITHER_WAY] = "any",
        [TB_INCREASING] = "increasing",
        [TB_DECREASING] = "decreasing",
    };
    size_t choice = 0;
    const bool good = cursor_choice(at, "direction", names, COUNT_OF(names), &choice);
    *direction = (tb_direction)choice;
    return good;
}

static bool read_crossings(const cursor *at, size_t most, tb_event *event)
{
    size_t count = 0;
    if (!cursor_list(at, "a list of whole numbers, such as [1, 2]", &count)) {
        return false;
    }
    if (count == 0) {
        return cursor_refuse(at, "There are no crossings. Ask for at least one, such as [1].");
    }
    if (count > most) {
        return cursor_refuse_size(at,
                                  "The job asks for %zu crossings, and the limit is %zu. Ask for "
                                  "fewer, or divide them among several jobs.",
                                  count, most);
    }
    unsigned *crossings = cursor_allocate(at, count, sizeof *crossings);
    for (size_t i = 0; crossings && i < count; i++) {
        const cursor item = cursor_entry(at, i);
        if (!cursor_whole(&item, 1, INT_MAX, &crossings[i])) {
            return false;
        }
    }
    event->crossings = crossings;
    event->crossing_count = count;
    return crossings != NULL;
}

static bool read_event(const cursor *at, size_t most_crossings, const job_orbit *orbit,
                       tb_problem *problem)
{
    static const char *const fields[] = {"expression", "direction", "crossings", "until"};
    const cursor expression = cursor_field(at, "expression");
    const cursor direction = cursor_field(at, "direction");
    const cursor crossings = cursor_field(at, "crossings");
    const cursor until = cursor_field(at, "until");
    tb_event *event = cursor_allocate(at, 1, sizeof *event);
    problem->event = event;
    return event && cursor_object(at, fields, COUNT_OF(fields)) &&
           cursor_text(&expression, &event->expression) &&
           (!direction.value || read_direction(&direction, &event->direction)) &&
           ((!crossings.value && !crossings.is_empty) ||
            read_crossings(&crossings, most_crossings, event)) &&
           read_time(&until, orbit, &event->until);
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

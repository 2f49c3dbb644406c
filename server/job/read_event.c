#include "job/read.h"

#include <limits.h>

static bool read_direction(const cursor *at, tb_direction *direction)
{
    static const char *const names[] = {
        [TB_EITHER_WAY] = "any",
        [TB_INCREASING] = "increasing",
        [TB_DECREASING] = "decreasing",
    };
    size_t choice = 0;
    if (!cursor_choice(at, "direction", names, COUNT_OF(names), &choice)) {
        return false;
    }
    *direction = (tb_direction)choice;
    return true;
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

bool read_event(const cursor *at, size_t most_crossings, const job_orbit *orbit,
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

#include "job/read.h"

static bool read_targets(const cursor *at, tb_source *source)
{
    if (json_is_string(at->value)) {
        const char **name = cursor_allocate(at, 1, sizeof *name);
        source->on = name;
        source->on_count = 1;
        return name && cursor_text(at, name);
    }
    if (!json_is_array(at->value)) {
        return cursor_refuse_type(at, "the name of a state or parameter, or a list of names");
    }
    return cursor_texts(at, &source->on, &source->on_count) &&
           (source->on_count > 0 ||
            cursor_refuse(at, "The source acts on nothing. Name a state or parameter."));
}

static bool read_source(const cursor *at, tb_source *source)
{
    static const char *const fields[] = {"on", "scale", "relative"};
    _Static_assert(COUNT_OF(fields) <= MOST_FIELDS_BESIDE_LAW, "read_family has room for these");
    const cursor on = cursor_field(at, "on");
    const cursor scale = cursor_field(at, "scale");
    const cursor relative = cursor_field(at, "relative");
    source->scale = 1;
    return read_family(at, fields, COUNT_OF(fields), &source->law) && read_targets(&on, source) &&
           read_law(at, source->on_count, &source->law) &&
           (!scale.value || cursor_number(&scale, &source->scale)) &&
           (!relative.value || cursor_flag(&relative, &source->relative));
}

bool read_uncertainty(const cursor *root, tb_problem *problem)
{
    const cursor list = cursor_field(root, "uncertainty");
    if (list.value && !cursor_list(&list, "a list of sources", &problem->source_count)) {
        return false;
    }
    tb_source *sources = cursor_allocate(root, problem->source_count, sizeof *sources);
    for (size_t i = 0; sources && i < problem->source_count; i++) {
        const cursor item = cursor_item(&list, i);
        if (!read_source(&item, &sources[i])) {
            return false;
        }
    }
    problem->sources = sources;
    return sources != NULL;
}

#include "job/read.h"

static bool read_targets(const cursor *at, tb_source *source)
{
    if (!json_is_string(at->value) && !json_is_array(at->value) && !at->is_empty) {
        return cursor_refuse_type(at, "the name of a state or parameter, or a list of names");
    }
    return cursor_texts(at, &source->on, &source->on_count) &&
           (source->on_count > 0 ||
            cursor_refuse(at, "The source acts on nothing. Name a state or parameter."));
}

bool read_scaling(const cursor *at, tb_source *source)
{
    const cursor scale = cursor_field(at, "scale");
    const cursor relative = cursor_field(at, "relative");
    double factor = 1;
    if (scale.value && !cursor_number(&scale, &factor)) {
        return false;
    }
    source->scale *= factor;
    return !relative.value || cursor_flag(&relative, &source->relative);
}

static bool read_source(const cursor *at, const job_assets *assets, tb_source *source)
{
    static const char *const fields[] = {"on", "scale", "relative", "use", "frame", "by_sigma"};
    _Static_assert(COUNT_OF(fields) <= MOST_OTHER_FIELDS, "read_family has room for these");
    const cursor on = cursor_field(at, "on");
    const cursor use = cursor_field(at, "use");
    source->scale = 1;
    if (use.value && cursor_field(at, "distribution").value) {
        return cursor_refuse(&use, "Give either \"use\" or \"distribution\", but not both.");
    }
    if (use.value) {
        return read_no_family(at, fields, COUNT_OF(fields)) && read_targets(&on, source) &&
               read_stored(&use, assets, source) && read_scaling(at, source);
    }
    return read_family(at, fields, COUNT_OF(fields), &source->law) && read_targets(&on, source) &&
           read_distribution(
               at, &(distribution_setting){.dimension = source->on_count, .assets = assets},
               &source->law) &&
           read_scaling(at, source);
}

bool read_uncertainty(const cursor *root, const job_assets *assets, tb_problem *problem,
                      job_orbit *orbit)
{
    const cursor list = cursor_field(root, "uncertainty");
    if (list.value && !(cursor_list(&list, "a list of sources", &problem->source_count) &&
                        cursor_limit(&list, problem->source_count, "sources"))) {
        return false;
    }
    tb_source *sources = cursor_allocate(root, problem->source_count, sizeof *sources);
    tb_source_setting *settings = cursor_allocate(root, problem->source_count, sizeof *settings);
    for (size_t i = 0; sources && settings && i < problem->source_count; i++) {
        const cursor item = cursor_item(&list, i);
        if (!read_source(&item, assets, &sources[i]) ||
            !read_source_setting(&item, orbit, &settings[i])) {
            return false;
        }
    }
    problem->sources = sources;
    orbit->setting.source_settings = settings;
    return sources && settings;
}

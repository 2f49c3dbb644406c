#include "job/read.h"

enum { DEEPEST_MIXTURE = 4 };

static bool read_stored_component(const cursor *use, const distribution_setting *setting,
                                  tb_source *part)
{
    if (setting->is_stored) {
        return cursor_refuse(use, "A stored distribution cannot name another. Write the "
                                  "component's fields in place of \"use\".");
    }
    return read_stored(use, setting->library, part) &&
           (!part->relative ||
            cursor_refuse(use, "This stored distribution is relative, and a component cannot be. "
                               "Use one that is not, and set \"relative\" on the whole source."));
}

static bool read_component_distribution(const cursor *at, const distribution_setting *setting,
                                        tb_source *part)
{
    static const char *const fields[] = {"weight", "scale", "use"};
    const cursor use = cursor_field(at, "use");
    if (!use.value) {
        return read_family(at, fields, COUNT_OF(fields), &part->law) &&
               read_distribution(at, setting, &part->law);
    }
    if (cursor_field(at, "distribution").value) {
        return cursor_refuse(&use, "Give either \"use\" or \"distribution\", but not both.");
    }
    return read_no_family(at, fields, COUNT_OF(fields)) &&
           read_stored_component(&use, setting, part);
}

static bool read_component(const cursor *at, const distribution_setting *setting,
                           tb_component *component)
{
    const cursor weight = cursor_field(at, "weight");
    tb_source part = {.on_count = setting->dimension, .scale = 1};
    if (!read_component_distribution(at, setting, &part) || !read_scaling(at, &part)) {
        return false;
    }
    component->law = part.law;
    component->scale = part.scale;
    return cursor_number(&weight, &component->weight);
}

bool read_mixture(const cursor *at, const distribution_setting *setting, tb_law *law)
{
    const cursor list = cursor_field(at, "components");
    if (setting->depth == DEEPEST_MIXTURE) {
        return cursor_refuse(&list,
                             "Mixtures are nested more than %d deep. List the inner components "
                             "in the outer mixture, with their weights multiplied.",
                             DEEPEST_MIXTURE);
    }
    if (!cursor_list(&list, "a list of distributions, each with a weight", &law->component_count) ||
        !cursor_limit(&list, law->component_count, "components")) {
        return false;
    }
    if (law->component_count == 0) {
        return cursor_refuse(&list, "The mixture has no components. Give at least one.");
    }
    distribution_setting inner = *setting;
    inner.depth++;
    tb_component *components = cursor_allocate(at, law->component_count, sizeof *components);
    for (size_t i = 0; components && i < law->component_count; i++) {
        const cursor item = cursor_item(&list, i);
        if (!read_component(&item, &inner, &components[i])) {
            return false;
        }
    }
    law->components = components;
    return components != NULL;
}

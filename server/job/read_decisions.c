#include "job/read.h"

static bool read_condition(const cursor *at, tb_named_expression *entry)
{
    static const char *const fields[] = {"name", "condition"};
    const cursor name = cursor_field(at, "name");
    const cursor condition = cursor_field(at, "condition");
    if (!json_is_object(at->value)) {
        return cursor_refuse_type(at, "{\"name\", \"condition\"}");
    }
    return cursor_object(at, fields, COUNT_OF(fields)) &&
           cursor_label(&name, LONGEST_LABEL, &entry->name) &&
           cursor_text(&condition, &entry->expression);
}

static bool read_conditions(const cursor *at, tb_problem *problem)
{
    if (!cursor_list(at, "a list of {\"name\", \"condition\"}", &problem->condition_count) ||
        !cursor_limit(at, problem->condition_count, "conditions")) {
        return false;
    }
    tb_named_expression *entries = cursor_allocate(at, problem->condition_count, sizeof *entries);
    for (size_t i = 0; entries && i < problem->condition_count; i++) {
        const cursor item = cursor_item(at, i);
        if (!read_condition(&item, &entries[i])) {
            return false;
        }
    }
    problem->conditions = entries;
    return entries != NULL;
}

static bool read_levels(const cursor *at, tb_problem *problem)
{
    return cursor_numbers(at, &problem->quantiles, &problem->quantile_count) &&
           cursor_limit(at, problem->quantile_count, "levels");
}

bool read_decisions(const cursor *root, tb_problem *problem)
{
    const cursor probabilities = cursor_field(root, "probabilities");
    const cursor quantiles = cursor_field(root, "quantiles");
    return (!probabilities.value || read_conditions(&probabilities, problem)) &&
           (!quantiles.value || read_levels(&quantiles, problem));
}

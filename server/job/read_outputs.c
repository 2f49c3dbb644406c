/* What a job asks to have in its result. */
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
    tb_named_expression *entries =
        cursor_items(at, "a list of {\"name\", \"condition\"}", "conditions",
                     &problem->condition_count, sizeof *entries);
    for (size_t i = 0; entries && i < problem->condition_count; i++) {
        const cursor item = cursor_item(at, i);
        if (!read_condition(&item, &entries[i])) {
            return false;
        }
    }
    problem->conditions = entries;
    return entries != NULL;
}

static bool read_decisions(const cursor *root, tb_problem *problem)
{
    const cursor probabilities = cursor_field(root, "probabilities");
    const cursor quantiles = cursor_field(root, "quantiles");
    return (!probabilities.value || read_conditions(&probabilities, problem)) &&
           (!quantiles.value ||
            (cursor_numbers(&quantiles, &problem->quantiles, &problem->quantile_count) &&
             cursor_limit(&quantiles, problem->quantile_count, "levels")));
}

static bool read_output(const cursor *at, tb_named_expression *output)
{
    static const char *const fields[] = {"name", "expression"};
    if (json_is_string(at->value)) {
        return cursor_text(at, &output->name);
    }
    if (!json_is_object(at->value)) {
        return cursor_refuse_type(at, "a name, or {\"name\", \"expression\"}");
    }
    const cursor name = cursor_field(at, "name");
    const cursor expression = cursor_field(at, "expression");
    return cursor_object(at, fields, COUNT_OF(fields)) &&
           cursor_label(&name, LONGEST_LABEL, &output->name) &&
           (expression.is_empty || cursor_text(&expression, &output->expression));
}

static bool read_output_list(const cursor *at, tb_problem *problem)
{
    tb_named_expression *outputs =
        cursor_items(at, "a list of outputs", "outputs", &problem->output_count, sizeof *outputs);
    if (outputs && problem->output_count == 0) {
        return cursor_refuse(at, "There are no outputs. Name at least one, or leave \"outputs\" "
                                 "out to get the states.");
    }
    for (size_t i = 0; outputs && i < problem->output_count; i++) {
        const cursor item = cursor_item(at, i);
        if (!read_output(&item, &outputs[i])) {
            return false;
        }
    }
    problem->outputs = outputs;
    return outputs != NULL;
}

static bool read_include(const cursor *at, tb_problem *problem)
{
    static const char *const names[] = {"map", "sobol", "density"};
    bool *const flags[COUNT_OF(names)] = {&problem->keep_map, &problem->keep_sobol,
                                          &problem->keep_density};
    size_t count = 0;
    if (!cursor_list(at, "a list such as [\"map\"]", &count)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        const cursor item = cursor_item(at, i);
        size_t choice = 0;
        if (!cursor_choice(&item, "part of a result", names, COUNT_OF(names), &choice)) {
            return false;
        }
        *flags[choice] = true;
    }
    return true;
}

static bool read_layout(const cursor *at, tensor_layout *layout)
{
    static const char *const names[] = {[LAYOUT_DENSE] = "dense", [LAYOUT_PACKED] = "packed"};
    size_t choice = LAYOUT_DENSE;
    const bool good = !at->value || cursor_choice(at, "layout", names, COUNT_OF(names), &choice);
    *layout = (tensor_layout)choice;
    return good;
}

bool read_outputs(const cursor *root, tb_problem *problem, tensor_layout *layout)
{
    const cursor outputs = cursor_field(root, "outputs");
    const cursor include = cursor_field(root, "include");
    const cursor expand_in = cursor_field(root, "expand_in");
    const cursor layout_name = cursor_field(root, "layout");
    return read_decisions(root, problem) &&
           ((!outputs.value && !outputs.is_empty) || read_output_list(&outputs, problem)) &&
           (!include.value || read_include(&include, problem)) &&
           (!expand_in.value ||
            cursor_texts(&expand_in, &problem->expand_in, &problem->expand_in_count)) &&
           read_layout(&layout_name, layout);
}

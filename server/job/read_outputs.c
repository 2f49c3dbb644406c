#include "job/read.h"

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
    if (!cursor_list(at, "a list of outputs", &problem->output_count) ||
        !cursor_limit(at, problem->output_count, "outputs")) {
        return false;
    }
    if (problem->output_count == 0) {
        return cursor_refuse(at, "There are no outputs. Name at least one, or leave \"outputs\" "
                                 "out to get the states.");
    }
    tb_named_expression *outputs = cursor_allocate(at, problem->output_count, sizeof *outputs);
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
    if (at->value && !cursor_choice(at, "layout", names, COUNT_OF(names), &choice)) {
        return false;
    }
    *layout = (tensor_layout)choice;
    return true;
}

bool read_outputs(const cursor *root, tb_problem *problem, tensor_layout *layout)
{
    const cursor outputs = cursor_field(root, "outputs");
    const cursor include = cursor_field(root, "include");
    const cursor expand_in = cursor_field(root, "expand_in");
    const cursor layout_name = cursor_field(root, "layout");
    return ((!outputs.value && !outputs.is_empty) || read_output_list(&outputs, problem)) &&
           (!include.value || read_include(&include, problem)) &&
           (!expand_in.value ||
            cursor_texts(&expand_in, &problem->expand_in, &problem->expand_in_count)) &&
           read_layout(&layout_name, layout);
}

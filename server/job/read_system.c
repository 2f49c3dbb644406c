#include "job/read.h"

#include <string.h>

/* Gives NULL for "custom". */
static bool read_model(const cursor *at, const tb_model **model, job_orbit *orbit)
{
    static const cursor_alias aliases[] = {
        {"kepler", "two_body"},
        {"keplerian", "two_body"},
        {"2_body", "two_body"},
        {"crtbp", "cr3bp"},
        {0},
    };
    size_t count = 0;
    const tb_model *models = tb_models(&count);
    size_t bodies = 0;
    while (tb_body_describe((tb_body)bodies)) {
        bodies++;
    }
    const char **names = cursor_allocate(at, count + bodies + 1, sizeof *names);
    if (!names) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        names[i] = models[i].name;
    }
    for (size_t i = 0; i < bodies; i++) {
        names[count + i] = tb_body_describe((tb_body)i)->name;
    }
    names[count + bodies] = "custom";
    size_t choice = 0;
    if (!cursor_aliased_choice(at, "model", names, count + bodies + 1, aliases, &choice)) {
        return false;
    }
    *model = choice < count ? &models[choice] : NULL;
    if (choice >= count && choice < count + bodies) {
        orbit->is_present = true;
        orbit->setting.body = (tb_body)(choice - count);
        orbit->model = orbit_model(tb_body_describe(orbit->setting.body));
        *model = &orbit->model;
    }
    return true;
}

static bool read_equations(const cursor *at, const tb_model *model, tb_dynamics *dynamics)
{
    const cursor states = cursor_field(at, "states");
    const cursor equations = cursor_field(at, "equations");
    if (model) {
        *dynamics = model->dynamics;
        return (!states.value && !equations.value) ||
               cursor_refuse(states.value ? &states : &equations,
                             "The model %s has its own states and equations. Remove this field, "
                             "or set \"model\" to \"custom\".",
                             model->name);
    }
    size_t count = 0;
    if (!cursor_texts(&states, &dynamics->states, &dynamics->state_count) ||
        !cursor_texts(&equations, &dynamics->equations, &count)) {
        return false;
    }
    if (dynamics->state_count == 0) {
        return cursor_refuse(&states, "There are no states. Name at least one.");
    }
    return count == dynamics->state_count ||
           cursor_refuse(&equations, "Give one equation for each state: %zu, not %zu.",
                         dynamics->state_count, count);
}

/* Adds to the definitions that a built-in model brings. */
static bool read_definitions(const cursor *at, tb_dynamics *dynamics)
{
    if (!json_is_object(at->value)) {
        return cursor_refuse_type(at, "an object of expressions by name");
    }
    if (!cursor_limit(at, json_object_size(at->value), "definitions")) {
        return false;
    }
    size_t count = dynamics->definition_count;
    tb_named_expression *all =
        cursor_allocate(at, count + json_object_size(at->value), sizeof *all);
    if (!all) {
        return false;
    }
    if (count > 0) {
        memcpy(all, dynamics->definitions, count * sizeof *all);
    }
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach (at->value, name, value) {
        const cursor field = cursor_field(at, name);
        all[count].name = name;
        if (!cursor_text(&field, &all[count++].expression)) {
            return false;
        }
    }
    dynamics->definitions = all;
    dynamics->definition_count = count;
    return true;
}

bool read_dynamics(const cursor *root, tb_problem *problem, job_orbit *orbit,
                   const tb_model **model)
{
    static const char *const fields[] = {"model",        "states",       "equations",
                                         "define",       "gravity",      "orientation",
                                         "leap_seconds", "third_bodies", "forces"};
    const cursor field = cursor_field(root, "dynamics");
    const cursor *at = &field;
    tb_dynamics *dynamics = &problem->dynamics;
    if (!json_is_object(at->value)) {
        return cursor_refuse_type(at, "an object such as {\"model\": \"two_body\"}");
    }
    const cursor name = cursor_field(at, "model");
    const cursor define = cursor_field(at, "define");
    return cursor_object(at, fields, COUNT_OF(fields)) && read_model(&name, model, orbit) &&
           read_equations(at, *model, dynamics) &&
           (!define.value || read_definitions(&define, dynamics));
}

/* As cursor_object, but in linear time, since the request decides how many states there are. */
static bool check_state_names(const cursor *at, const tb_dynamics *dynamics)
{
    json_t *unknown = json_copy(at->value);
    if (json_object_size(unknown) != json_object_size(at->value)) {
        json_decref(unknown);
        return fault_out_of_memory(at->refusal);
    }
    for (size_t i = 0; i < dynamics->state_count; i++) {
        json_object_del(unknown, dynamics->states[i]);
    }
    const char *name = json_object_iter_key(json_object_iter(unknown));
    const bool all_known = name == NULL;
    if (!all_known) {
        const cursor field = cursor_field(at, name);
        cursor_refuse_name(&field, "state", name, dynamics->states, dynamics->state_count);
    }
    json_decref(unknown);
    return all_known;
}

static bool read_state_by_name(const cursor *at, tb_problem *problem)
{
    const tb_dynamics *dynamics = &problem->dynamics;
    double *state = cursor_allocate(at, dynamics->state_count, sizeof *state);
    if (!state || !check_state_names(at, dynamics)) {
        return false;
    }
    for (size_t i = 0; i < dynamics->state_count; i++) {
        const cursor field = cursor_field(at, dynamics->states[i]);
        if (!cursor_number(&field, &state[i])) {
            return false;
        }
    }
    problem->state = state;
    return true;
}

static bool read_state(const cursor *at, tb_problem *problem)
{
    if (json_is_object(at->value)) {
        return read_state_by_name(at, problem);
    }
    if (!json_is_array(at->value) && !json_is_number(at->value)) {
        return cursor_refuse_type(at, "a list of numbers, or an object of numbers by name");
    }
    size_t count = 0;
    return cursor_numbers(at, &problem->state, &count) &&
           (count == problem->dynamics.state_count ||
            cursor_refuse(at, "Give one number for each state: %zu, not %zu.%s",
                          problem->dynamics.state_count, count,
                          count > problem->dynamics.state_count
                              ? " A decimal comma would split a number in two: write 0.5, not 0,5."
                              : ""));
}

bool read_named_numbers(const cursor *at, const tb_parameter **numbers, size_t *count)
{
    if (!json_is_object(at->value)) {
        return cursor_refuse_type(at, "an object of numbers by name");
    }
    if (!cursor_limit(at, json_object_size(at->value), "parameters")) {
        return false;
    }
    tb_parameter *parameter = cursor_allocate(at, json_object_size(at->value), sizeof *parameter);
    if (!parameter) {
        return false;
    }
    *numbers = parameter;
    *count = json_object_size(at->value);
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach (at->value, name, value) {
        const cursor field = cursor_field(at, name);
        if (!cursor_number(&field, &parameter->value)) {
            return false;
        }
        parameter->name = name;
        parameter++;
    }
    return true;
}

static bool check_model_parameters(const cursor *at, const tb_model *model)
{
    for (size_t i = 0; i < model->parameter_count; i++) {
        const cursor field = cursor_field(at, model->parameters[i]);
        if (!field.value) {
            return cursor_refuse(&field,
                                 "The model %s needs the parameter \"%s\". Give its value under "
                                 "\"parameters\".",
                                 model->name, field.key);
        }
    }
    return true;
}

bool read_start(const cursor *root, const tb_model *model, tb_problem *problem)
{
    const cursor state = cursor_field(root, "state");
    const cursor parameters = cursor_field(root, "parameters");
    const bool is_implied =
        !state.value && (cursor_field(root, "elements").value || cursor_field(root, "opm").value);
    return (is_implied || read_state(&state, problem)) &&
           (!parameters.value ||
            read_named_numbers(&parameters, &problem->parameters, &problem->parameter_count)) &&
           (!model || check_model_parameters(&parameters, model));
}

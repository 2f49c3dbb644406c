/* Stored distributions: checking one, and reading one for a source that has `use`. */
#include "job/read.h"

#include "base/number.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    LONGEST_DESCRIPTION = 1024, /* characters */
    NAME_ROOM = 24,             /* bytes: x and any size_t */
    CHECK_MEMORY = 1U << 30U,   /* bytes: ample for a plan that is never run */
};

static bool read_fields(const cursor *root, tb_source *source)
{
    static const char *const fields[] = {"scale", "relative", "description"};
    const cursor description = cursor_field(root, "description");
    const distribution_setting setting = {.dimension = source->on_count, .is_stored = true};
    const char *text = NULL;
    return read_family(root, fields, COUNT_OF(fields), &source->law) &&
           (!description.value || cursor_label(&description, LONGEST_DESCRIPTION, &text)) &&
           read_distribution(root, &setting, &source->law) && read_scaling(root, source);
}

static bool read_stored_text(const cursor *use, const buffer *text, tb_source *source)
{
    fault inner;
    cursor root = {.request = use->request, .refusal = &inner};
    if (document_attach(use->request, text->data, text->size, &root.value, &inner) &&
        read_fields(&root, source)) {
        return true;
    }
    if (inner.status >= 500) {
        *use->refusal = inner;
        return false;
    }
    return cursor_refuse(use, "The stored distribution \"%.80s\" cannot be used here. %s",
                         json_string_value(use->value), inner.detail);
}

bool read_stored(const cursor *use, const job_assets *assets, tb_source *source)
{
    const char *name = NULL;
    if (!cursor_text(use, &name)) {
        return false;
    }
    if (!assets || assets->folder) {
        return cursor_refuse(use, "Stored distributions belong to a daemon, and there is none "
                                  "here. Write the distribution's fields in place of \"use\", or "
                                  "post the job to the daemon.");
    }
    buffer text = {0};
    bool good = assets->find(assets->user, JOB_DISTRIBUTION, name, &text, use->refusal);
    if (good) {
        good =
            text.failed ? fault_out_of_memory(use->refusal) : read_stored_text(use, &text, source);
    } else if (use->refusal->status == 404) {
        cursor_refuse(use,
                      "No distribution is stored as \"%.80s\". GET /v1/distributions lists the "
                      "names.",
                      name);
    }
    buffer_free(&text);
    return good;
}

/* The library judges a distribution within a problem, so this makes the least one: states at rest.
 */
static bool make_problem(const cursor *root, tb_source *source, tb_problem *at_rest)
{
    const size_t count = source->on_count;
    char *letters = cursor_allocate(root, count, NAME_ROOM);
    const char **names = cursor_allocate(root, count, sizeof *names);
    const char **rates = cursor_allocate(root, count, sizeof *rates);
    double *ones = cursor_allocate(root, count, sizeof *ones);
    if (!letters || !names || !rates || !ones) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        snprintf(letters + i * NAME_ROOM, NAME_ROOM, "x%zu", i + 1);
        names[i] = letters + i * NAME_ROOM;
        rates[i] = "0";
        ones[i] = 1;
    }
    source->on = names;
    *at_rest = (tb_problem){
        .dynamics = {.states = names, .equations = rates, .state_count = count},
        .state = ones,
        .sources = source,
        .source_count = 1,
        .times = ones,
        .time_count = 1,
        .order = 1,
        .moments = 2,
    };
    return true;
}

static bool check_meaning(const cursor *root, tb_source *source)
{
    static const char source_place[] = "/uncertainty/0";
    tb_problem at_rest;
    if (!make_problem(root, source, &at_rest)) {
        return false;
    }
    tb_plan *plan = NULL;
    tb_error error;
    if (tb_plan_create(&plan, &at_rest, CHECK_MEMORY, &error) == TB_OK) {
        tb_plan_free(plan);
        return true;
    }
    const size_t skipped = strncmp(error.place, source_place, strlen(source_place)) == 0
                               ? strlen(source_place)
                               : strlen(error.place);
    memmove(error.place, error.place + skipped, strlen(error.place + skipped) + 1);
    return document_blame(root->request, &error, root->refusal);
}

static void write_value(buffer *out, json_t *value);

/* Appends the fields that are set, other than the one `left_out`, and closes the object. */
static void write_fields(buffer *out, const char *lead, json_t *object, const char *left_out)
{
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach (object, key, value) {
        const bool is_unset = json_is_array(value) && json_array_size(value) == 0;
        if (!is_unset && strcmp(key, left_out) != 0) {
            buffer_printf(out, "%s\"%s\":", lead, key);
            write_value(out, value);
            lead = ",";
        }
    }
    buffer_append_text(out, "}");
}

/* jansson would write 0.1 with 17 digits. */
static void write_value(buffer *out, json_t *value)
{
    if (json_is_object(value)) {
        write_fields(out, "{", value, "");
    } else if (json_is_array(value)) {
        for (size_t i = 0; i < json_array_size(value); i++) {
            buffer_append_text(out, i > 0 ? "," : "[");
            write_value(out, json_array_get(value, i));
        }
        buffer_append_text(out, "]");
    } else if (json_is_string(value)) {
        buffer_append_json_string(out, json_string_value(value));
    } else if (json_is_number(value)) {
        number_append(out, json_number_value(value));
    } else {
        buffer_append_text(out, json_is_true(value) ? "true" : "false");
    }
}

static bool write_canonical(const cursor *root, tb_family family, buffer *out)
{
    buffer_printf(out, "{\"distribution\":\"%s\"", tb_family_describe(family)->name);
    write_fields(out, ",", root->value, "distribution");
    return !out->failed || fault_out_of_memory(root->refusal);
}

bool job_check_distribution(const char *text, size_t size, buffer *canonical, fault *refusal)
{
    document request = {0};
    cursor root;
    bool good = cursor_parse(&root, &request, text, size, refusal);
    tb_source source = {.scale = 1, .on_count = distribution_dimension(&root)};
    good = good && read_fields(&root, &source) && check_meaning(&root, &source) &&
           write_canonical(&root, source.law.family, canonical);
    document_free(&request);
    return good;
}

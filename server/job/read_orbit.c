/* The parts of a job that only an orbit about a central body has. */
#include "job/read.h"

#include <stdio.h>
#include <string.h>

static bool read_frame(const cursor *object, const char *key, tb_frame *frame)
{
    const cursor at = cursor_field(object, key);
    const char *name = NULL;
    if (!at.value) {
        return true;
    }
    if (!cursor_text(&at, &name)) {
        return false;
    }
    const char *known[TB_RTN_ROTATING - TB_GCRF + 1];
    for (size_t i = 0; i < COUNT_OF(known); i++) {
        known[i] = tb_frame_name((tb_frame)(TB_GCRF + i));
    }
    return tb_frame_find(frame, name) ||
           cursor_refuse_name(&at, "frame", name, known, COUNT_OF(known));
}

static bool read_date(const cursor *at, const job_orbit *orbit, tb_epoch *epoch,
                      tb_time_scale *scale)
{
    if (!json_is_string(at->value)) {
        return cursor_refuse_type(at, "a date such as \"2024-03-01T12:00:00 UTC\"");
    }
    tb_error error;
    *scale = TB_UTC;
    return tb_epoch_parse(epoch, scale, json_string_value(at->value), orbit->setting.leap_seconds,
                          &error) == TB_OK ||
           cursor_refuse(at, "%s", error.detail);
}

bool read_time(const cursor *at, const job_orbit *orbit, double *seconds)
{
    if (!json_is_string(at->value) || !orbit_has_epoch(orbit)) {
        return cursor_number(at, seconds);
    }
    tb_epoch date = {0};
    tb_time_scale scale = TB_UTC;
    if (!read_date(at, orbit, &date, &scale)) {
        return false;
    }
    *seconds = tb_epoch_since(date, orbit->setting.epoch);
    return true;
}

/* A list of the third bodies or the forces that `describe` offers about the body. */
static bool read_names(const cursor *at, const char *kind,
                       tb_force_info (*describe)(tb_body, size_t), tb_body body,
                       const char *const **names, size_t *count)
{
    size_t offered = 0;
    while (describe(body, offered).name) {
        offered++;
    }
    if (at->value && !cursor_list(at, "a list of names", count)) {
        return false;
    }
    const char **known = cursor_allocate(at, offered + *count, sizeof *known);
    cursor_alias *aliases = cursor_allocate(at, offered + 1, sizeof *aliases);
    if (!known || !aliases) {
        return false;
    }
    for (size_t k = 0; k < offered; k++) {
        const tb_force_info info = describe(body, k);
        known[k] = info.name;
        aliases[k] = (cursor_alias){info.alias ? info.alias : info.name, info.name};
    }
    *names = known + offered;
    for (size_t i = 0; i < *count; i++) {
        const cursor item = cursor_item(at, i);
        size_t choice = 0;
        if (!cursor_aliased_choice(&item, kind, known, offered, aliases, &choice)) {
            return false;
        }
        known[offered + i] = known[choice];
    }
    return true;
}

static bool read_dated(const cursor *root, const job_assets *assets, job_orbit *orbit)
{
    const cursor dynamics = cursor_field(root, "dynamics");
    const cursor orientation = cursor_field(&dynamics, "orientation");
    const cursor leaps = cursor_field(&dynamics, "leap_seconds");
    const cursor bodies = cursor_field(&dynamics, "third_bodies");
    const cursor forces = cursor_field(&dynamics, "forces");
    const cursor epoch = cursor_field(root, "epoch");
    tb_orbit *setting = &orbit->setting;
    data_files *files = &orbit->files;
    if ((orientation.value && !data_file_read(&orientation, assets, DATA_ORIENTATION, files)) ||
        (leaps.value && !data_file_read(&leaps, assets, DATA_LEAP_SECONDS, files))) {
        return false;
    }
    setting->orientation = data_file_of(files, DATA_ORIENTATION);
    setting->leap_seconds = data_file_of(files, DATA_LEAP_SECONDS);
    return read_names(&bodies, "third body", tb_third_body_describe, setting->body,
                      &setting->third_bodies, &setting->third_body_count) &&
           read_names(&forces, "force", tb_force_describe, setting->body, &setting->forces,
                      &setting->force_count) &&
           (cursor_field(root, "opm").value
                ? read_message(root, orbit)
                : read_date(&epoch, orbit, &setting->epoch, &orbit->scale));
}

static bool read_manoeuvre(const cursor *at, const job_orbit *orbit, tb_manoeuvre *burn)
{
    static const char *const fields[] = {"name",    "time",       "duration",
                                         "delta_v", "delta_mass", "frame"};
    const cursor name = cursor_field(at, "name");
    const cursor time = cursor_field(at, "time");
    const cursor duration = cursor_field(at, "duration");
    const cursor delta_v = cursor_field(at, "delta_v");
    const cursor delta_mass = cursor_field(at, "delta_mass");
    const double *components = NULL;
    size_t count = 0;
    if (!cursor_object(at, fields, COUNT_OF(fields)) ||
        !cursor_numbers(&delta_v, &components, &count)) {
        return false;
    }
    if (count != COUNT_OF(burn->delta_v)) {
        return cursor_refuse(&delta_v, "Give three components in km/s, not %zu.", count);
    }
    for (size_t i = 0; i < count; i++) {
        burn->delta_v[i] = components[i];
    }
    return (!name.value || cursor_label(&name, LONGEST_LABEL, &burn->name)) &&
           read_time(&time, orbit, &burn->time) &&
           (!duration.value || cursor_number(&duration, &burn->duration)) &&
           (!delta_mass.value || cursor_number(&delta_mass, &burn->delta_mass)) &&
           read_frame(at, "frame", &burn->frame);
}

static bool read_manoeuvres(const cursor *at, job_orbit *orbit)
{
    size_t count = 0;
    if (!cursor_list(at, "a list of manoeuvres", &count) ||
        !cursor_limit(at, count, "manoeuvres")) {
        return false;
    }
    tb_manoeuvre *burns = cursor_allocate(at, count, sizeof *burns);
    for (size_t i = 0; burns && i < count; i++) {
        const cursor item = cursor_item(at, i);
        if (!read_manoeuvre(&item, orbit, &burns[i])) {
            return false;
        }
    }
    orbit->setting.manoeuvres = burns;
    orbit->setting.manoeuvre_count = count;
    return burns != NULL;
}

static bool read_object(const cursor *at, job_orbit *orbit)
{
    static const char *const fields[] = {"name", "id"};
    const cursor name = cursor_field(at, "name");
    const cursor id = cursor_field(at, "id");
    return cursor_object(at, fields, COUNT_OF(fields)) &&
           (!name.value || cursor_label(&name, LONGEST_LABEL, &orbit->object_name)) &&
           (!id.value || cursor_label(&id, LONGEST_LABEL, &orbit->object_id));
}

/* Refuses the first of the `keys` that the object has, as belonging to the models of all bodies, or
 * of the dated ones. */
static bool forbid(const cursor *object, const char *const *keys, size_t count, bool dated)
{
    while (count > 0 && !cursor_field(object, *keys).value) {
        keys++;
        count--;
    }
    if (count == 0) {
        return true;
    }
    char owners[TB_DETAIL_SIZE] = "";
    const tb_body_info *body = NULL;
    for (tb_body b = 0; (body = tb_body_describe(b)); b++) {
        const size_t length = strlen(owners);
        if (body->is_dated || !dated) {
            snprintf(owners + length, sizeof owners - length, "%s%s", length ? " or " : "",
                     body->name);
        }
    }
    const cursor field = cursor_field(object, *keys);
    return cursor_refuse(
        &field,
        "\"%s\" belongs to the model %s. Remove it, or change \"model\" under \"dynamics\".", *keys,
        owners);
}

static bool forbid_foreign_fields(const cursor *root, const job_orbit *orbit)
{
    static const char *const dated[] = {"opm", "epoch"};
    static const char *const physical[] = {"orientation", "leap_seconds", "third_bodies", "forces"};
    static const char *const orbital[] = {"frame", "output_frame", "elements", "manoeuvres",
                                          "object"};
    const cursor dynamics = cursor_field(root, "dynamics");
    return (orbit_has_epoch(orbit) || (forbid(root, dated, COUNT_OF(dated), true) &&
                                       forbid(&dynamics, physical, COUNT_OF(physical), true))) &&
           (orbit->is_present || (forbid(root, orbital, COUNT_OF(orbital), false) &&
                                  forbid(&dynamics, (const char *const[]){"gravity"}, 1, false)));
}

bool read_orbit(const cursor *root, const job_assets *assets, job_orbit *orbit)
{
    if (!forbid_foreign_fields(root, orbit)) {
        return false;
    }
    if (!orbit->is_present) {
        return true;
    }
    const cursor dynamics = cursor_field(root, "dynamics");
    const cursor gravity = cursor_field(&dynamics, "gravity");
    const cursor elements = cursor_field(root, "elements");
    const cursor manoeuvres = cursor_field(root, "manoeuvres");
    const cursor object = cursor_field(root, "object");
    tb_orbit *setting = &orbit->setting;
    setting->cache = assets ? assets->cache : NULL;
    return (!orbit_has_epoch(orbit) || read_dated(root, assets, orbit)) &&
           read_gravity(&gravity, assets, orbit) && read_frame(root, "frame", &setting->frame) &&
           read_frame(root, "output_frame", &setting->output_frame) &&
           (!elements.value ||
            read_named_numbers(&elements, &setting->elements, &setting->element_count)) &&
           (!manoeuvres.value || read_manoeuvres(&manoeuvres, orbit)) &&
           (!object.value || read_object(&object, orbit));
}

bool read_source_setting(const cursor *at, const job_orbit *orbit, tb_source_setting *setting)
{
    static const char *const fields[] = {"frame", "by_sigma"};
    const cursor by_sigma = cursor_field(at, "by_sigma");
    if (!orbit->is_present) {
        return forbid(at, fields, COUNT_OF(fields), false);
    }
    return read_frame(at, "frame", &setting->frame) &&
           (!by_sigma.value || cursor_flag(&by_sigma, &setting->by_sigma));
}

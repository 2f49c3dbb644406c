#include "job/read.h"

/* Of a file. The cost grows with the cube of the degree, so more must be asked for. */
enum { HIGHEST_DEFAULT_DEGREE = 100 };

static bool read_positive(const cursor *at, double *number)
{
    return cursor_number(at, number) &&
           (*number > 0 || cursor_refuse_type(at, "a number above zero"));
}

static bool read_sigma(const cursor *object, const char *key, double *sigma)
{
    const cursor at = cursor_field(object, key);
    return !at.value || (cursor_number(&at, sigma) &&
                         (*sigma >= 0 || cursor_refuse_type(&at, "a number of zero or more")));
}

static bool read_term(const cursor *at, tb_gravity_field *field, bool *seen)
{
    static const char *const fields[] = {"n", "m", "c", "s", "c_sigma", "s_sigma"};
    const cursor degree = cursor_field(at, "n");
    const cursor order = cursor_field(at, "m");
    const cursor c = cursor_field(at, "c");
    const cursor s = cursor_field(at, "s");
    unsigned n = 0;
    unsigned m = 0;
    if (!cursor_object(at, fields, COUNT_OF(fields)) ||
        !cursor_whole(&degree, 1, TB_MAX_GRAVITY_DEGREE, &n) || !cursor_whole(&order, 0, n, &m)) {
        return false;
    }
    const size_t index = n * (n + 1) / 2 + m;
    if (seen[index]) {
        return cursor_refuse(at, "Degree %u and order %u are given twice. Remove one.", n, m);
    }
    seen[index] = true;
    tb_harmonic *term = &field->harmonics[index];
    return (!c.value || cursor_number(&c, &term->c)) && (!s.value || cursor_number(&s, &term->s)) &&
           (m > 0 || term->s == 0 ||
            cursor_refuse(&s, "A term of order 0 has no sine. Give its value as \"c\".")) &&
           read_sigma(at, "c_sigma", &term->c_sigma) && read_sigma(at, "s_sigma", &term->s_sigma);
}

/* Terms that are not listed are zero, up to the degree asked for or the highest listed. */
static bool read_inline(const cursor *at, unsigned degree, data_files *files)
{
    const cursor mu = cursor_field(at, "mu");
    const cursor radius = cursor_field(at, "radius");
    const cursor list = cursor_field(at, "coefficients");
    size_t count = 0;
    if (list.value && !cursor_list(&list, "a list of {\"n\", \"m\", \"c\", \"s\"}", &count)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        const double n = json_number_value(json_object_get(cursor_item(&list, i).value, "n"));
        degree = n > degree && n <= TB_MAX_GRAVITY_DEGREE ? (unsigned)n : degree;
    }
    tb_gravity_field *field = data_file_new_field(files, degree);
    bool *seen = cursor_allocate(at, (size_t)(degree + 1) * (degree + 2) / 2, sizeof *seen);
    if (!field || !seen) {
        return fault_out_of_memory(at->refusal);
    }
    for (size_t i = 0; i < count; i++) {
        const cursor item = cursor_item(&list, i);
        if (!read_term(&item, field, seen)) {
            return false;
        }
    }
    return ((!radius.value && degree == 0) || read_positive(&radius, &field->radius)) &&
           (!mu.value || read_positive(&mu, &field->mu)) &&
           read_sigma(at, "mu_sigma", &field->mu_sigma);
}

static bool read_field(const cursor *at, const job_assets *assets, job_orbit *orbit)
{
    static const char *const inline_fields[] = {"radius", "mu", "mu_sigma", "coefficients"};
    const cursor file = cursor_field(at, "file");
    for (size_t i = 0; i < COUNT_OF(inline_fields); i++) {
        const cursor given = cursor_field(at, inline_fields[i]);
        if (given.value && file.value) {
            return cursor_refuse(&given, "The file gives the whole field. Remove this, and put any "
                                         "other mu or coefficient under \"parameters\".");
        }
        if (given.value) {
            return read_inline(at, orbit->setting.degree, &orbit->files);
        }
    }
    return !file.value || data_file_read(&file, assets, DATA_GRAVITY, &orbit->files);
}

static unsigned default_degree(const tb_orbit *setting, bool from_file)
{
    if (!setting->field) {
        return tb_body_describe(setting->body)->built_in_degree;
    }
    return setting->field->degree < HIGHEST_DEFAULT_DEGREE || !from_file ? setting->field->degree
                                                                         : HIGHEST_DEFAULT_DEGREE;
}

bool read_gravity(const cursor *at, const job_assets *assets, job_orbit *orbit)
{
    static const char *const fields[] = {"file", "degree",   "order",       "radius",
                                         "mu",   "mu_sigma", "coefficients"};
    const cursor degree = cursor_field(at, "degree");
    const cursor order = cursor_field(at, "order");
    tb_orbit *setting = &orbit->setting;
    if ((at->value && !cursor_object(at, fields, COUNT_OF(fields))) ||
        (degree.value && !cursor_whole(&degree, 0, TB_MAX_GRAVITY_DEGREE, &setting->degree)) ||
        !read_field(at, assets, orbit)) {
        return false;
    }
    setting->field = data_file_of(&orbit->files, DATA_GRAVITY);
    if (!degree.value) {
        setting->degree = default_degree(setting, cursor_field(at, "file").value != NULL);
    }
    setting->order = setting->degree;
    return !order.value || cursor_whole(&order, 0, TB_MAX_GRAVITY_DEGREE, &setting->order);
}

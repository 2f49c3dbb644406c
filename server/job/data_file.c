#include "job/data_file.h"

#include "base/text.h"

#include <string.h>

enum {
    SHORTEST_ORIENTATION_ROW = 58, /* columns up to UT1, more than any row of leap seconds has */
    BYTES_PER_VALUE = 128, /* of a file, that count as one JSON value towards a job's memory */
};

/* Gives a parser and its destructor the same types for every kind. */
#define ADAPT(type)                                                                                \
    static tb_status parse_##type(void **out, const buffer *text, tb_error *error)                 \
    {                                                                                              \
        tb_##type *parsed = NULL;                                                                  \
        const tb_status status = tb_##type##_parse(&parsed, text->data, text->size, error);        \
        *out = parsed;                                                                             \
        return status;                                                                             \
    }                                                                                              \
    static void free_##type(void *parsed)                                                          \
    {                                                                                              \
        tb_##type##_free(parsed);                                                                  \
    }
ADAPT(gravity_field)
ADAPT(orientation)
ADAPT(leap_seconds)

static const struct {
    const char *name;
    tb_status (*parse)(void **out, const buffer *text, tb_error *error);
    void (*destroy)(void *parsed);
} kinds[DATA_UNKNOWN] = {
    [DATA_GRAVITY] = {"a gravity field", parse_gravity_field, free_gravity_field},
    [DATA_ORIENTATION] = {"a table of Earth orientation", parse_orientation, free_orientation},
    [DATA_LEAP_SECONDS] = {"a table of leap seconds", parse_leap_seconds, free_leap_seconds},
};

/* Published files may name their authors in Latin-1, where no parser looks. */
static bool decode(const buffer *bytes, buffer *text, fault *refusal)
{
    const char *data = bytes->data ? bytes->data : "";
    if (text_decode(data, bytes->size, text, refusal)) {
        return true;
    }
    if (refusal->status >= 500 || memchr(data, '\0', bytes->size)) {
        return false;
    }
    buffer plain = {0};
    buffer_append(&plain, data, bytes->size);
    for (size_t i = 0; i < plain.size; i++) {
        if ((unsigned char)plain.data[i] > 0x7F) {
            plain.data[i] = '?';
        }
    }
    buffer_free(text);
    const bool decoded = plain.failed ? fault_out_of_memory(refusal)
                                      : text_decode(plain.data, plain.size, text, refusal);
    buffer_free(&plain);
    return decoded;
}

/* Only chooses the parser, so that a damaged file gets that parser's account of the fault. */
static data_kind recognise(const char *text)
{
    if (strstr(text, "_of_head") || strstr(text, "\ngfc")) {
        return DATA_GRAVITY;
    }
    const char *row = text + strspn(text, " \t\n");
    while (*row == '#') {
        row += strcspn(row, "\n");
        row += strspn(row, " \t\n");
    }
    if (!*row || !strchr("0123456789.+", *row)) {
        return DATA_UNKNOWN;
    }
    const size_t length = strcspn(row, "#\n");
    if (memchr(row, ',', length) || strcspn(row, "EeDd") < length) {
        return DATA_GRAVITY;
    }
    return length >= SHORTEST_ORIENTATION_ROW ? DATA_ORIENTATION : DATA_LEAP_SECONDS;
}

/* NULL with a fault. */
static void *parse(const buffer *text, data_kind kind, fault *refusal)
{
    void *parsed = NULL;
    tb_error error;
    if (kind == DATA_UNKNOWN) {
        fault_set(refusal, 422, "invalid", "",
                  "The file is of no known kind. Send a gravity field (ICGEM or SHADR), an "
                  "IERS finals2000A file or a table of leap seconds, uncompressed.");
    } else if (kinds[kind].parse(&parsed, text, &error) != TB_OK) {
        fault_from_error(refusal, &error);
    }
    return parsed;
}

bool job_check_file(const buffer *bytes, fault *refusal)
{
    buffer text = {0};
    const bool decoded = decode(bytes, &text, refusal);
    const data_kind kind = decoded ? recognise(text.data) : DATA_UNKNOWN;
    void *parsed = decoded ? parse(&text, kind, refusal) : NULL;
    const bool good = parsed != NULL;
    if (good) {
        kinds[kind].destroy(parsed);
    }
    buffer_free(&text);
    return good;
}

static void *parse_as(const buffer *bytes, data_kind kind, fault *refusal)
{
    buffer text = {0};
    bool good = decode(bytes, &text, refusal);
    const data_kind found = good ? recognise(text.data) : DATA_UNKNOWN;
    if (found != kind && found != DATA_UNKNOWN) {
        good = fault_set(refusal, 422, "invalid", "", "It looks like %s. Name %s.",
                         kinds[found].name, kinds[kind].name);
    }
    void *parsed = good ? parse(&text, kind, refusal) : NULL;
    buffer_free(&text);
    return parsed;
}

/* The key is the file's bytes, so a name that comes to mean another file can never mislead. What
 * is parsed is rarely larger than its text. */
static bool obtain(const buffer *bytes, data_kind kind, tb_cache *cache, data_files *files,
                   fault *refusal)
{
    const tb_cache_key key = {kinds[kind].name, bytes->data, bytes->size};
    files->held[kind] = tb_cache_find(cache, key);
    if (files->held[kind]) {
        return true;
    }
    void *parsed = parse_as(bytes, kind, refusal);
    if (!parsed) {
        return false;
    }
    files->held[kind] = tb_cache_add(cache, key, parsed, bytes->size, kinds[kind].destroy);
    return files->held[kind] || fault_out_of_memory(refusal);
}

tb_gravity_field *data_file_new_field(data_files *files, unsigned degree)
{
    tb_gravity_field *field = tb_gravity_field_create(degree);
    files->held[DATA_GRAVITY] =
        field ? tb_cache_add(NULL, (tb_cache_key){.label = ""}, field, 0, free_gravity_field)
              : NULL;
    return files->held[DATA_GRAVITY] ? field : NULL;
}

static bool refuse_unknown(const cursor *at, const job_assets *assets, const char *name)
{
    if (!assets) {
        return cursor_refuse(at, "There are no files here. Post the job to a daemon that has it.");
    }
    if (assets->folder) {
        return cursor_refuse(at,
                             "The folder %.300s has no file \"%.80s\". Give a name, not a path, "
                             "and choose the folder with --files.",
                             assets->folder, name);
    }
    return cursor_refuse(at,
                         "No file is stored as \"%.80s\". Give a name, not a path: PUT "
                         "/v1/files/NAME stores a file, and GET /v1/files lists them.",
                         name);
}

bool data_file_read(const cursor *at, const job_assets *assets, data_kind kind, data_files *files)
{
    const char *name = NULL;
    if (!cursor_text(at, &name)) {
        return false;
    }
    buffer bytes = {0};
    fault inner = {.status = 404};
    const bool good = assets && assets->find(assets->user, JOB_FILE, name, &bytes, &inner) &&
                      obtain(&bytes, kind, assets->cache, files, &inner);
    /* What is parsed counts towards the job's memory. */
    at->request->values += bytes.size / BYTES_PER_VALUE;
    buffer_free(&bytes);
    if (good) {
        return true;
    }
    if (inner.status >= 500) {
        *at->refusal = inner;
        return false;
    }
    return inner.status == 404 ? refuse_unknown(at, assets, name)
                               : cursor_refuse(at, "The file \"%.80s\" cannot be used here. %s",
                                               name, inner.detail);
}

void data_files_free(data_files *files)
{
    for (int kind = 0; kind < DATA_UNKNOWN; kind++) {
        tb_cache_release(files->held[kind]);
    }
    *files = (data_files){0};
}

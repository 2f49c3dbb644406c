#include "job/data_file.h"

#include "base/text.h"

#include <string.h>

enum { SHORTEST_ORIENTATION_ROW = 58, BYTES_PER_VALUE = 128 };

static const char *const kind_names[] = {
    [DATA_GRAVITY] = "a gravity field",
    [DATA_ORIENTATION] = "a table of Earth orientation",
    [DATA_LEAP_SECONDS] = "a table of leap seconds",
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

static bool parse(const buffer *text, data_kind kind, data_files *files, fault *refusal)
{
    tb_error error;
    tb_status status = TB_OK;
    switch (kind) {
    case DATA_GRAVITY:
        status = tb_gravity_field_parse(&files->field, text->data, text->size, &error);
        break;
    case DATA_ORIENTATION:
        status = tb_orientation_parse(&files->orientation, text->data, text->size, &error);
        break;
    case DATA_LEAP_SECONDS:
        status = tb_leap_seconds_parse(&files->leap_seconds, text->data, text->size, &error);
        break;
    default:
        return fault_set(refusal, 422, "invalid", "",
                         "The file is of no known kind. Send a gravity field (ICGEM or SHADR), an "
                         "IERS finals2000A file or a table of leap seconds, uncompressed.");
    }
    return status == TB_OK || fault_from_error(refusal, &error);
}

bool job_check_file(const buffer *bytes, fault *refusal)
{
    buffer text = {0};
    data_files files = {0};
    const bool good =
        decode(bytes, &text, refusal) && parse(&text, recognise(text.data), &files, refusal);
    data_files_free(&files);
    buffer_free(&text);
    return good;
}

static bool parse_as(const buffer *bytes, data_kind kind, data_files *files, fault *refusal)
{
    buffer text = {0};
    bool good = decode(bytes, &text, refusal);
    const data_kind found = good ? recognise(text.data) : DATA_UNKNOWN;
    if (found != kind && found != DATA_UNKNOWN) {
        good = fault_set(refusal, 422, "invalid", "", "It looks like %s. Name %s.",
                         kind_names[found], kind_names[kind]);
    }
    good = good && parse(&text, kind, files, refusal);
    buffer_free(&text);
    return good;
}

static bool refuse_unknown(const cursor *at, const job_library *library, const char *name)
{
    if (!library) {
        return cursor_refuse(at, "There are no files here. Post the job to a daemon that has it.");
    }
    if (library->folder) {
        return cursor_refuse(at,
                             "The folder %.300s has no file \"%.80s\". Give a name, not a path, "
                             "and choose the folder with --files.",
                             library->folder, name);
    }
    return cursor_refuse(at,
                         "No file is stored as \"%.80s\". Give a name, not a path: PUT "
                         "/v1/files/NAME stores a file, and GET /v1/files lists them.",
                         name);
}

bool data_file_read(const cursor *at, const job_library *library, data_kind kind, data_files *files)
{
    const char *name = NULL;
    if (!cursor_text(at, &name)) {
        return false;
    }
    buffer bytes = {0};
    fault inner = {.status = 404};
    const bool good = library && library->find(library->user, JOB_FILE, name, &bytes, &inner) &&
                      parse_as(&bytes, kind, files, &inner);
    /* What is parsed counts towards the job's memory, and is rarely larger than its text. */
    at->request->values += bytes.size / BYTES_PER_VALUE;
    buffer_free(&bytes);
    if (good) {
        return true;
    }
    if (inner.status >= 500) {
        *at->refusal = inner;
        return false;
    }
    return inner.status == 404 ? refuse_unknown(at, library, name)
                               : cursor_refuse(at, "The file \"%.80s\" cannot be used here. %s",
                                               name, inner.detail);
}

void data_files_free(data_files *files)
{
    tb_gravity_field_free(files->field);
    tb_orientation_free(files->orientation);
    tb_leap_seconds_free(files->leap_seconds);
    *files = (data_files){0};
}

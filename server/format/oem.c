/* CCSDS Orbit Ephemeris Messages (502.0-B), in version 2, which the most tools read. */
#include "format/format.h"

#include "base/clock.h"
#include "ccsds/message.h"
#include "format/ephemeris.h"

#include <stdlib.h>
#include <string.h>

/* The standard allows 16 digits in a number and 254 characters in a KVN line. */
#define NUMBER "%.15e"
enum { LONGEST_KVN_TEXT = 240 };

typedef struct {
    buffer *out;
    bool is_xml;
} oem_writer;

static void write_markup(const oem_writer *to, const char *kvn, const char *xml)
{
    buffer_append_text(to->out, to->is_xml ? xml : kvn);
}

static void append_xml(buffer *out, const char *text)
{
    for (const char *at = text; *at; at++) {
        /* XML has no way to write U+FFFE or U+FFFF. */
        if (strncmp(at, "\xEF\xBF\xBE", 3) == 0 || strncmp(at, "\xEF\xBF\xBF", 3) == 0) {
            buffer_append_text(out, "?");
            at += 2;
        } else if (strchr("<>&", *at)) {
            buffer_append_text(out, *at == '<' ? "&lt;" : *at == '>' ? "&gt;" : "&amp;");
        } else {
            buffer_append(out, at, 1);
        }
    }
}

/* KVN is ASCII, so each other character becomes a question mark. */
static void append_kvn(buffer *out, const char *text)
{
    size_t count = 0;
    for (const unsigned char *at = (const unsigned char *)text; *at && count < LONGEST_KVN_TEXT;
         at++) {
        if (*at < 0x80 || *at >= 0xC0) {
            buffer_append(out, *at < 0x80 ? (const void *)at : "?", 1);
            count++;
        }
    }
}

/* `text` is UTF-8 with no control characters. */
static void write_text(const oem_writer *to, const char *keyword, const char *text)
{
    if (to->is_xml) {
        buffer_printf(to->out, "<%s>", keyword);
        append_xml(to->out, text);
        buffer_printf(to->out, "</%s>\n", keyword);
    } else {
        buffer_printf(to->out, "%s%s", keyword, strcmp(keyword, "COMMENT") == 0 ? " " : " = ");
        append_kvn(to->out, text);
        buffer_append_text(to->out, "\n");
    }
}

static void write_field(const oem_writer *to, const char *keyword, slice value)
{
    buffer text = {0};
    if (value.start && *value.start == '"') {
        slice_append_text(&text, value);
    }
    to->out->failed |= text.failed;
    const char *start = text.data ? opm_trim(text.data) : "";
    write_text(to, keyword, *start ? start : "UNKNOWN");
    buffer_free(&text);
}

static void write_warnings(const oem_writer *to, slice warnings)
{
    for (slice item = slice_first(warnings); item.start; item = slice_next(item)) {
        buffer text = {0};
        buffer_append_text(&text, "Warning ");
        slice_append_text(&text, slice_field(item, "code"));
        buffer_append_text(&text, ": ");
        slice_append_text(&text, slice_field(item, "detail"));
        to->out->failed |= text.failed;
        write_text(to, "COMMENT", text.failed ? "" : text.data);
        buffer_free(&text);
    }
}

static void write_header(const oem_writer *to, slice result, bool is_nominal)
{
    write_markup(to, "CCSDS_OEM_VERS = 2.0\n",
                 "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                 "<oem xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\" "
                 "id=\"CCSDS_OEM_VERS\" version=\"2.0\">\n<header>\n");
    write_text(to, "COMMENT",
               is_nominal ? "States are the nominal trajectory. Covariances are central moments, "
                            "not taken about it."
                          : "States are the mean of the propagated distribution, which is not a "
                            "trajectory. Covariances are about it.");
    write_warnings(to, slice_field(result, "warnings"));
    char now[CLOCK_TEXT_SIZE];
    clock_format(now, clock_now());
    now[strcspn(now, ".")] = '\0';
    write_text(to, "CREATION_DATE", now);
    write_text(to, "ORIGINATOR", "TENSORBIT");
    write_markup(to, "", "</header>\n");
}

static void write_metadata(const oem_writer *to, slice orbit, const ephemeris *run)
{
    const slice object = slice_field(orbit, "object");
    write_markup(to, "\nMETA_START\n", "<body>\n<segment>\n<metadata>\n");
    write_field(to, "OBJECT_NAME", slice_field(object, "name"));
    write_field(to, "OBJECT_ID", slice_field(object, "id"));
    write_text(to, "CENTER_NAME", "EARTH");
    write_text(to, "REF_FRAME", tb_frame_name(run->frame));
    write_field(to, "TIME_SYSTEM", slice_field(orbit, "time_scale"));
    write_text(to, "START_TIME", run->points[0].epoch);
    write_text(to, "STOP_TIME", run->points[run->count - 1].epoch);
    write_markup(to, "META_STOP\n\n", "</metadata>\n<data>\n");
}

static void write_number(const oem_writer *to, const char *keyword, double value,
                         const char *kvn_lead)
{
    if (to->is_xml) {
        buffer_printf(to->out, "<%s>" NUMBER "</%s>\n", keyword, value, keyword);
    } else {
        buffer_printf(to->out, "%s" NUMBER, kvn_lead, value);
    }
}

static void write_state(const oem_writer *to, const ephemeris_point *point)
{
    write_markup(to, "", "<stateVector>\n<EPOCH>");
    buffer_append_text(to->out, point->epoch);
    write_markup(to, "", "</EPOCH>\n");
    for (size_t i = 0; i < 6; i++) {
        write_number(to, opm_keyword(OPM_STATE + i), point->state[i], " ");
    }
    write_markup(to, "\n", "</stateVector>\n");
}

static void write_covariance(const oem_writer *to, const ephemeris_point *point, tb_frame frame)
{
    write_markup(to, "", "<covarianceMatrix>\n");
    write_text(to, "EPOCH", point->epoch);
    write_text(to, "COV_REF_FRAME", tb_frame_name(frame));
    for (size_t row = 0, entry = 0; row < 6; row++) {
        for (size_t column = 0; column <= row; column++, entry++) {
            write_number(to, opm_keyword(OPM_COVARIANCE + entry), point->covariance[entry],
                         column > 0 ? " " : "");
        }
        write_markup(to, "\n", "");
    }
    write_markup(to, "", "</covarianceMatrix>\n");
}

bool format_oem(buffer *out, slice result, oem_style style, fault *refusal)
{
    const oem_writer to = {out, style.is_xml};
    ephemeris run;
    const bool ok = ephemeris_read(&run, result, style.is_nominal ? "nominal" : "mean", refusal);
    if (ok) {
        write_header(&to, result, style.is_nominal);
        write_metadata(&to, slice_field(result, "orbit"), &run);
        for (size_t i = 0; i < run.count; i++) {
            write_state(&to, &run.points[i]);
        }
        write_markup(&to, "\nCOVARIANCE_START\n", "");
        for (size_t i = 0; i < run.count; i++) {
            write_covariance(&to, &run.points[i], run.frame);
        }
        write_markup(&to, "COVARIANCE_STOP\n", "</data>\n</segment>\n</body>\n</oem>\n");
    }
    free(run.points);
    return ok;
}

/* CCSDS Orbit Ephemeris Messages (502.0-B), in version 2, which the most tools read. */
#include "result/block.h"

#include "base/clock.h"
#include "ccsds/keywords.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The standard allows 16 digits in a number and 254 characters in a KVN line. */
#define NUMBER "%.15e"
enum { LONGEST_KVN_TEXT = 240 };

typedef struct {
    buffer *out;
    bool is_xml, is_nominal;
    const tb_result *result;
    const report_orbit *orbit;
    size_t places[6];        /* of x to vz among the outputs */
    const tb_point **points; /* whose dates rise strictly */
    size_t count;
} oem_writer;

static const char *date_of(const oem_writer *to, const tb_point *point)
{
    return to->orbit->dates[point - to->result->points];
}

static double state_of(const oem_writer *to, const tb_point *point, size_t i)
{
    return (to->is_nominal ? point->nominal : point->moments.mean)[to->places[i]];
}

static double covariance_of(const oem_writer *to, const tb_point *point, size_t i, size_t j)
{
    const size_t indices[] = {to->places[i], to->places[j]};
    return point->moments.central[2][tb_packed_index(to->result->output_count, 2, indices)];
}

static bool find_places(oem_writer *to)
{
    static const char *const names[] = {"x", "y", "z", "vx", "vy", "vz"};
    for (size_t i = 0; i < 6; i++) {
        while (strcmp(to->result->outputs[to->places[i]], names[i]) != 0) {
            if (++to->places[i] == to->result->output_count) {
                return false;
            }
        }
    }
    return true;
}

static bool is_complete(const oem_writer *to, const tb_point *point)
{
    bool good = *date_of(to, point) != '\0';
    for (size_t i = 0; i < 6; i++) {
        good = good && isfinite(state_of(to, point, i));
        for (size_t j = 0; j <= i; j++) {
            good = good && isfinite(covariance_of(to, point, i, j));
        }
    }
    return good;
}

/* Why the result is no run of dated Cartesian states, or NULL. */
static const char *find_obstacle(oem_writer *to, bool at_event)
{
    if (!to->orbit->dates) {
        return "It has no dates: only the model \"earth\" gives them. Ask for json or csv.";
    }
    if (to->orbit->frame > TB_MOD) {
        return "Its frame moves with the spacecraft. Set \"output_frame\" to one of: GCRF, "
               "EME2000, ITRF, TEME, TOD, MOD.";
    }
    if (!find_places(to)) {
        return "Its \"outputs\" must include x, y, z, vx, vy and vz.";
    }
    if (at_event) {
        return "Its states are at an event, whose time is uncertain. Give \"times\" in place of "
               "\"event\".";
    }
    for (size_t i = 0; i < to->result->point_count; i++) {
        if (!is_complete(to, &to->result->points[i])) {
            return "A point lacks a date or a finite number. Ask for json.";
        }
    }
    return NULL;
}

static int by_time(const void *a, const void *b)
{
    const double first = (*(const tb_point *const *)a)->t;
    const double second = (*(const tb_point *const *)b)->t;
    return (first > second) - (first < second);
}

static bool sort_points(oem_writer *to)
{
    const size_t count = to->result->point_count;
    const tb_point **points = to->points = calloc(count, sizeof(const tb_point *));
    if (!points) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        points[i] = &to->result->points[i];
    }
    qsort(points, count, sizeof(const tb_point *), by_time);
    to->count = 1;
    for (size_t i = 1; i < count; i++) {
        if (strcmp(date_of(to, points[i]), date_of(to, points[to->count - 1])) != 0) {
            points[to->count++] = points[i];
        }
    }
    return true;
}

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

static void write_field(const oem_writer *to, const char *keyword, const char *value)
{
    buffer text = {0};
    write_plain(&text, "", value ? value : "");
    to->out->failed |= text.failed;
    const char *start = text.data ? opm_trim(text.data) : "";
    write_text(to, keyword, *start ? start : "UNKNOWN");
    buffer_free(&text);
}

static void write_warnings(const oem_writer *to)
{
    for (size_t i = 0; i < to->result->warning_count; i++) {
        buffer text = {0};
        write_plain(&text, "Warning ", to->result->warnings[i].code);
        write_plain(&text, ": ", to->result->warnings[i].detail);
        to->out->failed |= text.failed;
        write_text(to, "COMMENT", text.failed ? "" : text.data);
        buffer_free(&text);
    }
}

static void write_header(const oem_writer *to)
{
    write_markup(to, "CCSDS_OEM_VERS = 2.0\n",
                 "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                 "<oem xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\" "
                 "id=\"CCSDS_OEM_VERS\" version=\"2.0\">\n<header>\n");
    write_text(to, "COMMENT",
               to->is_nominal
                   ? "States are the nominal trajectory. Covariances are central moments, "
                     "not taken about it."
                   : "States are the mean of the propagated distribution, which is not a "
                     "trajectory. Covariances are about it.");
    write_warnings(to);
    char now[CLOCK_TEXT_SIZE];
    clock_format(now, clock_now());
    now[strcspn(now, ".")] = '\0';
    write_text(to, "CREATION_DATE", now);
    write_text(to, "ORIGINATOR", "TENSORBIT");
    write_markup(to, "", "</header>\n");
}

static void write_metadata(const oem_writer *to)
{
    write_markup(to, "\nMETA_START\n", "<body>\n<segment>\n<metadata>\n");
    write_field(to, "OBJECT_NAME", to->orbit->object_name);
    write_field(to, "OBJECT_ID", to->orbit->object_id);
    write_field(to, "CENTER_NAME", to->orbit->centre);
    write_text(to, "REF_FRAME", tb_frame_name(to->orbit->frame));
    write_field(to, "TIME_SYSTEM", to->orbit->time_scale);
    write_text(to, "START_TIME", date_of(to, to->points[0]));
    write_text(to, "STOP_TIME", date_of(to, to->points[to->count - 1]));
    write_markup(to, "META_STOP\n\n", "</metadata>\n<data>\n");
}

static void write_real(const oem_writer *to, const char *keyword, double value,
                       const char *kvn_lead)
{
    if (to->is_xml) {
        buffer_printf(to->out, "<%s>" NUMBER "</%s>\n", keyword, value, keyword);
    } else {
        buffer_printf(to->out, "%s" NUMBER, kvn_lead, value);
    }
}

static void write_state(const oem_writer *to, const tb_point *point)
{
    write_markup(to, "", "<stateVector>\n<EPOCH>");
    buffer_append_text(to->out, date_of(to, point));
    write_markup(to, "", "</EPOCH>\n");
    for (size_t i = 0; i < 6; i++) {
        write_real(to, opm_keyword(OPM_STATE + i), state_of(to, point, i), " ");
    }
    write_markup(to, "\n", "</stateVector>\n");
}

static void write_covariance(const oem_writer *to, const tb_point *point)
{
    write_markup(to, "", "<covarianceMatrix>\n");
    write_text(to, "EPOCH", date_of(to, point));
    write_text(to, "COV_REF_FRAME", tb_frame_name(to->orbit->frame));
    for (size_t row = 0, entry = 0; row < 6; row++) {
        for (size_t column = 0; column <= row; column++, entry++) {
            write_real(to, opm_keyword(OPM_COVARIANCE + entry),
                       covariance_of(to, point, row, column), column > 0 ? " " : "");
        }
        write_markup(to, "\n", "");
    }
    write_markup(to, "", "</covarianceMatrix>\n");
}

bool write_oem(buffer *out, const report *content, const report_format *format, fault *refusal)
{
    oem_writer to = {out, format->is_xml, format->is_nominal, .result = &content->result,
                     .orbit = &content->orbit};
    const char *obstacle = find_obstacle(&to, content->at_event);
    if (obstacle) {
        return fault_set(refusal, 422, "invalid", "", "This result cannot be written as an OEM. %s",
                         obstacle);
    }
    if (!sort_points(&to)) {
        return fault_out_of_memory(refusal);
    }
    write_header(&to);
    write_metadata(&to);
    for (size_t i = 0; i < to.count; i++) {
        write_state(&to, to.points[i]);
    }
    write_markup(&to, "\nCOVARIANCE_START\n", "");
    for (size_t i = 0; i < to.count; i++) {
        write_covariance(&to, to.points[i]);
    }
    write_markup(&to, "COVARIANCE_STOP\n", "</data>\n</segment>\n</body>\n</oem>\n");
    free(to.points);
    return true;
}

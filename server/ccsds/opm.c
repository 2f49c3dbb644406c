#include "ccsds/opm.h"

#include "base/text.h"
#include "ccsds/keywords.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <tensorbit/propagate.h>

enum {
    LONGEST_MESSAGE = 1 << 20, /* bytes */
    CHECK_MEMORY = 1 << 30,    /* bytes: ample for a plan that is never run */
};

/* Precession turns the axes by under 1e-11 rad in this many seconds. */
static const double same_frame_epoch = 1;

typedef struct {
    const opm_keywords *message;
    const tb_leap_seconds *leaps;
    orbit_message *out;
} conversion;

bool opm_recognise(const char *text, size_t size)
{
    char start[sizeof "COMMENT"] = "";
    size_t count = 0;
    for (size_t i = 0; i < size && count < sizeof start - 1; i++) {
        /* This passes over white space, byte-order marks and the zeros of wide encodings. */
        if (text[i] > ' ' && (unsigned char)text[i] < 0x7F) {
            start[count++] = text[i];
        }
    }
    return start[0] == '<' || strncasecmp(start, "CCSDS_", strlen("CCSDS_")) == 0 ||
           strcasecmp(start, "COMMENT") == 0;
}

/* `values` are those of `count` keys from `first`. A gap is blamed on the line before it. */
static bool require(const opm_keywords *message, const opm_value *values, size_t first,
                    size_t count, int line)
{
    for (size_t i = 0; i < count; i++) {
        if (values[i].line == 0) {
            return opm_refuse(message, line, "%s is missing or blank. Add it after this line.",
                              opm_keyword(first + i));
        }
        line = values[i].line;
    }
    return true;
}

static bool read_frame(const conversion *to, const opm_value *name, bool may_be_local,
                       tb_frame *frame)
{
    const bool found = tb_frame_find(frame, name->text);
    const bool is_local = *frame == TB_RTN || *frame == TB_TNW || *frame == TB_RTN_ROTATING;
    return (found && *frame != TB_INERTIAL && *frame != TB_BODY && (may_be_local || !is_local)) ||
           opm_refuse(to->message, name->line,
                      "The frame \"%.40s\" cannot be used here. Convert to one of: GCRF, EME2000, "
                      "ITRF, TEME, TOD, MOD%s.",
                      name->text, may_be_local ? ", RTN, TNW" : "");
}

static bool read_date(const conversion *to, const opm_value *value, tb_epoch *epoch)
{
    /* In a message, Z only ends the date, whatever the time system. */
    char date[sizeof value->text + sizeof " UTC"];
    const int size = (int)strlen(value->text);
    tb_time_scale scale = to->out->scale;
    snprintf(date, sizeof date, "%.*s %s", size - (value->text[size - 1] == 'Z'), value->text,
             tb_time_scale_name(scale));
    tb_error error;
    return tb_epoch_parse(epoch, &scale, date, to->leaps, &error) == TB_OK ||
           opm_refuse(to->message, value->line, "%s", error.detail);
}

static bool read_metadata(const conversion *to)
{
    const opm_keywords *message = to->message;
    const opm_value *values = message->values;
    const opm_value *version = &values[OPM_VERSION];
    if (version->number != 2 && version->number != 3) {
        return opm_refuse(message, version->line > 0 ? version->line : 1,
                          "CCSDS_OPM_VERS is %.40s. Give an OPM of version 2.0 or 3.0.",
                          version->line > 0 ? version->text : "missing");
    }
    const int line = values[OPM_OBJECT_ID].line > 0 ? values[OPM_OBJECT_ID].line : version->line;
    if (!require(message, &values[OPM_CENTRE], OPM_CENTRE, 2, line) ||
        !require(message, &values[OPM_TIME_SYSTEM], OPM_TIME_SYSTEM, 8, values[OPM_FRAME].line)) {
        return false;
    }
    const tb_body_info *body = NULL;
    while ((body = tb_body_describe(to->out->body)) &&
           !(body->is_dated && strcasecmp(values[OPM_CENTRE].text, body->centre) == 0)) {
        to->out->body++;
    }
    if (!body) {
        return opm_refuse(message, values[OPM_CENTRE].line,
                          "The centre is %.40s, and only orbits of the Earth are read. Give a "
                          "state about EARTH.",
                          values[OPM_CENTRE].text);
    }
    if (!tb_time_scale_find(&to->out->scale, values[OPM_TIME_SYSTEM].text)) {
        return opm_refuse(message, values[OPM_TIME_SYSTEM].line,
                          "The time system \"%.40s\" is not known. Convert the dates to one of: "
                          "UTC, TAI, TT, TDB, GPS.",
                          values[OPM_TIME_SYSTEM].text);
    }
    return read_frame(to, &values[OPM_FRAME], false, &to->out->frame);
}

/* A frame of date that is frozen at another date is another frame. */
static bool check_frame_epoch(const conversion *to)
{
    const opm_value *given = &to->message->values[OPM_FRAME_EPOCH];
    if (given->line == 0 ||
        (to->out->frame != TB_TEME && to->out->frame != TB_TOD && to->out->frame != TB_MOD)) {
        return true;
    }
    tb_epoch frozen;
    return read_date(to, given, &frozen) &&
           (fabs(tb_epoch_since(frozen, to->out->epoch)) < same_frame_epoch ||
            opm_refuse(to->message, given->line,
                       "REF_FRAME_EPOCH differs from EPOCH, and %s is read only as of the state's "
                       "own date. Convert the state to that, or to EME2000.",
                       tb_frame_name(to->out->frame)));
}

static bool read_state(const conversion *to)
{
    const opm_value *values = to->message->values;
    memcpy(to->out->object_name, values[OPM_OBJECT_NAME].text, sizeof to->out->object_name);
    memcpy(to->out->object_id, values[OPM_OBJECT_ID].text, sizeof to->out->object_id);
    for (size_t i = 0; i < 6; i++) {
        to->out->state[i] = values[OPM_STATE + i].number;
    }
    return read_date(to, &values[OPM_EPOCH], &to->out->epoch) && check_frame_epoch(to);
}

/* GM is not among these: it belongs to the message's elements, and mu to the gravity field. */
static bool read_parameters(const conversion *to)
{
    static const char *const names[MESSAGE_MOST_PARAMETERS] = {"mass", "radiation_area", "cr",
                                                               "drag_area", "cd"};
    for (size_t i = 0; i < MESSAGE_MOST_PARAMETERS; i++) {
        const opm_value *value = &to->message->values[OPM_MASS + i];
        if (value->number < 0) {
            return opm_refuse(to->message, value->line, "%s is negative. Correct or remove it.",
                              opm_keyword(OPM_MASS + i));
        }
        /* Tools write an unknown mass as 0. */
        if (value->line > 0 && (i > 0 || value->number > 0)) {
            to->out->parameters[to->out->parameter_count++] =
                (tb_parameter){names[i], value->number};
        }
    }
    return true;
}

/* The library judges a covariance within a problem, so this makes the least one: states at rest. */
static bool read_matrix(const conversion *to, const opm_value *entries)
{
    static const char *const names[] = {"X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"};
    static const char *const rates[] = {"0", "0", "0", "0", "0", "0"};
    static const double ones[] = {1, 1, 1, 1, 1, 1};
    double *matrix = to->out->covariance;
    for (size_t i = 0, entry = 0; i < 6; i++) {
        for (size_t j = 0; j <= i; j++) {
            matrix[6 * i + j] = matrix[6 * j + i] = entries[entry++].number;
        }
    }
    const tb_source source = message_source(to->out, names);
    const tb_problem at_rest = {
        .dynamics = {.states = names, .equations = rates, .state_count = 6},
        .state = ones,
        .sources = &source,
        .source_count = 1,
        .times = ones,
        .time_count = 1,
        .order = 1,
        .moments = 2,
    };
    tb_plan *plan = NULL;
    tb_error error;
    const tb_status status = tb_plan_create(&plan, &at_rest, CHECK_MEMORY, &error);
    if (status == TB_OK) {
        tb_plan_free(plan);
        return true;
    }
    return status == TB_INVALID ? opm_refuse(to->message, entries->line, "%s", error.detail)
                                : fault_from_error(to->message->why, &error);
}

static bool read_covariance(const conversion *to)
{
    const opm_value *name = &to->message->values[OPM_COVARIANCE_FRAME];
    const opm_value *entries = &to->message->values[OPM_COVARIANCE];
    int line = name->line;
    for (size_t i = 0; line == 0 && i < OPM_COVARIANCE_SIZE; i++) {
        line = entries[i].line;
    }
    if (line == 0) {
        return true;
    }
    to->out->covariance_frame = to->out->frame;
    return require(to->message, entries, OPM_COVARIANCE, OPM_COVARIANCE_SIZE, line) &&
           (name->line == 0 || read_frame(to, name, true, &to->out->covariance_frame)) &&
           read_matrix(to, entries);
}

static bool read_manoeuvre(const conversion *to, const opm_value *ignition, tb_manoeuvre *burn)
{
    const opm_value *duration = &ignition[OPM_DURATION - OPM_IGNITION];
    const opm_value *delta_v = &ignition[OPM_DELTA_V - OPM_IGNITION];
    tb_epoch epoch;
    if (!require(to->message, ignition, OPM_IGNITION, OPM_KEY_COUNT - OPM_IGNITION, 0) ||
        !read_date(to, ignition, &epoch)) {
        return false;
    }
    *burn = (tb_manoeuvre){.time = tb_epoch_since(epoch, to->out->epoch),
                           .duration = duration->number,
                           .delta_v = {delta_v[0].number, delta_v[1].number, delta_v[2].number},
                           .delta_mass = ignition[OPM_DELTA_MASS - OPM_IGNITION].number};
    return read_frame(to, &ignition[OPM_BURN_FRAME - OPM_IGNITION], true, &burn->frame) &&
           (duration->number >= 0 ||
            opm_refuse(to->message, duration->line,
                       "MAN_DURATION is negative. Give 0 for an impulse, or more."));
}

static bool convert(const conversion *to)
{
    bool ok = read_metadata(to) && read_state(to) && read_parameters(to) && read_covariance(to);
    to->out->manoeuvre_count = to->message->manoeuvre_count;
    for (size_t i = 0; ok && i < to->out->manoeuvre_count; i++) {
        ok = read_manoeuvre(to, to->message->manoeuvres[i], &to->out->manoeuvres[i]);
    }
    return ok;
}

static bool read_keywords(opm_keywords *message, const char *bytes, size_t size)
{
    buffer text = {0};
    fault *why = message->why;
    bool ok = text_decode(bytes, size, &text, why);
    if (ok) {
        const bool is_xml = text.data[strspn(text.data, " \t\n")] == '<';
        ok = is_xml ? opm_read_xml(message, text.data) : opm_read_kvn(message, text.data);
    } else if (why->status < 500) {
        opm_refuse(message, why->line > 0 ? why->line : 1, "%s", why->detail);
    }
    buffer_free(&text);
    return ok;
}

bool opm_read(orbit_message *out, const char *text, size_t size, const tb_leap_seconds *leaps,
              fault *why)
{
    if (size > LONGEST_MESSAGE) {
        return fault_set(why, 422, "too_large", "/opm",
                         "The OPM is over %d bytes long. Give one message, with fewer comments.",
                         LONGEST_MESSAGE);
    }
    opm_keywords *message = calloc(1, sizeof *message);
    if (!message) {
        return fault_out_of_memory(why);
    }
    message->why = why;
    const bool ok =
        read_keywords(message, text, size) && convert(&(conversion){message, leaps, out});
    free(message);
    return ok;
}

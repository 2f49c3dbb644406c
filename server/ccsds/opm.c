#include "ccsds/opm.h"

#include "base/text.h"
#include "ccsds/message.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <tensorbit/orbit.h>
#include <tensorbit/propagate.h>

enum { LONGEST_MESSAGE = 1 << 20, TRIAL_MEMORY = 1 << 30, DATE_SIZE = OPM_LONGEST_VALUE + 8 };

/* Precession turns the axes by under 1e-11 rad in this many seconds. */
static const double same_frame_epoch = 1;

typedef struct {
    const opm_message *message;
    json_t *job;
    tb_time_scale scale;
    tb_frame frame;
} expansion;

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

/* Takes `value`, which is NULL if making it failed. */
static bool set(const expansion *to, json_t *object, const char *key, json_t *value)
{
    return json_object_set_new(object, key, value) == 0 || fault_out_of_memory(to->message->why);
}

/* A job may write an unset field as []. */
static json_t *own_field(const json_t *job, const char *key)
{
    json_t *value = json_object_get(job, key);
    return json_is_array(value) && json_array_size(value) == 0 ? NULL : value;
}

/* Takes `item`. It goes last, so that the job's own keep their places. */
static bool append(const expansion *to, const char *key, json_t *item)
{
    json_t *own = own_field(to->job, key);
    if (json_is_array(own)) {
        return json_array_append_new(own, item) == 0 || fault_out_of_memory(to->message->why);
    }
    return set(to, to->job, key, own ? json_pack("[Oo]", own, item) : json_pack("[o]", item));
}

/* Sets a member of the job's object `key`, unless the job does. Takes `value`. */
static bool offer(const expansion *to, const char *key, const char *name, json_t *value)
{
    json_t *own = own_field(to->job, key);
    if (!own) {
        return set(to, to->job, key, json_pack("{so}", name, value));
    }
    if (!json_is_object(own) || json_object_get(own, name)) {
        json_decref(value);
        return true;
    }
    return set(to, own, name, value);
}

/* `values` are those of `count` keys from `first`. A gap is blamed on the line before it. */
static bool require(const opm_message *message, const opm_value *values, size_t first, size_t count,
                    int line)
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

static json_t *list_of(const opm_value *values, size_t count)
{
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++) {
        if (json_array_append_new(list, json_real(values[i].number)) != 0) {
            json_decref(list);
            return NULL;
        }
    }
    return list;
}

static bool read_frame(const expansion *to, const opm_value *name, bool may_be_local,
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

/* Writes the date with its scale. `epoch` may be a second early. */
static bool read_date(const expansion *to, const opm_value *value, char *date, tb_epoch *epoch)
{
    /* In a message, Z only ends the date, whatever the time system. */
    const int size = (int)strlen(value->text);
    snprintf(date, DATE_SIZE, "%.*s %s", size - (value->text[size - 1] == 'Z'), value->text,
             tb_time_scale_name(to->scale));
    /* The job's own table may know a leap second that the built-in one does not. */
    char checked[DATE_SIZE];
    snprintf(checked, sizeof checked, "%s", date);
    char *leap = strstr(checked, "23:59:60");
    if (leap && json_object_get(json_object_get(to->job, "dynamics"), "leap_seconds")) {
        leap[6] = '5';
        leap[7] = '9';
    }
    tb_time_scale scale = to->scale;
    tb_error error;
    return tb_epoch_parse(epoch, &scale, checked, NULL, &error) == TB_OK ||
           opm_refuse(to->message, value->line, "%s", error.detail);
}

static bool read_metadata(expansion *to)
{
    const opm_message *message = to->message;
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
    if (strcasecmp(values[OPM_CENTRE].text, "EARTH") != 0) {
        return opm_refuse(message, values[OPM_CENTRE].line,
                          "The centre is %.40s, and only orbits of the Earth are read. Give a "
                          "state about EARTH.",
                          values[OPM_CENTRE].text);
    }
    if (!tb_time_scale_find(&to->scale, values[OPM_TIME_SYSTEM].text)) {
        return opm_refuse(message, values[OPM_TIME_SYSTEM].line,
                          "The time system \"%.40s\" is not known. Convert the dates to one of: "
                          "UTC, TAI, TT, TDB, GPS.",
                          values[OPM_TIME_SYSTEM].text);
    }
    return read_frame(to, &values[OPM_FRAME], false, &to->frame);
}

/* A frame of date that is frozen at another date is another frame. */
static bool check_frame_epoch(const expansion *to, tb_epoch epoch)
{
    const opm_value *given = &to->message->values[OPM_FRAME_EPOCH];
    if (given->line == 0 || (to->frame != TB_TEME && to->frame != TB_TOD && to->frame != TB_MOD)) {
        return true;
    }
    char date[DATE_SIZE];
    tb_epoch frozen;
    return read_date(to, given, date, &frozen) &&
           (fabs(tb_epoch_since(frozen, epoch)) < same_frame_epoch ||
            opm_refuse(to->message, given->line,
                       "REF_FRAME_EPOCH differs from EPOCH, and %s is read only as of the state's "
                       "own date. Convert the state to that, or to EME2000.",
                       tb_frame_name(to->frame)));
}

static bool expand_state(const expansion *to)
{
    const opm_value *values = to->message->values;
    char date[DATE_SIZE];
    tb_epoch epoch;
    return read_date(to, &values[OPM_EPOCH], date, &epoch) && check_frame_epoch(to, epoch) &&
           set(to, to->job, "epoch", json_string(date)) &&
           set(to, to->job, "frame", json_string(tb_frame_name(to->frame))) &&
           set(to, to->job, "state", list_of(&values[OPM_STATE], 6));
}

static bool expand_object(const expansion *to)
{
    const opm_value *name = &to->message->values[OPM_OBJECT_NAME];
    const opm_value *id = &to->message->values[OPM_OBJECT_ID];
    return (name->line == 0 || offer(to, "object", "name", json_string(name->text))) &&
           (id->line == 0 || offer(to, "object", "id", json_string(id->text)));
}

/* GM is not among these: it belongs to the message's elements, and mu to the gravity field. */
static bool expand_parameters(const expansion *to)
{
    static const char *const names[] = {"mass", "radiation_area", "cr", "drag_area", "cd"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        const opm_value *value = &to->message->values[OPM_MASS + i];
        if (value->number < 0) {
            return opm_refuse(to->message, value->line, "%s is negative. Correct or remove it.",
                              opm_keyword(OPM_MASS + i));
        }
        /* Tools write an unknown mass as 0. */
        const bool is_known = value->line > 0 && (i > 0 || value->number > 0);
        if (is_known && !offer(to, "parameters", names[i], json_real(value->number))) {
            return false;
        }
    }
    return true;
}

/* The library judges a covariance within a problem, so this makes the least one: states at rest. */
static bool check_covariance(const opm_message *message, const opm_value *entries)
{
    static const char *const names[] = {"X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"};
    static const char *const rates[] = {"0", "0", "0", "0", "0", "0"};
    static const double ones[] = {1, 1, 1, 1, 1, 1};
    double matrix[36];
    for (size_t i = 0, entry = 0; i < 6; i++) {
        for (size_t j = 0; j <= i; j++) {
            matrix[6 * i + j] = matrix[6 * j + i] = entries[entry++].number;
        }
    }
    const tb_source source = {
        .on = names,
        .on_count = 6,
        .scale = 1,
        .law = {.family = TB_MULTIVARIATE_NORMAL, .values = matrix, .value_count = 36}};
    const tb_problem trial = {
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
    const tb_status status = tb_plan_create(&plan, &trial, TRIAL_MEMORY, &error);
    if (status == TB_OK) {
        tb_plan_free(plan);
        return true;
    }
    return status == TB_INVALID ? opm_refuse(message, entries->line, "%s", error.detail)
                                : fault_from_error(message->why, &error);
}

static bool expand_covariance(const expansion *to)
{
    const opm_value *name = &to->message->values[OPM_COVARIANCE_FRAME];
    const opm_value *entries = &to->message->values[OPM_COVARIANCE];
    int line = name->line;
    for (size_t i = 0; line == 0 && i < OPM_COVARIANCE_SIZE; i++) {
        line = entries[i].line;
    }
    tb_frame frame = to->frame;
    return line == 0 || (require(to->message, entries, OPM_COVARIANCE, OPM_COVARIANCE_SIZE, line) &&
                         (name->line == 0 || read_frame(to, name, true, &frame)) &&
                         check_covariance(to->message, entries) &&
                         append(to, "uncertainty",
                                json_pack("{s[ssssss]sssoss}", "on", "x", "y", "z", "vx", "vy",
                                          "vz", "distribution", "multivariate_normal", "covariance",
                                          list_of(entries, OPM_COVARIANCE_SIZE), "frame",
                                          tb_frame_name(frame))));
}

static bool expand_manoeuvre(const expansion *to, const opm_value *ignition)
{
    const opm_value *duration = &ignition[OPM_DURATION - OPM_IGNITION];
    const opm_value *delta_mass = &ignition[OPM_DELTA_MASS - OPM_IGNITION];
    const opm_value *name = &ignition[OPM_BURN_FRAME - OPM_IGNITION];
    const opm_value *delta_v = &ignition[OPM_DELTA_V - OPM_IGNITION];
    char date[DATE_SIZE];
    tb_epoch epoch;
    tb_frame frame = to->frame;
    return require(to->message, ignition, OPM_IGNITION, OPM_KEY_COUNT - OPM_IGNITION, 0) &&
           read_date(to, ignition, date, &epoch) && read_frame(to, name, true, &frame) &&
           (duration->number >= 0 ||
            opm_refuse(to->message, duration->line,
                       "MAN_DURATION is negative. Give 0 for an impulse, or more.")) &&
           append(to, "manoeuvres",
                  json_pack("{sssfsosfss}", "time", date, "duration", duration->number, "delta_v",
                            list_of(delta_v, 3), "delta_mass", delta_mass->number, "frame",
                            tb_frame_name(frame)));
}

static bool expand(json_t *job, const opm_message *message)
{
    expansion to = {.message = message, .job = job};
    bool ok = read_metadata(&to) && expand_state(&to) && expand_object(&to) &&
              expand_parameters(&to) && expand_covariance(&to);
    for (size_t i = 0; ok && i < message->manoeuvre_count; i++) {
        ok = expand_manoeuvre(&to, message->manoeuvres[i]);
    }
    return ok;
}

static bool read_message(opm_message *message, const json_t *given)
{
    buffer text = {0};
    fault *why = message->why;
    bool ok = text_decode(json_string_value(given), json_string_length(given), &text, why);
    if (ok) {
        const bool is_xml = text.data[strspn(text.data, " \t\n")] == '<';
        ok = is_xml ? opm_read_xml(message, text.data) : opm_read_kvn(message, text.data);
    } else if (why->status < 500) {
        opm_refuse(message, why->line > 0 ? why->line : 1, "%s", why->detail);
    }
    buffer_free(&text);
    return ok;
}

static bool check_job(const json_t *job, const json_t *given, fault *why)
{
    static const char *const rivals[] = {"/state", "/elements", "/epoch", "/frame"};
    if (!json_is_string(given)) {
        return fault_set(why, 422, "invalid", "/opm", "Give the text of an OPM, as one string.");
    }
    if (json_string_length(given) > LONGEST_MESSAGE) {
        return fault_set(why, 422, "too_large", "/opm",
                         "The OPM is over %d bytes long. Give one message, with fewer comments.",
                         LONGEST_MESSAGE);
    }
    for (size_t i = 0; i < sizeof rivals / sizeof *rivals; i++) {
        if (own_field(job, rivals[i] + 1)) {
            return fault_set(why, 422, "invalid", rivals[i],
                             "The OPM gives the epoch, the frame and the state. Remove either "
                             "\"%s\" or \"opm\".",
                             rivals[i] + 1);
        }
    }
    return true;
}

bool opm_expand(json_t *job, fault *why)
{
    const json_t *given = own_field(job, "opm");
    bool ok = !given || check_job(job, given, why);
    if (ok && given) {
        opm_message *message = calloc(1, sizeof *message);
        if (!message) {
            return fault_out_of_memory(why);
        }
        message->why = why;
        ok = read_message(message, given) && expand(job, message);
        free(message);
    }
    json_object_del(job, "opm");
    return ok;
}

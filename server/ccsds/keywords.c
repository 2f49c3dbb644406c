#include "ccsds/keywords.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* In the order of opm_key. Text has no unit, and a pure number has an empty one. */
static const struct {
    const char *name, *unit;
} keywords[] = {
    {"CCSDS_OPM_VERS", ""},
    {"OBJECT_NAME", NULL},
    {"OBJECT_ID", NULL},
    {"CENTER_NAME", NULL},
    {"REF_FRAME", NULL},
    {"REF_FRAME_EPOCH", NULL},
    {"TIME_SYSTEM", NULL},
    {"EPOCH", NULL},
    {"X", "km"},
    {"Y", "km"},
    {"Z", "km"},
    {"X_DOT", "km/s"},
    {"Y_DOT", "km/s"},
    {"Z_DOT", "km/s"},
    {"MASS", "kg"},
    {"SOLAR_RAD_AREA", "m**2"},
    {"SOLAR_RAD_COEFF", ""},
    {"DRAG_AREA", "m**2"},
    {"DRAG_COEFF", ""},
    {"SEMI_MAJOR_AXIS", "km"},
    {"ECCENTRICITY", ""},
    {"INCLINATION", "deg"},
    {"RA_OF_ASC_NODE", "deg"},
    {"ARG_OF_PERICENTER", "deg"},
    {"TRUE_ANOMALY", "deg"},
    {"MEAN_ANOMALY", "deg"},
    {"GM", "km**3/s**2"},
    {"COV_REF_FRAME", NULL},
    {"CX_X", "km**2"},
    {"CY_X", "km**2"},
    {"CY_Y", "km**2"},
    {"CZ_X", "km**2"},
    {"CZ_Y", "km**2"},
    {"CZ_Z", "km**2"},
    {"CX_DOT_X", "km**2/s"},
    {"CX_DOT_Y", "km**2/s"},
    {"CX_DOT_Z", "km**2/s"},
    {"CX_DOT_X_DOT", "km**2/s**2"},
    {"CY_DOT_X", "km**2/s"},
    {"CY_DOT_Y", "km**2/s"},
    {"CY_DOT_Z", "km**2/s"},
    {"CY_DOT_X_DOT", "km**2/s**2"},
    {"CY_DOT_Y_DOT", "km**2/s**2"},
    {"CZ_DOT_X", "km**2/s"},
    {"CZ_DOT_Y", "km**2/s"},
    {"CZ_DOT_Z", "km**2/s"},
    {"CZ_DOT_X_DOT", "km**2/s**2"},
    {"CZ_DOT_Y_DOT", "km**2/s**2"},
    {"CZ_DOT_Z_DOT", "km**2/s**2"},
    {"MAN_EPOCH_IGNITION", NULL},
    {"MAN_DURATION", "s"},
    {"MAN_DELTA_MASS", "kg"},
    {"MAN_REF_FRAME", NULL},
    {"MAN_DV_1", "km/s"},
    {"MAN_DV_2", "km/s"},
    {"MAN_DV_3", "km/s"},
};
_Static_assert(sizeof keywords / sizeof *keywords == OPM_KEY_COUNT, "one keyword for each key");

const char *opm_keyword(size_t key)
{
    return keywords[key].name;
}

bool opm_refuse(const opm_keywords *message, int line, const char *format, ...)
{
    char cause[sizeof message->why->detail];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    /* The cause quotes the message, and may be shown on a terminal. */
    for (char *at = cause; *at; at++) {
        if (iscntrl((unsigned char)*at)) {
            *at = ' ';
        }
    }
    return fault_set(message->why, 422, "invalid", "/opm", "OPM line %d: %s", line, cause);
}

char *opm_trim(char *text)
{
    size_t size = strlen(text);
    while (size > 0 && isspace((unsigned char)text[size - 1])) {
        text[--size] = '\0';
    }
    return text + strspn(text, " \t\n\v\f\r");
}

static bool says_nothing_of_the_orbit(const char *keyword)
{
    static const char *const names[] = {"COMMENT", "CLASSIFICATION", "CREATION_DATE", "ORIGINATOR",
                                        "MESSAGE_ID"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        if (strcasecmp(keyword, names[i]) == 0) {
            return true;
        }
    }
    return strncasecmp(keyword, "USER_DEFINED", strlen("USER_DEFINED")) == 0;
}

static const char *past_power_signs(const char *unit)
{
    /* A lone star would be a product. */
    while (*unit == ' ' || *unit == '^' || strncmp(unit, "**", 2) == 0) {
        unit += *unit == '*' ? 2 : 1;
    }
    return unit;
}

/* Tools write m**2, m^2 and m2, in either case. */
static bool is_unit(const char *stated, const char *standard)
{
    if (!*standard && (strcasecmp(stated, "n/a") == 0 || strcmp(stated, "1") == 0)) {
        return true;
    }
    for (;; stated++, standard++) {
        stated = past_power_signs(stated);
        standard = past_power_signs(standard);
        if (!*standard || tolower((unsigned char)*stated) != *standard) {
            return !*standard && !*stated;
        }
    }
}

static bool check_unit(const opm_keywords *message, int line, size_t key, const char *stated)
{
    const char *standard = keywords[key].unit;
    if (!stated || !*stated || is_unit(stated, standard)) {
        return true;
    }
    if (!*standard) {
        return opm_refuse(message, line,
                          "%s is a pure number, but has the unit [%.40s]. Remove it.",
                          opm_keyword(key), stated);
    }
    return opm_refuse(message, line,
                      "%s is given in [%.40s], but an OPM has it in [%s]. Convert the value.",
                      opm_keyword(key), stated, standard);
}

static bool read_number(const opm_keywords *message, size_t key, char *text, opm_value *value)
{
    char *bracket = strchr(text, '[');
    char *last = text + strlen(text) - 1;
    if (bracket && *last == ']') {
        *bracket = *last = '\0';
        if (!check_unit(message, value->line, key, opm_trim(bracket + 1))) {
            return false;
        }
    }
    text = opm_trim(text);
    const bool is_decimal = *text && !text[strspn(text, "0123456789+-.eEdD")];
    char *fortran_exponent = strpbrk(text, "dD");
    if (fortran_exponent) {
        *fortran_exponent = 'e';
    }
    char *end = NULL;
    value->number = strtod(text, &end);
    return (is_decimal && !*end && isfinite(value->number)) ||
           opm_refuse(message, value->line,
                      "%s needs a number such as -1.5e3, with any unit in square brackets, not "
                      "\"%.60s\".",
                      opm_keyword(key), value->text);
}

/* NULL comes with the refusal filled. */
static opm_value *find_place(opm_keywords *message, int line, size_t key)
{
    if (key < OPM_IGNITION) {
        return &message->values[key];
    }
    if (key == OPM_IGNITION && message->manoeuvre_count == MESSAGE_MOST_MANOEUVRES) {
        opm_refuse(message, line, "There are over %d manoeuvres. Keep those within the span.",
                   MESSAGE_MOST_MANOEUVRES);
        return NULL;
    }
    message->manoeuvre_count += key == OPM_IGNITION;
    if (message->manoeuvre_count == 0) {
        opm_refuse(message, line, "%s is in no manoeuvre. Start each with MAN_EPOCH_IGNITION.",
                   opm_keyword(key));
        return NULL;
    }
    return &message->manoeuvres[message->manoeuvre_count - 1][key - OPM_IGNITION];
}

static bool refuse_keyword(const opm_keywords *message, int line, const char *keyword)
{
    if (strncasecmp(keyword, "CCSDS_", strlen("CCSDS_")) == 0) {
        return opm_refuse(message, line,
                          "%.40s starts another kind of message. Give an OPM, which starts with "
                          "CCSDS_OPM_VERS.",
                          keyword);
    }
    return opm_refuse(message, line,
                      "\"%.60s\" is not a keyword of an OPM. Correct it, remove it, or start it "
                      "with USER_DEFINED_.",
                      keyword);
}

bool opm_take(opm_keywords *message, int line, const char *keyword, char *value, const char *unit)
{
    size_t key = 0;
    while (key < OPM_KEY_COUNT && strcasecmp(keyword, opm_keyword(key)) != 0) {
        key++;
    }
    if (key == OPM_KEY_COUNT) {
        return says_nothing_of_the_orbit(keyword) || refuse_keyword(message, line, keyword);
    }
    value = opm_trim(value);
    const size_t size = strlen(value);
    if (size == 0) {
        /* Tools leave optional keywords blank. The others are missed later. */
        return true;
    }
    opm_value *place = find_place(message, line, key);
    if (!place) {
        return false;
    }
    if (place->line > 0) {
        return opm_refuse(message, line, "%s was given on line %d already. Give it once%s.",
                          opm_keyword(key), place->line,
                          key < OPM_IGNITION ? ", in one message"
                                             : " after each MAN_EPOCH_IGNITION");
    }
    if (size > MESSAGE_LONGEST_VALUE) {
        return opm_refuse(message, line, "The value of %s is over %d bytes long. Shorten it.",
                          opm_keyword(key), MESSAGE_LONGEST_VALUE);
    }
    place->line = line;
    memcpy(place->text, value, size + 1);
    return !keywords[key].unit ||
           (check_unit(message, line, key, unit) && read_number(message, key, value, place));
}

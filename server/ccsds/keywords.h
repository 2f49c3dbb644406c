/* What an OPM says, gathered keyword by keyword from either syntax. */
#pragma once

#include "base/fault.h"
#include "ccsds/message.h"

enum { OPM_COVARIANCE_SIZE = 21 };

typedef enum {
    OPM_VERSION,
    OPM_OBJECT_NAME,
    OPM_OBJECT_ID,
    OPM_CENTRE,
    OPM_FRAME,
    OPM_FRAME_EPOCH,
    OPM_TIME_SYSTEM,
    OPM_EPOCH,
    OPM_STATE,                /* six */
    OPM_MASS = OPM_STATE + 6, /* then the area and coefficient for radiation, and for drag */
    OPM_ELEMENTS = OPM_MASS + 5,
    OPM_COVARIANCE_FRAME = OPM_ELEMENTS + 8,
    OPM_COVARIANCE, /* the lower triangle by rows */
    /* The rest come once for each manoeuvre. */
    OPM_IGNITION = OPM_COVARIANCE + OPM_COVARIANCE_SIZE,
    OPM_DURATION,
    OPM_DELTA_MASS,
    OPM_BURN_FRAME,
    OPM_DELTA_V, /* three */
    OPM_KEY_COUNT = OPM_DELTA_V + 3,
} opm_key;

typedef struct {
    int line; /* from 1; 0 if the keyword is absent */
    double number;
    char text[MESSAGE_LONGEST_VALUE + 1];
} opm_value;

/* Zero-initialise, and set `why`. Too large for the stack. */
typedef struct {
    opm_value values[OPM_IGNITION];
    opm_value manoeuvres[MESSAGE_MOST_MANOEUVRES][OPM_KEY_COUNT - OPM_IGNITION];
    size_t manoeuvre_count;
    fault *why;
} opm_keywords;

const char *opm_keyword(size_t key);

/* Refuses the message as `invalid` at /opm. Always returns false. */
bool opm_refuse(const opm_keywords *message, int line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Cuts the white space off both ends, in place. */
char *opm_trim(char *text);

/* Checks and keeps one value, which it may alter. A number's unit is in brackets after it, or in
 * `unit`, which may be NULL. */
bool opm_take(opm_keywords *message, int line, const char *keyword, char *value, const char *unit);

/* Each takes UTF-8 with LF line ends, and the first alters it. */
bool opm_read_kvn(opm_keywords *message, char *text);
bool opm_read_xml(opm_keywords *message, const char *text);

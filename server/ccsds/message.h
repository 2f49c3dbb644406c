/* What a message says of an orbit, whatever its kind and syntax. Units are those of tb_orbit. */
#pragma once

#include <tensorbit/orbit.h>

enum {
    MESSAGE_LONGEST_VALUE = 254, /* bytes: the standard's limit on a whole line */
    MESSAGE_MOST_PARAMETERS = 5,
    MESSAGE_MOST_MANOEUVRES = 100,
};

/* Zero-initialise. */
typedef struct {
    char object_name[MESSAGE_LONGEST_VALUE + 1], object_id[MESSAGE_LONGEST_VALUE + 1]; /* or "" */
    tb_body body;
    tb_epoch epoch;
    tb_time_scale scale;
    tb_frame frame;
    double state[6];
    tb_parameter parameters[MESSAGE_MOST_PARAMETERS]; /* with static names */
    size_t parameter_count;
    tb_frame covariance_frame; /* TB_JOB_FRAME if there is no covariance */
    double covariance[6 * 6];
    tb_manoeuvre manoeuvres[MESSAGE_MOST_MANOEUVRES];
    size_t manoeuvre_count;
} orbit_message;

/* Its covariance as a normal source on the six `names`. It borrows both. */
static inline tb_source message_source(const orbit_message *message, const char *const *names)
{
    const tb_law normal = {
        .family = TB_MULTIVARIATE_NORMAL, .values = message->covariance, .value_count = 36};
    return (tb_source){.law = normal, .on = names, .on_count = 6, .scale = 1};
}

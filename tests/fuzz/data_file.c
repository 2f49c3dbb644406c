/* Every input is tried as a gravity, an orientation and a leap-second file, and as a date. */
#include "fuzz.h"

#include "astro/frames/earth_frames.h"

#include <tensorbit/gravity.h>

#include <math.h>
#include <string.h>

static bool accepted(tb_status status, const tb_error *error)
{
    require(status == TB_OK || (status == TB_INVALID && error->detail[0]),
            "a refusal has a reason");
    return status == TB_OK;
}

static void try_gravity(const char *text, size_t size)
{
    tb_gravity_field *field = NULL;
    tb_error error = {0};
    if (accepted(tb_gravity_field_parse(&field, text, size, &error), &error)) {
        require(field->mu > 0 && field->radius > 0, "a field has a size");
        for (size_t i = 0; i < (size_t)(field->degree + 1) * (field->degree + 2) / 2; i++) {
            const tb_harmonic *term = &field->harmonics[i];
            require(isfinite(term->c) && isfinite(term->s) && isfinite(term->c_sigma) &&
                        isfinite(term->s_sigma),
                    "terms are finite");
        }
    }
    tb_gravity_field_free(field);
}

static void try_orientation(const char *text, size_t size)
{
    tb_orientation *table = NULL;
    tb_error error = {0};
    if (accepted(tb_orientation_parse(&table, text, size, &error), &error)) {
        const tb_orbit orbit = {.epoch = {2453101.5, 0}, .orientation = table};
        for (int days = -3; days <= 3; days++) {
            require(fabs(tb_earth_state_at(&orbit, 86400.0 * days).ut1_less_tai) < 50,
                    "UT1 is near TAI");
        }
    }
    tb_orientation_free(table);
}

static void try_date(const char *text, const tb_leap_seconds *leaps)
{
    tb_epoch epoch = {0};
    tb_epoch back = {0};
    tb_time_scale scale = TB_UTC;
    tb_error error = {0};
    char shown[TB_EPOCH_TEXT_SIZE];
    if (accepted(tb_epoch_parse(&epoch, &scale, text, leaps, &error), &error) &&
        tb_epoch_format(shown, epoch, scale, leaps)) {
        require(tb_epoch_parse(&back, &scale, shown, leaps, &error) == TB_OK,
                "a written date reads");
        require(fabs(tb_epoch_since(back, epoch)) < 1e-6, "it is the same instant");
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *text = (const char *)data;
    try_gravity(text, size);
    try_orientation(text, size);
    tb_leap_seconds *leaps = NULL;
    tb_error error = {0};
    if (accepted(tb_leap_seconds_parse(&leaps, text, size, &error), &error)) {
        try_date("2016-12-31T23:59:60.5", leaps);
    }
    tb_leap_seconds_free(leaps);
    char *date = strndup(text, size);
    require(date != NULL, "there is memory");
    try_date(date, NULL);
    free(date);
    return 0;
}

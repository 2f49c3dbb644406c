/* A result with what describes its job, and the formats that it is written in. */
#pragma once

#include "base/fault.h"
#include "result/tensor.h"

#include <tensorbit/orbit.h>
#include <tensorbit/propagate.h>

/* Without its time scale. Empty if the instant is beyond the calendar. */
typedef char report_date[TB_EPOCH_TEXT_SIZE];

typedef struct {
    const char *centre; /* NULL if the job is no orbit */
    tb_frame frame;
    const char *object_name, *object_id; /* or NULL */
    const char *time_scale;              /* NULL if the job has no dates */
    report_date epoch;
    report_date *dates; /* [point] */
} report_orbit;

typedef struct {
    tb_result result; /* borrows what it points to */
    tensor_layout layout;
    bool at_event;
    const double *quantile_levels;
    report_orbit orbit;
    struct report_chunk *memory; /* of one that report_read made */
} report;

/* Reads the JSON of a result of any release, as far as CSV and an OEM need it, or `with_maps` as
 * far as evaluation does. The text may be freed afterwards. Free `out` either way. */
bool report_read(report *out, const buffer *json, bool with_maps, fault *failure);
void report_free(report *stored);

/* What is known of a report before its run. */
typedef struct {
    const tb_problem *problem;
    tb_plan_size size;
    tensor_layout layout;
    bool has_orbit;
} report_shape;

/* An upper estimate of the bytes of its JSON. */
double report_json_bytes(const report_shape *shape);

typedef struct {
    const char *name, *content_type;
    enum { FORMAT_JSON, FORMAT_CSV, FORMAT_TABLE, FORMAT_OEM } kind;
    bool is_xml, is_nominal; /* of an OEM, whose states are otherwise the mean */
} report_format;

/* The names of the OEM formats, as text for a message and as items of an array. */
#define OEM_FORMATS_TEXT "oem, oem-xml, oem-nominal or oem-nominal-xml"
#define OEM_FORMATS "oem", "oem-xml", "oem-nominal", "oem-nominal-xml"

/* "json", "csv", "table" or one of those. NULL for any other name. */
const report_format *report_find_format(const char *name);
/* Appends whole lines, but for JSON. An OEM refuses a result that is not dated Cartesian states. */
bool report_write(buffer *out, const report *content, const report_format *format, fault *refusal);

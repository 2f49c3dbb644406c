/* A result's JSON in other forms. Each writer appends whole lines, and sets out->failed if it
 * cannot finish. */
#ifndef SERVER_FORMAT_FORMAT_H
#define SERVER_FORMAT_FORMAT_H

#include "base/fault.h"
#include "format/slice.h"

/* One row for each point, with exact numbers. */
void format_csv(buffer *out, slice result);
/* Rounded and aligned, for people. */
void format_table(buffer *out, slice result);

typedef struct {
    bool is_xml;
    bool is_nominal; /* the states; otherwise they are the mean */
} oem_style;

/* A CCSDS ephemeris with covariances. Refuses a result that is not dated Cartesian states. */
bool format_oem(buffer *out, slice result, oem_style style, fault *refusal);

/* The names of those, as text for a message and as items of an array. */
#define OEM_FORMATS_TEXT "oem, oem-xml, oem-nominal or oem-nominal-xml"
#define OEM_FORMATS "oem", "oem-xml", "oem-nominal", "oem-nominal-xml"

/* Whether job_format_result takes this name. */
bool format_is_known(const char *name);

#endif

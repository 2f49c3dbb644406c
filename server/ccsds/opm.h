/* CCSDS Orbit Parameter Messages (502.0-B), versions 2 and 3, in KVN or XML. */
#pragma once

#include "base/fault.h"
#include "ccsds/message.h"

/* Whether the bytes start like a CCSDS message rather than JSON, in any encoding that text_decode
 * reads. Other kinds of message count, so that opm_read can say what they are. */
bool opm_recognise(const char *text, size_t size);

/* Fills `out` from `size` bytes of text. `leaps` may be NULL. Faults are placed at /opm. */
bool opm_read(orbit_message *out, const char *text, size_t size, const tb_leap_seconds *leaps,
              fault *why);

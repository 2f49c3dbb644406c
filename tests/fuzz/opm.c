/* Orbit Parameter Messages, from bytes to an orbit. */
#include "fuzz.h"

#include "ccsds/opm.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *bytes = (const char *)data;
    require(!opm_recognise(bytes, size) || bytes[0] != '{', "a JSON job is no message");
    orbit_message message = {0};
    fault why;
    if (opm_read(&message, bytes, size, NULL, &why)) {
        require(message.frame != TB_JOB_FRAME, "the state has a frame");
    } else {
        require(why.status == 422 && strcmp(why.pointer, "/opm") == 0, "the message is blamed");
        require(strncmp(why.detail, "OPM line ", 9) == 0 && why.detail[9] >= '1',
                "a fault names its line");
    }
    return 0;
}

/* Orbit Parameter Messages, from bytes to a job's fields. */
#include "fuzz.h"

#include "base/text.h"
#include "ccsds/opm.h"

#include <string.h>

static void expand(const buffer *text)
{
    json_t *job = json_pack("{ss%}", "opm", text->data, text->size);
    require(job != NULL, "decoded text is a JSON string");
    fault why;
    if (opm_expand(job, &why)) {
        require(!json_object_get(job, "opm"), "the message is replaced");
        require(json_array_size(json_object_get(job, "state")) == 6, "there is a state");
    } else {
        require(why.status == 422 && strcmp(why.pointer, "/opm") == 0, "the message is blamed");
        require(strncmp(why.detail, "OPM line ", 9) == 0 && why.detail[9] >= '1',
                "a fault names its line");
    }
    json_decref(job);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *bytes = (const char *)data;
    require(!opm_recognise(bytes, size) || bytes[0] != '{', "a JSON job is no message");
    buffer text = {0};
    fault why;
    if (text_decode(bytes, size, &text, &why)) {
        expand(&text);
    }
    buffer_free(&text);
    return 0;
}

#include "base/id.h"

#include "base/clock.h"

#include <string.h>
#include <uv.h>

enum { ID_BYTES = 16, TIME_BYTES = 6 };

bool id_create(identifier *id)
{
    unsigned char bytes[ID_BYTES];
    if (uv_random(NULL, NULL, bytes, sizeof bytes, 0, NULL) != 0) {
        return false;
    }
    const uint64_t now = (uint64_t)clock_now();
    for (int i = 0; i < TIME_BYTES; i++) {
        bytes[i] = (unsigned char)(now >> 8 * (TIME_BYTES - 1 - i));
    }
    bytes[6] = (bytes[6] & 0x0f) | 0x70; /* version */
    bytes[8] = (bytes[8] & 0x3f) | 0x80; /* variant */

    static const char digits[] = "0123456789abcdef";
    char *next = id->text;
    for (int i = 0; i < ID_BYTES; i++) {
        if (i == 4 || i == 6 || i == 8 || i == 10) {
            *next++ = '-';
        }
        *next++ = digits[bytes[i] >> 4];
        *next++ = digits[bytes[i] & 0x0f];
    }
    *next = '\0';
    return true;
}

bool id_read(identifier *id, const char *text)
{
    if (!text || strlen(text) != sizeof id->text - 1) {
        return false;
    }
    memcpy(id->text, text, sizeof id->text);
    return true;
}

bool id_equal(const identifier *a, const identifier *b)
{
    return memcmp(a->text, b->text, sizeof a->text) == 0;
}

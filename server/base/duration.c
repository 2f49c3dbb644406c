#include "base/duration.h"

#include <stdlib.h>
#include <string.h>

bool duration_read(double *seconds, const char *text)
{
    static const struct {
        const char *name;
        double seconds;
    } units[] = {{"", 1},     {"ms", 1e-3}, {"s", 1},    {"m", 60},
                 {"min", 60}, {"h", 3600},  {"d", 86400}};
    char *unit = NULL;
    const double count = strtod(text, &unit);
    const bool plain = unit > text && unit == text + strspn(text, "0123456789.");
    for (size_t i = 0; plain && i < sizeof units / sizeof *units; i++) {
        if (strcmp(unit, units[i].name) == 0 && count * units[i].seconds <= DURATION_LONGEST) {
            *seconds = count * units[i].seconds;
            return true;
        }
    }
    return false;
}

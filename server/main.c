#include "base/heap.h"
#include "cli/options.h"

int main(int count, char **arguments)
{
    heap_tune();
    options given;
    fault problem;
    if (!options_read(&given, count - 1, arguments + 1, &problem)) {
        return command_fail(EXIT_INVALID, &problem);
    }
    return given.perform(&given);
}

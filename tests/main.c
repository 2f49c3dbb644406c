/* The main function of every unit test program. An argument such as '*event*' picks tests by name.
 */
#include "core/check.h"

#include <stdlib.h>

enum { MOST_TESTS = 64 };

static struct CMUnitTest tests[MOST_TESTS]; /* cmocka skips the empty ones */
static size_t count;

void add_test(struct CMUnitTest test)
{
    if (count == MOST_TESTS) {
        abort();
    }
    tests[count++] = test;
}

int main(int argc, char **argv)
{
    cmocka_set_test_filter(argc > 1 ? argv[1] : NULL);
    return count == 0 || cmocka_run_group_tests(tests, NULL, NULL) != 0;
}

#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

const char *tb_status_code(tb_status status)
{
#define CODE(name, code) code,
    static const char *const codes[] = {TB_STATUSES(CODE)};
#undef CODE
    return (size_t)status < sizeof codes / sizeof *codes ? codes[status] : "unknown";
}

/* A text cut to fit may end inside a character, which would no longer be UTF-8. */
static void drop_last_character(char *text)
{
    size_t end = strlen(text);
    while (end > 0 && ((unsigned char)text[end - 1] & 0xC0U) == 0x80U) {
        end--;
    }
    text[end > 0 ? end - 1 : 0] = '\0';
}

static void format_text(char *text, size_t size, const char *format, va_list arguments)
{
    if (vsnprintf(text, size, format, arguments) >= (int)size) {
        drop_last_character(text);
    }
}

void tb_error_set(tb_error *error, tb_status status, const char *format, ...)
{
    error->status = status;
    error->place[0] = '\0';
    va_list arguments;
    va_start(arguments, format);
    format_text(error->detail, sizeof error->detail, format, arguments);
    va_end(arguments);
}

void tb_error_prefix_place(tb_error *error, const char *format, ...)
{
    char place[sizeof error->place];
    va_list arguments;
    va_start(arguments, format);
    format_text(place, sizeof place, format, arguments);
    va_end(arguments);

    const size_t used = strlen(place);
    const size_t rest = strlen(error->place);
    if (used + rest < sizeof place) {
        memcpy(place + used, error->place, rest + 1);
    }
    memcpy(error->place, place, strlen(place) + 1);
}

/* The syntax of KEYWORD = VALUE lines. */
#include "ccsds/keywords.h"

#include <string.h>
#include <strings.h>

static bool starts_with_word(const char *text, const char *word)
{
    const size_t size = strlen(word);
    return strncasecmp(text, word, size) == 0 && (!text[size] || strchr(" \t=:", text[size]));
}

static bool read_line(opm_keywords *message, int line, char *text)
{
    /* The standard has no META_ lines in an OPM, but tools write them. */
    if (!*text || starts_with_word(text, "COMMENT") || strcasecmp(text, "META_START") == 0 ||
        strcasecmp(text, "META_STOP") == 0) {
        return true;
    }
    char *sign = strchr(text, '=');
    if (!sign) {
        return opm_refuse(message, line,
                          "\"%.60s\" has no equals sign. Write KEYWORD = VALUE, or start the line "
                          "with COMMENT.",
                          text);
    }
    *sign = '\0';
    return opm_take(message, line, opm_trim(text), sign + 1, NULL);
}

/* Text copied from a page or a mail often has no-break spaces. */
static void flatten_spaces(char *text)
{
    char *out = text;
    for (const char *at = text; *at; at++) {
        if (strncmp(at, "\xC2\xA0", 2) == 0) {
            *out++ = ' ';
            at++;
        } else {
            *out++ = *at;
        }
    }
    *out = '\0';
}

bool opm_read_kvn(opm_keywords *message, char *text)
{
    flatten_spaces(text);
    for (int line = 1; text; line++) {
        char *next = strchr(text, '\n');
        if (next) {
            *next++ = '\0';
        }
        if (!read_line(message, line, opm_trim(text))) {
            return false;
        }
        text = next;
    }
    return true;
}

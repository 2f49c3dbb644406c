#include "base/text.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { BYTE_ORDER_MARK = 0xFEFF, END_OF_FILE_MARK = 0x1A, NO_CHARACTER = 0x110000 };

typedef struct {
    const unsigned char *at, *end;
    size_t width; /* bytes in a code unit */
    bool big_endian;
} decoder;

size_t text_characters(const char *text, size_t size)
{
    size_t characters = 0;
    for (size_t i = 0; i < size; i++) {
        characters += ((unsigned char)text[i] & 0xC0U) != 0x80U;
    }
    return characters;
}

bool text_refuse(fault *refusal, const char *subject, const char *text, size_t offset,
                 const char *format, ...)
{
    char cause[sizeof refusal->detail];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    int line = 1;
    size_t line_start = 0;
    for (size_t i = 0; i < offset; i++) {
        if (text[i] == '\n') {
            line++;
            line_start = i + 1;
        }
    }
    const int column = (int)text_characters(text + line_start, offset - line_start) + 1;
    fault_set(refusal, 400, "malformed", "", "The %s is malformed at line %d, column %d: %s",
              subject, line, column, cause);
    refusal->line = line;
    refusal->column = column;
    return false;
}

static uint32_t unit_at(const decoder *in, const unsigned char *at)
{
    uint32_t unit = 0;
    for (size_t i = 0; i < in->width; i++) {
        unit = unit << 8U | at[in->big_endian ? i : in->width - 1 - i];
    }
    return unit;
}

/* Without a mark, the zeros of a first character in ASCII tell the encoding (RFC 4627). */
static decoder detect(const unsigned char *bytes, size_t size)
{
    for (size_t width = 4; width >= 2; width /= 2) {
        for (int order = 0; order < 2 && size >= width; order++) {
            const decoder guess = {bytes, bytes + size, width, order == 1};
            const uint32_t first = unit_at(&guess, bytes);
            if (first == BYTE_ORDER_MARK || (first > 0 && first < 0x80)) {
                return guess;
            }
        }
    }
    return (decoder){bytes, bytes + size, 1, false};
}

static void drop_padding(decoder *in)
{
    while (in->end > in->at) {
        const size_t partial = (size_t)(in->end - in->at) % in->width;
        const uint32_t last = partial ? in->end[-1] : unit_at(in, in->end - in->width);
        if (last != 0 && last != END_OF_FILE_MARK) {
            return;
        }
        in->end -= partial ? 1 : in->width;
    }
}

static uint32_t next_unit(decoder *in)
{
    if ((size_t)(in->end - in->at) < in->width) {
        return NO_CHARACTER;
    }
    in->at += in->width;
    return unit_at(in, in->at - in->width);
}

static uint32_t finish_utf8(decoder *in, uint32_t lead)
{
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
    if (lead < 0xC0 || lead > 0xF4) {
        return NO_CHARACTER;
    }
    const unsigned following = 1U + (lead >= 0xE0) + (lead >= 0xF0);
    uint32_t code = lead & (0x3FU >> following);
    for (unsigned i = 0; i < following; i++) {
        const uint32_t unit = next_unit(in);
        if ((unit & 0xC0U) != 0x80U) {
            return NO_CHARACTER;
        }
        code = code << 6U | (unit & 0x3FU);
    }
    return code >= least[following] ? code : NO_CHARACTER;
}

static uint32_t next_character(decoder *in)
{
    uint32_t code = next_unit(in);
    if (in->width == 1 && code >= 0x80) {
        code = finish_utf8(in, code);
    } else if (in->width == 2 && code >= 0xD800 && code < 0xDC00) {
        const uint32_t low = next_unit(in) - 0xDC00;
        code = low < 0x400 ? 0x10000 + ((code - 0xD800) << 10U) + low : NO_CHARACTER;
    }
    return code >= NO_CHARACTER || (code >= 0xD800 && code < 0xE000) ? NO_CHARACTER : code;
}

/* The buffer has room. */
static void put_utf8(buffer *out, uint32_t code)
{
    static const unsigned char leads[] = {0, 0xC0, 0xE0, 0xF0};
    unsigned following = 0U + (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    out->data[out->size++] = (char)(leads[following] | code >> (6 * following));
    while (following-- > 0) {
        out->data[out->size++] = (char)(0x80U | (code >> (6 * following) & 0x3FU));
    }
}

static bool refuse_character(const decoder *in, unsigned char byte, uint32_t code,
                             const buffer *read, fault *refusal)
{
    if (code == 0) {
        return text_refuse(refusal, "text", read->data, read->size,
                           "it holds a NUL character. Send plain text, saved as UTF-8.");
    }
    if (in->width > 1) {
        return text_refuse(refusal, "text", read->data, read->size,
                           "it starts as UTF-%zu, but is cut or broken here. Save it as UTF-8.",
                           8 * in->width);
    }
    return text_refuse(refusal, "text", read->data, read->size,
                       "the byte 0x%02X is not UTF-8. It may be from a legacy code page, such as "
                       "Windows-1252. Save the text as UTF-8.",
                       byte);
}

bool text_decode(const char *bytes, size_t size, buffer *out, fault *refusal)
{
    decoder in = detect((const unsigned char *)(size > 0 ? bytes : ""), size);
    drop_padding(&in);
    /* Two bytes of UTF-16 can become three. */
    if (!buffer_reserve(out, in.width == 2 ? size + size / 2 : size)) {
        return fault_out_of_memory(refusal);
    }
    bool good = true;
    for (uint32_t previous = 0; good && in.at < in.end;) {
        const unsigned char byte = *in.at;
        const uint32_t code = next_character(&in);
        const bool is_dropped =
            (code == BYTE_ORDER_MARK && out->size == 0) || (code == '\n' && previous == '\r');
        if (code == 0 || code == NO_CHARACTER) {
            good = refuse_character(&in, byte, code, out, refusal);
        } else if (!is_dropped) {
            put_utf8(out, code == '\r' ? '\n' : code);
        }
        previous = code;
    }
    out->data[out->size] = '\0';
    return good;
}

#include "base/buffer.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SMALLEST_CAPACITY = 256 };

bool buffer_reserve(buffer *out, size_t extra)
{
    if (out->failed || extra >= SIZE_MAX / 2 - out->size) {
        out->failed = true;
        return false;
    }
    const size_t needed = out->size + extra + 1;
    if (needed <= out->capacity) {
        return true;
    }
    const size_t doubled = out->capacity ? 2 * out->capacity : SMALLEST_CAPACITY;
    const size_t capacity = needed > doubled ? needed : doubled;
    char *data = realloc(out->data, capacity);
    if (!data) {
        out->failed = true;
        return false;
    }
    data[out->size] = '\0';
    out->data = data;
    out->capacity = capacity;
    return true;
}

void buffer_append(buffer *out, const void *bytes, size_t size)
{
    if (buffer_reserve(out, size) && size > 0) {
        memcpy(out->data + out->size, bytes, size);
        out->size += size;
        out->data[out->size] = '\0';
    }
}

void buffer_repeat(buffer *out, size_t offset, size_t size)
{
    /* Growing may move the bytes, so it comes first. */
    if (buffer_reserve(out, size)) {
        buffer_append(out, out->data + offset, size);
    }
}

void buffer_append_text(buffer *out, const char *text)
{
    buffer_append(out, text, strlen(text));
}

void buffer_printf(buffer *out, const char *format, ...)
{
    char brief[SMALLEST_CAPACITY]; /* most texts fit, and so are formatted only once */
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(brief, sizeof brief, format, arguments);
    va_end(arguments);
    if (length >= 0 && (size_t)length < sizeof brief) {
        buffer_append(out, brief, (size_t)length);
        return;
    }
    if (length < 0 || !buffer_reserve(out, (size_t)length)) {
        out->failed = true;
        return;
    }
    va_start(arguments, format);
    vsnprintf(out->data + out->size, (size_t)length + 1, format, arguments);
    va_end(arguments);
    out->size += (size_t)length;
}

size_t utf8_length(const unsigned char *text)
{
    const unsigned lead = text[0];
    if (lead < 0x80) {
        return 1;
    }
    const unsigned low = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
    const unsigned high = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
    if (lead < 0xC2 || lead > 0xF4 || text[1] < low || text[1] > high) {
        return 0;
    }
    const size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
    for (size_t i = 2; i < length; i++) {
        if ((text[i] & 0xC0U) != 0x80U) {
            return 0;
        }
    }
    return length;
}

static void append_escape(buffer *out, unsigned char byte)
{
    if (byte >= 0x80) {
        buffer_append_text(out, "\xEF\xBF\xBD");
    } else if (byte == '"' || byte == '\\') {
        buffer_printf(out, "\\%c", byte);
    } else if (byte == '\n') {
        buffer_append_text(out, "\\n");
    } else {
        buffer_printf(out, "\\u%04x", byte);
    }
}

void buffer_append_json_string(buffer *out, const char *text)
{
    const unsigned char *plain = (const unsigned char *)text;
    const unsigned char *at = plain;
    buffer_append(out, "\"", 1);
    while (*at) {
        const size_t length = utf8_length(at);
        if (length > 0 && *at >= ' ' && *at != '"' && *at != '\\' && *at != 0x7F) {
            at += length;
        } else {
            buffer_append(out, plain, (size_t)(at - plain));
            append_escape(out, *at);
            plain = ++at;
        }
    }
    buffer_append(out, plain, (size_t)(at - plain));
    buffer_append(out, "\"", 1);
}

void buffer_free(buffer *out)
{
    free(out->data);
    *out = (buffer){0};
}

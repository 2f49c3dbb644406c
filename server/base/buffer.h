/* A growing run of bytes. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Zero-initialise. Once an allocation fails, `failed` stays set and appends do nothing, so one
 * check at the end is enough. `data`, from malloc, is NULL or ends in a NUL beyond `size`. */
typedef struct {
    char *data;
    size_t size, capacity;
    bool failed;
} buffer;

/* Makes room for `extra` more bytes and the NUL. False if that fails. */
bool buffer_reserve(buffer *out, size_t extra);
void buffer_append(buffer *out, const void *bytes, size_t size);
/* Appends a copy of `size` bytes that the buffer already holds at `offset`. */
void buffer_repeat(buffer *out, size_t offset, size_t size);
void buffer_append_text(buffer *out, const char *text);
void buffer_printf(buffer *out, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Appends `text` as a quoted JSON string. Bytes that are not UTF-8 become U+FFFD. */
void buffer_append_json_string(buffer *out, const char *text);
void buffer_free(buffer *out);

/* The length of the UTF-8 character at `text`, or 0 if it is ill-formed (RFC 3629, section 4). */
size_t utf8_length(const unsigned char *text);

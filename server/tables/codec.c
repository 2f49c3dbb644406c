#include "tables/codec.h"

#include <string.h>
#include <zlib.h>

enum { WORD = 8, MOST_VARIABLES = 255 };

static size_t factor_count(size_t variables, unsigned degree)
{
    return variables ? 0 : ((size_t)degree + 1) * (degree / 2 + 1);
}

static void put_word(buffer *out, uint64_t word)
{
    unsigned char bytes[WORD];
    for (int i = 0; i < WORD; i++) {
        bytes[i] = (unsigned char)(word >> 8 * i);
    }
    buffer_append(out, bytes, WORD);
}

static uint64_t get_word(const char *bytes)
{
    uint64_t word = 0;
    for (int i = 0; i < WORD; i++) {
        word |= (uint64_t)(unsigned char)bytes[i] << 8 * i;
    }
    return word;
}

static void put_numbers(buffer *out, const double *numbers, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        uint64_t word;
        memcpy(&word, &numbers[i], WORD);
        put_word(out, word);
    }
}

static const char *get_numbers(double *numbers, size_t count, const char *bytes)
{
    for (size_t i = 0; i < count; i++, bytes += WORD) {
        const uint64_t word = get_word(bytes);
        memcpy(&numbers[i], &word, WORD);
    }
    return bytes;
}

static uint64_t checksum(const table_record *record, size_t size)
{
    const uLong of_key = crc32_z(0, (const Bytef *)record->key, strlen(record->key));
    return crc32_z(of_key, (const Bytef *)record->data.data, size);
}

void table_encode(table_record *record, const tb_moment_table *table)
{
    record->degree = table->degree;
    if (table->variables) {
        put_word(&record->data, table->variables);
    }
    put_numbers(&record->data, table->moments,
                tb_moment_table_count(table->variables, table->degree));
    put_numbers(&record->data, table->factor, factor_count(table->variables, table->degree));
    put_word(&record->data, checksum(record, record->data.size));
}

/* A joint table starts with its number of variables, and any other with the bits of 1.0. */
static size_t variables_of(const table_record *record)
{
    const uint64_t word = record->data.size >= WORD ? get_word(record->data.data) : 0;
    return word <= MOST_VARIABLES ? (size_t)word : 0;
}

bool table_is_intact(const table_record *record)
{
    const size_t variables = variables_of(record);
    const size_t moments = tb_moment_table_count(variables, record->degree);
    if (moments == SIZE_MAX) {
        return false;
    }
    const size_t size =
        WORD * ((variables > 0) + moments + factor_count(variables, record->degree));
    return record->data.size == size + WORD &&
           get_word(record->data.data + size) == checksum(record, size);
}

tb_moment_table *table_decode(const table_record *record)
{
    const size_t variables = variables_of(record);
    tb_moment_table *table = variables ? tb_joint_table_create(variables, record->degree)
                                       : tb_moment_table_create(record->degree);
    if (table) {
        const char *rest =
            get_numbers(table->moments, tb_moment_table_count(variables, table->degree),
                        record->data.data + (variables ? WORD : 0));
        get_numbers(table->factor, factor_count(variables, table->degree), rest);
    }
    return table;
}

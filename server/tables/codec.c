#include "tables/codec.h"

#include <string.h>
#include <zlib.h>

enum { WORD = 8 };

static size_t moment_count(unsigned degree)
{
    return (size_t)degree + 1;
}

static size_t factor_count(unsigned degree)
{
    return moment_count(degree) * (degree / 2 + 1);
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
    put_numbers(&record->data, table->moments, moment_count(table->degree));
    put_numbers(&record->data, table->factor, factor_count(table->degree));
    put_word(&record->data, checksum(record, record->data.size));
}

bool table_is_intact(const table_record *record)
{
    if (record->degree > TB_MAX_TABLE_DEGREE) {
        return false;
    }
    const size_t size = WORD * (moment_count(record->degree) + factor_count(record->degree));
    return record->data.size == size + WORD &&
           get_word(record->data.data + size) == checksum(record, size);
}

tb_moment_table *table_decode(const table_record *record)
{
    tb_moment_table *table = tb_moment_table_create(record->degree);
    if (table) {
        const char *rest =
            get_numbers(table->moments, moment_count(table->degree), record->data.data);
        get_numbers(table->factor, factor_count(table->degree), rest);
    }
    return table;
}

/* A moment table as stored: its moments, its factor, and a CRC-32 of the key and those.
 * Each is a little-endian word of 8 bytes. */
#pragma once

#include "store/records.h"

#include <tensorbit/moment_table.h>

/* Sets the degree and the data of a record that has its key. */
void table_encode(table_record *record, const tb_moment_table *table);
bool table_is_intact(const table_record *record);
/* The table of an intact record, or NULL without memory. */
tb_moment_table *table_decode(const table_record *record);

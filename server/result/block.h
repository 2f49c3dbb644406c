/* A block is one part of a result, in every format. Each has a file block_NAME.c and a row in
 * blocks.c. This is all that one needs. Writers that run out of memory set out->failed. */
#pragma once

#include "base/number.h"
#include "result/report.h"
#include "result/scan.h"
#include "result/values.h"

typedef struct {
    buffer *out;
    const report *content;
    const tb_result *result;
    const tb_point *point;           /* the one being written */
    tensor_writer tensors;           /* JSON: over the outputs */
    size_t terms_offset, terms_size; /* JSON: the text that every map starts with, once written */
    bool is_header;                  /* CSV: cells give their headings in place of their values */
    int name_width;                  /* table: of the column of outputs */
} report_writer;

enum { MOST_MEMBERS = 64 }; /* of a result or a point, with room to spare */

typedef struct {
    report *content;
    tb_result *result;
    bool with_maps;
    bool is_damaged, lacks_memory;
    const char *members[MOST_MEMBERS]; /* of the result, and then of each point in turn */
    size_t member_count;
    char *chunk; /* that stored_allocate gives out */
    size_t chunk_used;
} report_reader;

/* A head comes before the points and a tail after them. A member of JSON starts with its comma. */
typedef enum {
    JSON_HEAD,
    JSON_POINT,
    JSON_TAIL,
    CSV_ROW,
    TABLE_HEAD,
    TABLE_POINT,
    TABLE_TAIL,
    SECTION_COUNT
} report_section;

/* Any member may be NULL. Each is called for every result, whether or not it has the block. */
typedef struct {
    void (*write[SECTION_COUNT])(report_writer *to);
    /* The most JSON, once and in each point. A few keys and lone numbers need no estimate. */
    double (*bytes)(const report_shape *shape);
    double (*point_bytes)(const report_shape *shape);
    void (*read)(report_reader *from);
    void (*read_point)(report_reader *from, tb_point *point);
} result_block;

/* blocks.c: each calls every block. blocks_read takes NULL for what lies outside the points. */
void blocks_write(report_writer *to, report_section section);
void blocks_read(report_reader *from, tb_point *point);

/* report.c */
enum {
    LONGEST_ESCAPE = 6,   /* \u0001 */
    PART_KEY_BYTES = 192, /* the keys and lone numbers of a piece, a probability or the like */
};
void write_per_output(report_writer *to, const char *lead, const double *values);
double list_bytes(size_t count, double item_bytes);
/* Of a name in a list. States and parameters are identifiers, with one byte to a letter. */
double name_bytes(const char *name, size_t bytes_per_letter);
double quantity_names_bytes(const tb_problem *problem);

/* block_moments.c: a mean and its central moments, as members of JSON. */
void write_moments(report_writer *to, const char *lead, const tb_moments *moments);
double moments_bytes(const report_shape *shape);

/* csv.c. A heading is `word`, `first` and `second` between underscores, less any NULL. */
void write_csv(report_writer *to);
void csv_cell(report_writer *to, double value, const char *word, const char *first,
              const char *second);
void csv_per_output(report_writer *to, const double *values, const char *word);

/* table.c. Each line starts with the end of the one before. `digits` are significant ones. */
typedef struct {
    const char *heading;
    int width, digits;
    const double *values; /* [output] */
} table_column;
void write_table(report_writer *to);
void table_number(report_writer *to, const char *label, int digits, double value);
void table_list(report_writer *to, int width, int digits, const double *values, size_t count);
/* Starts a line with a name in the column of outputs. */
void table_name(report_writer *to, const char *name);
void table_per_output(report_writer *to, const table_column *columns, size_t count);

/* oem.c */
bool write_oem(buffer *out, const report *content, const report_format *format, fault *refusal);

/* read.c. Values are as in scan.h. What these give lasts as long as the report, and a number that
 * is null or absent is NaN. Without memory they give NULL, and the reading fails. */
const char *stored_field(const report_reader *from, const char *key);
/* Zeroed. */
void *stored_allocate(report_reader *from, size_t count, size_t size);
/* NULL if absent. */
const char *stored_text(report_reader *from, const char *value);
/* The strings of a list, or the keys of an object. */
const char **stored_texts(report_reader *from, const char *list, size_t *count);
double *stored_list(report_reader *from, const char *list, size_t count);
/* Packed, from either layout. */
double *stored_symmetric(report_reader *from, const char *matrix, size_t dimension);

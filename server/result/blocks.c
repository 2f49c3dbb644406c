#include "result/block.h"

extern const result_block axes_block, orbit_block, method_block, moments_block, error_block,
    convergence_block, sampling_block, monte_carlo_block, probabilities_block, quantiles_block,
    density_block, sobol_block, map_block, periodic_block, warnings_block, costs_block;

/* In the order of the JSON. `csv` and `table` rank a block in those formats, where the order is
 * another. Released columns must not move, so a new block's go last. */
static const struct {
    const result_block *block;
    unsigned csv, table;
} rows[] = {
    {&axes_block, .csv = 1, .table = 1},
    {.block = &orbit_block},
    {&method_block, .table = 2},
    {&moments_block, .csv = 2, .table = 4},
    {&error_block, .csv = 4, .table = 5},
    {&convergence_block, .csv = 3, .table = 6},
    {&sampling_block, .table = 7},
    {&monte_carlo_block, .csv = 7, .table = 10},
    {&probabilities_block, .csv = 5, .table = 8},
    {&quantiles_block, .csv = 6, .table = 9},
    {.block = &density_block},
    {.block = &sobol_block},
    {.block = &map_block},
    {&periodic_block, .table = 3},
    {&warnings_block, .csv = 8, .table = 11},
    {.block = &costs_block},
};
enum { ROW_COUNT = sizeof rows / sizeof *rows };

void blocks_write(report_writer *to, report_section section)
{
    const unsigned last_rank = section < CSV_ROW ? 0 : ROW_COUNT;
    for (unsigned rank = 0; rank <= last_rank; rank++) {
        for (size_t i = 0; i < ROW_COUNT; i++) {
            const unsigned own = section == CSV_ROW ? rows[i].csv : rows[i].table;
            if ((last_rank == 0 || own == rank) && rows[i].block->write[section]) {
                rows[i].block->write[section](to);
            }
        }
    }
}

void blocks_read(report_reader *from, tb_point *point)
{
    for (size_t i = 0; i < ROW_COUNT && !from->lacks_memory; i++) {
        const result_block *block = rows[i].block;
        if (point && block->read_point) {
            block->read_point(from, point);
        } else if (!point && block->read) {
            block->read(from);
        }
    }
}

double report_json_bytes(const report_shape *shape)
{
    enum { KEY_BYTES = 832 }; /* for the keys and lone numbers that no block counts */
    double point = KEY_BYTES, rest = KEY_BYTES;
    for (size_t i = 0; i < ROW_COUNT; i++) {
        const result_block *block = rows[i].block;
        point += block->point_bytes ? block->point_bytes(shape) : 0;
        rest += block->bytes ? block->bytes(shape) : 0;
    }
    return (double)shape->size.point_count * point + rest;
}

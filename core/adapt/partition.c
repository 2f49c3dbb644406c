#include "adapt/partition.h"

#include "base/error.h"
#include "base/numeric.h"

#include <stdlib.h>
#include <string.h>

/* Of an output's scale: what a surface fixes differs between pieces by this much rounding. */
static const double rounding_noise = 1e-13;

static tb_status fill(tb_partition *partition, tb_workspace *workspace, unsigned order,
                      size_t most_pieces, tb_error *error)
{
    const tb_moment_request *request = workspace->request;
    const double began = tb_now_ms();
    TB_TRY(tb_expander_init(&partition->expander, &partition->arena, request->system, order,
                            workspace->kernels, workspace->tracker, error));
    workspace->flow_ms += tb_now_ms() - began;
    partition->expander.keeps_states = workspace->keeps_states && most_pieces == 1;
    partition->pieces = TB_NEW(&partition->arena, tb_piece *, most_pieces);
    partition->errors = TB_NEW(&partition->arena, tb_error_estimate, request->system->point_count);
    partition->whole = TB_NEW(&partition->arena, tb_residual,
                              request->system->point_count * request->system->output_count);
    if (!partition->whole) {
        return TB_FAIL_MEMORY(error);
    }
    TB_TRY(tb_piece_create(&partition->root, workspace, &partition->expander,
                           &request->variables->inputs, NULL, 1, error));
    partition->pieces[partition->count++] = partition->root;
    tb_partition_assess(partition);
    return TB_OK;
}

tb_status tb_partition_create(tb_partition **partition, tb_workspace *workspace, unsigned order,
                              size_t most_pieces, tb_error *error)
{
    *partition = calloc(1, sizeof **partition);
    const tb_status status =
        *partition ? fill(*partition, workspace, order, most_pieces, error) : TB_FAIL_MEMORY(error);
    if (status != TB_OK) {
        tb_partition_free(*partition);
        *partition = NULL;
    }
    return status;
}

void tb_partition_free(tb_partition *partition)
{
    if (!partition) {
        return;
    }
    for (size_t k = 0; k < partition->count; k++) {
        if (partition->pieces[k] != partition->root) {
            tb_piece_free(partition->pieces[k]);
        }
    }
    tb_piece_free(partition->root);
    tb_arena_free(&partition->arena);
    free(partition);
}

static void pool(tb_partition *partition, size_t rows)
{
    tb_residual *whole = memset(partition->whole, 0, rows * sizeof *whole);
    const tb_residual *first = partition->pieces[0]->residuals.outputs;
    /* Measured from the first piece, an output that is the same in all has no spread at all. */
    for (size_t k = 0; k < partition->count; k++) {
        const tb_piece *piece = partition->pieces[k];
        for (size_t row = 0; row < rows; row++) {
            whole[row].mean +=
                piece->weight * (piece->residuals.outputs[row].mean - first[row].mean);
        }
    }
    for (size_t k = 0; k < partition->count; k++) {
        const tb_piece *piece = partition->pieces[k];
        for (size_t row = 0; row < rows; row++) {
            const tb_residual *part = &piece->residuals.outputs[row];
            const double offset = part->mean - first[row].mean - whole[row].mean;
            whole[row].square += piece->weight * (part->spread * part->spread + offset * offset);
            whole[row].map_spread = tb_max(part->spread, whole[row].map_spread);
        }
    }
    for (size_t row = 0; row < rows; row++) {
        const double rounding =
            whole[row].map_spread > 0 ? 0 : rounding_noise * partition->root->expansion.scale[row];
        whole[row].mean += first[row].mean;
        whole[row].spread = sqrt(whole[row].square) > rounding ? sqrt(whole[row].square) : 0;
    }
}

static tb_error_estimate share_of(const tb_partition *partition, const tb_piece *piece,
                                  size_t point, bool with_drift)
{
    const size_t outputs = partition->expander.system->output_count;
    const tb_error_estimate share =
        tb_residual_error(piece->residuals.outputs + point * outputs,
                          partition->whole + point * outputs, outputs, with_drift);
    return (tb_error_estimate){piece->weight * share.mean, piece->weight * share.covariance};
}

void tb_partition_assess(tb_partition *partition)
{
    const tb_system *system = partition->expander.system;
    pool(partition, system->point_count * system->output_count);
    partition->worst = 0;
    for (size_t p = 0; p < system->point_count; p++) {
        tb_error_estimate sum = {0};
        for (size_t k = 0; k < partition->count; k++) {
            const tb_error_estimate share = share_of(partition, partition->pieces[k], p, true);
            sum.mean += share.mean;
            sum.covariance += share.covariance;
        }
        partition->errors[p] = sum;
        partition->worst = tb_max(tb_worst_error(sum), partition->worst);
    }
}

double tb_partition_error_of(const tb_partition *partition, const tb_piece *piece, bool with_drift)
{
    double own_error = 0;
    for (size_t p = 0; p < partition->expander.system->point_count; p++) {
        const tb_error_estimate share = share_of(partition, piece, p, with_drift);
        own_error = tb_max(tb_worst_error(share), own_error);
    }
    return own_error;
}

bool tb_partition_map(tb_piecewise_map *map, tb_arena *arena, const tb_partition *partition)
{
    const tb_basis *basis = &partition->expander.algebra.basis;
    const size_t count = partition->count,
                 entries = count > 1 ? tb_packed_count(basis->variables, 2) : 0;
    *map = (tb_piecewise_map){basis, TB_NEW(arena, tb_map_piece, count), count};
    double *metrics = TB_NEW(arena, double, entries *(count + 1));
    for (size_t k = 0; metrics && k < count; k++) {
        const tb_piece *piece = partition->pieces[k];
        double *metric = metrics + (k + 1) * entries;
        map->pieces[k] = (tb_map_piece){piece->centre, metric, piece->expansion.maps};
        if (count > 1) {
            tb_piece_covariance(metrics, piece);
            tb_mahalanobis_metric(metric, metrics, NULL, basis->variables);
        }
    }
    return metrics != NULL;
}

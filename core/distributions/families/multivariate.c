/* The families that give several quantities one draw. distributions/source.c checks and whitens
 * them. */
#include "distributions/families/family.h"

const tb_family_entry tb_multivariate_normal_family = {
    .info = {.name = "multivariate_normal",
             .aliases = {"multivariate_gaussian", "mvn"},
             .fields = {{"covariance", .range = TB_FIELD_OTHER},
                        {"mean", TB_FIELD_OTHER, .optional = true}}},
};

const tb_family_entry tb_mixture_family = {
    .info = {.name = "mixture", .fields = {{"components", .range = TB_FIELD_OTHER}}},
};

const tb_family_entry tb_samples_family = {
    .info = {.name = "samples",
             .fields = {{"values", .range = TB_FIELD_OTHER},
                        {"weights", TB_FIELD_OTHER, .optional = true}}},
};

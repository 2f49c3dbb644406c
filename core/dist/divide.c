#include "dist/divide.h"

#include "base/error.h"
#include "dist/variate.h"

#include <math.h>

void tb_law_support(double *low, double *high, const tb_law *law)
{
    tb_variate variate;
    const bool known = tb_variate_init(&variate, law);
    *low = known ? tb_variate_standardise(&variate, variate.least) : -INFINITY;
    *high = known ? tb_variate_standardise(&variate, variate.most) : INFINITY;
}

static tb_status divide_normal(tb_law_part parts[2], const tb_law *law, tb_error *error)
{
    const bool truncated = law->family == TB_TRUNCATED_NORMAL;
    const double low = truncated ? (law->fields[2] - law->fields[1]) / law->fields[0] : -INFINITY;
    const double high = truncated ? (law->fields[3] - law->fields[1]) / law->fields[0] : INFINITY;
    const tb_law whole = {.family = TB_TRUNCATED_NORMAL, .fields = {1, 0, low, high}};
    tb_summary all;
    TB_TRY(tb_family_summarise(&all, &whole, error));
    const double cut = isfinite(low) && isfinite(high) ? (low + high) / 2
                       : isfinite(low)                 ? low + 2 * (all.mean - low)
                       : isfinite(high)                ? high + 2 * (all.mean - high)
                                                       : 0;
    tb_variate variate;
    tb_variate_init(&variate, &whole);
    const tb_tails tails = tb_variate_tails(&variate, (cut - all.mean) / all.sigma);
    for (int side = 0; side < 2; side++) {
        tb_summary part;
        parts[side].law = whole;
        parts[side].law.fields[3 - side] = cut;
        TB_TRY(tb_family_summarise(&part, &parts[side].law, error));
        parts[side].share = side ? tails.above : tails.below;
        parts[side].mean = (part.mean - all.mean) / all.sigma;
        parts[side].sigma = part.sigma / all.sigma;
    }
    return TB_OK;
}

tb_status tb_law_divide(tb_law_part parts[2], const tb_law *law, tb_error *error)
{
    if (law->family == TB_UNIFORM) {
        parts[0] = (tb_law_part){*law, 0.5, -sqrt(3) / 2, 0.5};
        parts[1] = (tb_law_part){*law, 0.5, sqrt(3) / 2, 0.5};
        return TB_OK;
    }
    if (law->family == TB_NORMAL || law->family == TB_TRUNCATED_NORMAL) {
        return divide_normal(parts, law, error);
    }
    return TB_FAIL(error, TB_INVALID, "This law cannot be divided.");
}

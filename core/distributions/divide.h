/* Dividing one standard input in two. */
#ifndef TB_DISTRIBUTIONS_DIVIDE_H
#define TB_DISTRIBUTIONS_DIVIDE_H

#include "distributions/inputs.h"

/* Within a part, the input is mean + sigma z', with z' the part's law standardised. */
typedef struct {
    tb_law law; /* of no meaning if sigma is 0 */
    double share, mean, sigma;
} tb_law_part;

/* For a one-variable law that can be split. The lower part comes first. The cut depends on the
 * law's shape and window alone, so the parts' tables serve any job with that shape. */
tb_status tb_law_divide(tb_law_part parts[2], const tb_law *law, tb_error *error);

/* The ends of the standardised law's support; infinite if it has none, or is known only by its
 * moments. */
void tb_law_support(double *low, double *high, const tb_law *law);

#endif

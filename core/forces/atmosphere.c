#include "forces/atmosphere.h"

void tb_write_density(tb_script *script, const char *out)
{
    tb_script_refuse(script, "/dynamics/forces", "There is no density model for %s.", out);
}

#include <tensorbit/orbit.h>

#include "base/lines.h"

#include <string.h>

static const struct {
    const char *name, *spellings;
} frames[] = {
    [TB_JOB_FRAME] = {"the job's frame", ""},
    [TB_GCRF] = {"GCRF", "gcrf gcrs icrf"},
    [TB_EME2000] = {"EME2000", "eme2000 j2000"},
    /* Its realisations differ by centimetres. */
    [TB_ITRF] = {"ITRF", "itrf itrs itrf93 itrf-93 itrf1993 itrf94 itrf96 itrf97 itrf-97 itrf1997 "
                         "itrf2000 itrf2005 itrf2008 itrf2014 itrf2020 "
                         "itrf-2000 itrf-2005 itrf-2008 itrf-2014 itrf-2020"},
    [TB_TEME] = {"TEME", "teme"},
    [TB_TOD] = {"TOD", "tod"},
    [TB_MOD] = {"MOD", "mod"},
    [TB_INERTIAL] = {"INERTIAL", "inertial"},
    [TB_BODY] = {"BODY", "body"},
    [TB_RTN] = {"RTN", "rtn rsw qsw ric rsw_inertial"},
    [TB_TNW] = {"TNW", "tnw tnw_inertial"},
    [TB_RTN_ROTATING] = {"RTN_ROTATING", "rtn_rotating rsw_rotating"},
};

const char *tb_frame_name(tb_frame frame)
{
    return frame <= TB_RTN_ROTATING ? frames[frame].name : "unknown";
}

bool tb_frame_find(tb_frame *frame, const char *name)
{
    for (tb_frame f = TB_GCRF; f <= TB_RTN_ROTATING; f++) {
        tb_span list = {frames[f].spellings, frames[f].spellings + strlen(frames[f].spellings)};
        for (tb_span word = tb_take_word(&list); word.at < word.end; word = tb_take_word(&list)) {
            char spelling[16] = {0};
            memcpy(spelling, word.at, (size_t)(word.end - word.at));
            if (tb_span_is((tb_span){name, name + strlen(name)}, spelling)) {
                *frame = f;
                return true;
            }
        }
    }
    return false;
}

#include "astro/bodies/body.h"

size_t tb_body_index(const tb_body_model *body)
{
    size_t b = 0;
    while (b + 1 < TB_BODY_COUNT && tb_bodies[b] != body) {
        b++;
    }
    return b;
}

const tb_body_model *tb_centre(tb_body number)
{
    for (size_t b = 0, before = number; b < TB_BODY_COUNT; b++) {
        if (tb_bodies[b]->rotation && before-- == 0) {
            return tb_bodies[b];
        }
    }
    return NULL;
}

const tb_body_info *tb_body_describe(tb_body body)
{
    const tb_body_model *centre = tb_centre(body);
    return centre ? &centre->info : NULL;
}

bool tb_frame_suits(tb_frame frame, const tb_body_model *centre)
{
    return frame == TB_JOB_FRAME || tb_frame_is_local(frame) ||
           (frame <= TB_BODY && centre->frames >> frame & 1U);
}

bool tb_is_third_body(const tb_body_model *body, const tb_body_model *centre)
{
    return centre->info.is_dated && body != centre && body->mu > 0;
}

tb_force_info tb_third_body_describe(tb_body centre, size_t index)
{
    const tb_body_model *about = tb_centre(centre);
    for (size_t b = 0; about && b < TB_BODY_COUNT; b++) {
        if (tb_is_third_body(tb_bodies[b], about) && index-- == 0) {
            return (tb_force_info){.name = tb_bodies[b]->info.name};
        }
    }
    return (tb_force_info){0};
}

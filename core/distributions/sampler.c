/* Each family draws its tb_variate's offset, in a form that cancels nothing at extreme shapes. */
#include "distributions/sampler.h"

#include "distributions/counts.h"

#include <math.h>

/* About the peak, uniform proposals beat normal ones on intervals narrower than this. */
#define NARROW_INTERVAL 2.5

static double draw_uniform(const tb_variate *variate, tb_random *random)
{
    (void)variate;
    return 2 * tb_random_uniform(random) - 1;
}

static double draw_normal(const tb_variate *variate, tb_random *random)
{
    (void)variate;
    return tb_random_normal(random);
}

static double draw_laplace(const tb_variate *variate, tb_random *random)
{
    const double u = draw_uniform(variate, random);
    return copysign(M_SQRT1_2 * log(fabs(u)), u);
}

static double draw_triangular(const tb_variate *variate, tb_random *random)
{
    const double peak = variate->shape.numbers[0], u = tb_random_uniform(random);
    return u < peak ? sqrt(u * peak) : 1 - sqrt((1 - u) * (1 - peak));
}

/* From exp(-slope u - u^2 / 2) on [0, width], by Robert's exponential proposals. */
static double draw_normal_slope(double slope, double width, tb_random *random)
{
    const double rate = (slope + sqrt(slope * slope + 4)) / 2, span = expm1(-rate * width);
    for (;;) {
        const double u = -log1p(span * tb_random_uniform(random)) / rate, miss = u - 1 / rate;
        if (tb_random_uniform(random) <= exp(-miss * miss / 2)) {
            return fmin(u, width);
        }
    }
}

static double draw_truncated_normal(const tb_variate *variate, tb_random *random)
{
    const double peak = variate->shape.numbers[0], width = variate->most - variate->least;
    if (variate->least == 0 || variate->most == 0) {
        return (variate->least == 0 ? 1 : -1) * draw_normal_slope(fabs(peak), width, random);
    }
    while (width < NARROW_INTERVAL) {
        const double u = variate->least + width * tb_random_uniform(random);
        if (tb_random_uniform(random) <= exp(-u * u / 2)) {
            return u;
        }
    }
    for (;;) {
        const double u = tb_random_normal(random);
        if (u >= variate->least && u <= variate->most) {
            return u;
        }
    }
}

/* A gamma draw less its mean, for a shape of 1 or more: Marsaglia and Tsang's method. */
static double large_gamma_excess(double shape, tb_random *random)
{
    const double d = shape - 1.0 / 3, c = 1 / (3 * sqrt(d));
    for (;;) {
        const double x = tb_random_normal(random), t = c * x, growth = t * (3 + t * (3 + t));
        const double u = tb_random_uniform(random), square = x * x;
        if (growth > -1 && (u < 1 - 0.0331 * square * square ||
                            log(u) < square / 2 + d * tb_log1p_minus(growth))) {
            return d * growth - 1.0 / 3;
        }
    }
}

/* Times U^(1 / shape), this is a gamma draw of that shape. */
static double raised_gamma(double shape, tb_random *random)
{
    return shape + 1 + large_gamma_excess(shape + 1, random);
}

static double gamma_excess(double shape, tb_random *random)
{
    if (shape >= 1) {
        return large_gamma_excess(shape, random);
    }
    const double raised = raised_gamma(shape, random);
    return raised * exp(log(tb_random_uniform(random)) / shape) - shape;
}

static double draw_gamma(const tb_variate *variate, tb_random *random)
{
    const double shape = variate->shape.numbers[0];
    return shape == 1 ? -log(tb_random_uniform(random)) - 1 : gamma_excess(shape, random);
}

/* X / (X + Y) of two gamma draws; by logarithms where both could underflow. */
static double draw_beta(const tb_variate *variate, tb_random *random)
{
    const double alpha = variate->shape.numbers[0], beta = variate->shape.numbers[1];
    if (alpha >= 1 || beta >= 1) {
        const double x = gamma_excess(alpha, random), y = gamma_excess(beta, random);
        return (variate->most * x + variate->least * y) / ((alpha + x) + (beta + y));
    }
    const double x = raised_gamma(alpha, random), y = raised_gamma(beta, random);
    const double u = tb_random_uniform(random), v = tb_random_uniform(random);
    const double less = fmin(alpha, beta);
    const double odds = x / y * exp((log(u) * (less / alpha) - log(v) * (less / beta)) / less);
    return odds < 1 ? variate->least + odds / (1 + odds) : variate->most - 1 / (1 + odds);
}

typedef double draw_method(const tb_variate *variate, tb_random *random);

/* Inline, so that a uniform draw pays for no call. */
static inline void fill(tb_lanes *z, draw_method *draw, const tb_variate *variate,
                        tb_random *random)
{
    const double centre = variate->centre, scale = 1 / variate->sigma;
    for (int l = 0; l < TB_LANES; l++) {
        z->at[l] = (draw(variate, random) - centre) * scale;
    }
}

void tb_draw(tb_lanes *z, const tb_variate *variate, tb_random *random)
{
    static draw_method *const methods[] = {
        [TB_NORMAL] = draw_normal,
        [TB_LAPLACE] = draw_laplace,
        [TB_TRUNCATED_NORMAL] = draw_truncated_normal,
        [TB_TRIANGULAR] = draw_triangular,
        [TB_GAMMA] = draw_gamma,
        [TB_BETA] = draw_beta,
        [TB_BINOMIAL] = tb_draw_binomial,
        [TB_POISSON] = tb_draw_poisson,
        [TB_GEOMETRIC] = tb_draw_geometric,
    };
    if (variate->shape.family == TB_UNIFORM) {
        fill(z, draw_uniform, variate, random);
    } else {
        fill(z, methods[variate->shape.family], variate, random);
    }
}

bool tb_law_can_be_drawn(const tb_law *law)
{
    const tb_family_entry *family = tb_family_find(law->family);
    return family && family->summarise;
}

bool tb_input_can_be_drawn(const tb_input *input)
{
    const tb_joint *joint = input->joint;
    if (!joint) {
        return tb_law_can_be_drawn(&input->law);
    }
    bool can = joint->family != TB_MGF;
    for (size_t c = 0; can && joint->components && c < joint->count; c++) {
        const tb_inputs *component = &joint->components[c];
        can = component->input_count == 0 || tb_input_can_be_drawn(component->inputs);
    }
    return can;
}

static bool init_block(tb_sampler *sampler, tb_arena *arena, const tb_joint *joint, size_t first)
{
    const size_t count = joint->components ? joint->count : 0;
    if (!sampler->blocks) {
        sampler->blocks = TB_NEW(arena, struct tb_block_sampler, sampler->count);
    }
    tb_sampler *components = TB_NEW(arena, tb_sampler, count);
    bool sound = sampler->blocks && components && joint->family != TB_MGF;
    for (size_t c = 0; sound && c < count; c++) {
        sound = tb_sampler_init(&components[c], arena, &joint->components[c]);
    }
    if (sound) {
        sampler->blocks[first] = (struct tb_block_sampler){joint, components};
    }
    return sound;
}

bool tb_sampler_init(tb_sampler *sampler, tb_arena *arena, const tb_inputs *inputs)
{
    *sampler = (tb_sampler){.variates = TB_NEW(arena, tb_variate, inputs->input_count),
                            .count = inputs->input_count};
    bool sound = sampler->variates != NULL;
    for (size_t j = 0; sound && j < sampler->count; j += tb_input_span(&inputs->inputs[j])) {
        const tb_input *input = &inputs->inputs[j];
        sound = input->joint ? init_block(sampler, arena, input->joint, j)
                             : tb_variate_init(&sampler->variates[j], &input->law);
    }
    return sound;
}

static void fill_inputs(tb_lanes *z, const tb_sampler *sampler, tb_random *random);

/* One batch of the component serves every lane that chose it. */
static void draw_component(tb_lanes *z, const struct tb_block_sampler *block, const size_t *chosen,
                           size_t c, tb_random *random)
{
    const tb_inputs *draws = &block->joint->components[c];
    tb_lanes own[TB_MAX_JOINT_NAMES];
    fill_inputs(own, &block->components[c], random);
    for (int l = 0; l < TB_LANES; l++) {
        for (size_t k = 0; chosen[l] == c && k < block->joint->width; k++) {
            z[k].at[l] = draws->mean[k];
            for (size_t j = 0; j < block->components[c].count; j++) {
                z[k].at[l] += draws->loading[k * draws->input_count + j] * own[j].at[l];
            }
        }
    }
}

void tb_draw_block(tb_lanes *z, const struct tb_block_sampler *block, tb_random *random)
{
    const tb_joint *joint = block->joint;
    size_t chosen[TB_LANES];
    for (int l = 0; l < TB_LANES; l++) {
        chosen[l] = tb_joint_pick(joint, tb_random_uniform(random));
        for (size_t k = 0; joint->rows && k < joint->width; k++) {
            z[k].at[l] = joint->rows[chosen[l] * joint->width + k];
        }
    }
    for (int l = 0; joint->components && l < TB_LANES; l++) {
        int earliest = 0;
        while (chosen[earliest] != chosen[l]) {
            earliest++;
        }
        if (earliest == l) {
            draw_component(z, block, chosen, chosen[l], random);
        }
    }
}

static void fill_inputs(tb_lanes *z, const tb_sampler *sampler, tb_random *random)
{
    for (size_t j = 0; j < sampler->count;) {
        if (sampler->blocks && sampler->blocks[j].joint) {
            tb_draw_block(&z[j], &sampler->blocks[j], random);
            j += sampler->blocks[j].joint->width;
        } else {
            tb_draw(&z[j], &sampler->variates[j], random);
            j++;
        }
    }
}

void tb_sampler_fill(tb_lanes *z, const tb_sampler *sampler, uint64_t seed, uint64_t batch)
{
    tb_random random = tb_random_stream(seed, batch);
    fill_inputs(z, sampler, &random);
}

#include <tensorbit/model.h>

#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* The text is arranged for few products of full polynomials, which are what a map costs. A
 * product with a parameter is cheap, since a parameter has degree 1. Inner names start with an
 * underscore, to leave the plain ones to users. */

static const char *const cartesian[] = {"x", "y", "z", "vx", "vy", "vz"};
static const char *const mu_alone[] = {"mu"};

static const tb_named_expression two_body_parts[] = {
    {"_g", "-mu * (x^2 + y^2 + z^2)^-1.5"},
};
static const char *const two_body[] = {"vx", "vy", "vz", "_g * x", "_g * y", "_g * z"};

static const char *const j2_parameters[] = {"mu", "j2", "radius"};
static const tb_named_expression j2_parts[] = {
    {"_r2", "x^2 + y^2 + z^2"},
    {"_j", "1.5 * radius^2 * j2"},
    {"_gxy", "-mu * (_r2^-1.5 + _j * (_r2^-2.5 - 5 * z^2 * _r2^-3.5))"},
    {"_gz", "_gxy - 2 * mu * (_j * _r2^-2.5)"},
};
static const char *const j2[] = {"vx", "vy", "vz", "_gxy * x", "_gxy * y", "_gz * z"};

static const tb_named_expression cr3bp_parts[] = {
    {"_x1", "x + mu"},
    {"_yz", "y^2 + z^2"},
    {"_g1", "(1 - mu) * (_x1^2 + _yz)^-1.5"},
    {"_g2", "mu * ((_x1 - 1)^2 + _yz)^-1.5"},
    {"_g", "_g1 + _g2"},
};
static const char *const cr3bp[] = {
    "vx", "vy", "vz", "x + 2 * vy + _g2 - _g * _x1", "y - 2 * vx - _g * y", "-_g * z"};

static const tb_model models[] = {
    {"two_body",
     "A point mass with gravitational parameter mu, at the origin.",
     mu_alone,
     COUNT(mu_alone),
     {cartesian, two_body, COUNT(cartesian), two_body_parts, COUNT(two_body_parts), NULL}},
    {"j2",
     "A point mass and the oblateness j2 of a body of the given equatorial radius, with its pole "
     "along z.",
     j2_parameters,
     COUNT(j2_parameters),
     {cartesian, j2, COUNT(cartesian), j2_parts, COUNT(j2_parts), NULL}},
    {"cr3bp",
     "The circular restricted three-body problem, in the rotating frame and its normalised units. "
     "The primaries, of mass 1 - mu and mu, are at x = -mu and x = 1 - mu.",
     mu_alone,
     COUNT(mu_alone),
     {cartesian, cr3bp, COUNT(cartesian), cr3bp_parts, COUNT(cr3bp_parts), NULL}},
};

const tb_model *tb_models(size_t *count)
{
    *count = COUNT(models);
    return models;
}

const tb_model *tb_model_find(const char *name)
{
    for (size_t i = 0; i < COUNT(models); i++) {
        if (strcmp(name, models[i].name) == 0) {
            return &models[i];
        }
    }
    return NULL;
}

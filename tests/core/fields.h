/* A gravity field as rough as the Earth's, and its value by a method that the library lacks. */
#pragma once

#include <tensorbit/gravity.h>

/* The Earth's size, mass and flattening, and other terms of 1e-5 / n^2, which is Kaula's rule. A
 * lower degree is the same field cut short. For tb_gravity_field_free. */
tb_gravity_field *rough_field(unsigned degree);

/* The potential less the point mass's, at a position in the body's axes. */
long double field_potential(const tb_gravity_field *field, const long double *at);
/* Its gradient, by differences, to about 1e-13 of itself. */
void field_pull(double *pull, const tb_gravity_field *field, const double *at);

/* Keplerian and equinoctial elements, in and out, as expression text. Angles are in degrees. */
#pragma once

#include "astro/frames/axes.h"

/* Makes the elements parameters, and defines the state that they give. Faults go under /elements.
 */
tb_kinematics tb_write_from_elements(tb_builder *builder, const tb_parameter *elements,
                                     size_t count);

/* Defines the elements of `state`, each under `name`, an underscore and its own name. Angles run
 * from 0 to 360; or with `about`, the name of another such set, they lie within 180 of that set's,
 * so that a cloud of states does not wrap. `drift`, if not NULL, estimates how many radians an
 * ellipse has run ahead of that set, and lets the cloud stretch over whole revolutions. */
void tb_write_elements(tb_builder *builder, const char *name, tb_kinematics state,
                       const char *about, const char *drift);

/* The names that tb_write_elements defines. */
const char *const *tb_element_names(size_t *count);

/* Why an element has no Taylor series on an orbit of that eccentricity and inclination, or NULL. */
const char *tb_element_fault(const char *element, double eccentricity, double inclination);

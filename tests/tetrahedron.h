/* A B-rep built through the public interface alone. */
#ifndef TESTS_TETRAHEDRON_H
#define TESTS_TETRAHEDRON_H

#include <abs/body.h>

/* Fills an empty body with the corner of the unit cube at the origin, and a triangle for each face.
 * The curves and surfaces are only of the right types. Edge 0 is a spline. */
bool build_tetrahedron(abs_body *body);

#endif

// The kernel's mesher, run on the shapes that the readers leave with their bodies.
#pragma once

#include <abs/plugin.h>

#include <TopoDS_Shape.hxx>

namespace occt
{

// `scale` leads from the shape's lengths to the body's.
void attachShape(abs_body *body, const TopoDS_Shape &shape, double scale);

// Replaces the mesh of every body, each of which has a shape attached.
void meshModel(abs_job *job, abs_model *model);

} // namespace occt

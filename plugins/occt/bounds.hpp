#pragma once

#include <Bnd_Box.hxx>
#include <TopoDS_Shape.hxx>

#include <vector>

namespace occt
{

// The smallest box around the shapes, without their tolerances and without what is infinite.
Bnd_Box tightBounds(const std::vector<TopoDS_Shape> &shapes);

} // namespace occt

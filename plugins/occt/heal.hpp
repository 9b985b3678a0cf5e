// The kernel's repairs.
#pragma once

#include "document.hpp"

#include <XSControl_Reader.hxx>

namespace occt
{

// Translates all roots, with the translator's repairs unless the job says heal=no.
void transferRoots(abs_job *job, XSControl_Reader &reader);

// The same repairs for a shape that came through no translator.
TopoDS_Shape repair(const TopoDS_Shape &shape);

// Joins faces along edges that nearly meet, and makes solids of the shells that then close.
// A shape that already has solids is returned as it is.
TopoDS_Shape sew(const TopoDS_Shape &shape, Labels &labels);

} // namespace occt

#pragma once

#include "document.hpp"

namespace occt
{

// Fills an empty body from a shape. Faces that have no colour, nor their shell or solid, get
// `color`. Entities are numbered as TopExp::MapShapes numbers them.
void extractBody(const TopoDS_Shape &shape, const Labels &labels, abs_color color, abs_body *body);

} // namespace occt

#pragma once

#include "document.hpp"

namespace occt
{

// Fills an empty body from a shape. Faces that have no colour, nor their shell or solid, get
// `color`. Entities are numbered as TopExp::MapShapes numbers them.
void extractBody(const TopoDS_Shape &shape, const Labels &labels, abs_color color, abs_body *body);

// Gives the extracted body's faces the attribute "hidden": `all`, or those of its hidden members.
void markHidden(const TopoDS_Shape &shape, const Labels &labels, bool all, abs_body *body);

} // namespace occt

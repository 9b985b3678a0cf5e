// The loops of a face, head to tail. The kernel keeps a wire's edges in no particular order, and
// its own explorer drops some of them from a flawed wire.
#pragma once

#include <abs/body.h>

#include <Bnd_Box2d.hxx>
#include <Geom2d_Curve.hxx>
#include <TopTools_IndexedMapOfShape.hxx>
#include <TopoDS_Face.hxx>

#include <vector>

namespace occt
{

struct EdgeUse {
    uint32_t edge;
    bool forward;
    Handle(Geom2d_Curve) pcurve; // null if the kernel cannot make one
    double first, last;
};

struct Loop {
    std::vector<EdgeUse> uses;
    Bnd_Box2d box;
};

// The loops follow the face's own orientation. `body` already has `edges`, in the same order.
std::vector<Loop> loopsOf(const TopoDS_Face &face, const TopTools_IndexedMapOfShape &edges,
                          const abs_body *body);

} // namespace occt

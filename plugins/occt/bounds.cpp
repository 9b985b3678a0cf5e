// The kernel's quick box is around control points and often a tenth too large, and its tight one
// takes a search on each curve and surface. So only what could stick out is searched.
#include "bounds.hpp"

#include <BRepAdaptor_Surface.hxx>
#include <BRepBndLib.hxx>
#include <BRep_Tool.hxx>
#include <Standard_Failure.hxx>
#include <TopExp.hxx>
#include <TopTools_IndexedMapOfShape.hxx>
#include <TopoDS.hxx>

namespace occt
{
namespace
{

Bnd_Box withoutGap(Bnd_Box box)
{
    box.SetGap(0);
    return box.FinitePart();
}

// On a surface made of straight lines, every extreme point is on an edge.
bool isRuled(const TopoDS_Face &face)
{
    const GeomAbs_SurfaceType type = BRepAdaptor_Surface(face, false).GetType();
    return type <= GeomAbs_Cone || type == GeomAbs_SurfaceOfExtrusion;
}

bool sticksOut(const Bnd_Box &inner, Bnd_Box outer)
{
    if (inner.IsVoid() || outer.IsVoid())
        return !inner.IsVoid();
    outer.Enlarge(1e-9 * std::sqrt(outer.SquareExtent()));
    return outer.IsOut(inner.CornerMin()) || outer.IsOut(inner.CornerMax());
}

void include(const TopoDS_Shape &shape, Bnd_Box &box)
{
    if (shape.ShapeType() == TopAbs_VERTEX) {
        box.Add(BRep_Tool::Pnt(TopoDS::Vertex(shape)));
        return;
    }
    if (shape.ShapeType() == TopAbs_FACE && isRuled(TopoDS::Face(shape)))
        return;
    Bnd_Box quick, tight;
    BRepBndLib::Add(shape, quick, false);
    if (!sticksOut(withoutGap(quick), box))
        return;
    try {
        BRepBndLib::AddOptimal(shape, tight, false, false);
    } catch (const Standard_Failure &) {
        tight = quick;
    }
    box.Add(withoutGap(tight));
}

} // namespace

Bnd_Box tightBounds(const std::vector<TopoDS_Shape> &shapes)
{
    Bnd_Box box;
    for (const TopAbs_ShapeEnum type : {TopAbs_VERTEX, TopAbs_EDGE, TopAbs_FACE})
        for (const TopoDS_Shape &shape : shapes) {
            TopTools_IndexedMapOfShape members;
            TopExp::MapShapes(shape, type, members);
            for (int i = 1; i <= members.Extent(); i++)
                include(members(i), box);
        }
    return box;
}

} // namespace occt

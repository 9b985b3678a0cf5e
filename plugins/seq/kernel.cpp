// Booleans and blends that keep track of each face's operation. No exception gets past them.
#include "kernel.h"
#include "rehearsal.h"

#include <abs/sequence.h>

#include <BRepAdaptor_Curve.hxx>
#include <BRepAdaptor_Surface.hxx>
#include <BRepAlgoAPI_Cut.hxx>
#include <BRepAlgoAPI_Fuse.hxx>
#include <BRepBuilderAPI_MakeEdge.hxx>
#include <BRepBuilderAPI_MakeFace.hxx>
#include <BRepBuilderAPI_MakeWire.hxx>
#include <BRepCheck_Analyzer.hxx>
#include <BRepFilletAPI_MakeChamfer.hxx>
#include <BRepFilletAPI_MakeFillet.hxx>
#include <BRepGProp.hxx>
#include <BRepLib.hxx>
#include <BRepPrimAPI_MakeCone.hxx>
#include <BRepPrimAPI_MakePrism.hxx>
#include <BRepPrimAPI_MakeSphere.hxx>
#include <BRep_Tool.hxx>
#include <BinTools.hxx>
#include <ChFi3d.hxx>
#include <GCPnts_AbscissaPoint.hxx>
#include <GC_MakeArcOfCircle.hxx>
#include <GProp_GProps.hxx>
#include <ShapeUpgrade_UnifySameDomain.hxx>
#include <TopExp.hxx>
#include <TopExp_Explorer.hxx>
#include <TopTools_DataMapOfShapeInteger.hxx>
#include <TopoDS.hxx>
#include <gp_Circ.hxx>
#include <gp_Pln.hxx>

#include <algorithm>
#include <memory>
#include <mutex>
#include <pthread.h>
#include <vector>

struct workpiece {
    TopoDS_Shape shape;
    TopTools_DataMapOfShapeInteger operations; // by face
};

namespace
{

using Shapes = TopTools_IndexedMapOfShape;
using Users = TopTools_IndexedDataMapOfShapeListOfShape;
using Operations = TopTools_DataMapOfShapeInteger;

// The kernel's blends keep state in globals, so one call runs at a time, and none during a fork.
std::mutex kernelMutex;

__attribute__((constructor)) void waitAtForks()
{
    const auto unlock = [] { kernelMutex.unlock(); };
    pthread_atfork([] { kernelMutex.lock(); }, unlock, unlock);
}

template <typename Work>
auto guarded(Work work) noexcept -> decltype(work())
{
    try {
        const std::lock_guard<std::mutex> lock(kernelMutex);
        return work();
    } catch (...) {
        return {};
    }
}

// For the calls that crash or hang the kernel once in thousands.
template <typename Work>
workpiece *rehearsed(const Work &work)
{
    const unsigned seconds = 5;
    const auto act = [](const void *given) {
        return std::unique_ptr<workpiece>(guarded(*static_cast<const Work *>(given))) != nullptr;
    };
    return goes_well_in_rehearsal(act, &work, seconds) ? guarded(work) : nullptr;
}

Shapes partsOf(const TopoDS_Shape &shape, TopAbs_ShapeEnum type)
{
    Shapes parts;
    TopExp::MapShapes(shape, type, parts);
    return parts;
}

// --- Pieces ---

gp_XYZ xyz(vec v)
{
    return {v.x, v.y, v.z};
}

TopoDS_Wire outlineOf(const piece &p)
{
    const auto point = [&](corner at) { return gp_Pnt(xyz(piece_point(&p, at.u, at.v, 0))); };
    BRepBuilderAPI_MakeWire wire;
    for (uint32_t i = 0; i < p.corner_count; i++) {
        const gp_Pnt start = point(p.corners[i]), end = point(p.corners[(i + 1) % p.corner_count]);
        if (p.corners[i].bulge > 0)
            wire.Add(BRepBuilderAPI_MakeEdge(
                GC_MakeArcOfCircle(start, point(piece_side_middle(&p, i)), end).Value()));
        else
            wire.Add(BRepBuilderAPI_MakeEdge(start, end));
    }
    return wire.Wire();
}

TopoDS_Shape solidOf(const piece &p)
{
    const gp_Ax2 frame(xyz(p.origin), xyz(outer(p.x, p.y)), xyz(p.x));
    if (p.kind == PIECE_SPHERE)
        return BRepPrimAPI_MakeSphere(frame, p.radius).Shape();
    if (p.kind == PIECE_CONE)
        return BRepPrimAPI_MakeCone(frame, p.radius, 0, p.height).Shape();
    const auto circle = [&](double radius) {
        return BRepBuilderAPI_MakeWire(BRepBuilderAPI_MakeEdge(gp_Circ(frame, radius))).Wire();
    };
    BRepBuilderAPI_MakeFace base(gp_Pln(gp_Ax3(frame)),
                                 p.kind == PIECE_PRISM ? outlineOf(p) : circle(p.radius));
    if (p.inner_radius > 0)
        base.Add(TopoDS::Wire(circle(p.inner_radius).Reversed()));
    // A copy, as the top would else be the base itself under another location.
    return BRepPrimAPI_MakePrism(base.Face(), gp_Vec(xyz(times(p.height, p.axis))), true).Shape();
}

// The kernel would else project an edge onto its plane each time that it needs the 2D curve.
const TopoDS_Shape &withPlaneCurves(const TopoDS_Shape &shape)
{
    for (TopExp_Explorer face(shape, TopAbs_FACE); face.More(); face.Next())
        for (TopExp_Explorer edge(face.Current(), TopAbs_EDGE); edge.More(); edge.Next())
            BRepLib::BuildPCurveForEdgeOnPlane(TopoDS::Edge(edge.Current()),
                                               TopoDS::Face(face.Current()));
    return shape;
}

TopTools_ListOfShape solidsOf(const piece *pieces, uint32_t count, Operations &operations)
{
    TopTools_ListOfShape solids;
    for (const piece *p = pieces; p < pieces + count; p++)
        for (TopExp_Explorer it(solids.Append(withPlaneCurves(solidOf(*p))), TopAbs_FACE);
             it.More(); it.Next())
            operations.Bind(it.Current(), static_cast<int>(p->operation));
    return solids;
}

// --- Changes ---

// A face that comes of several gets the earliest operation, and a new one gets `own`.
template <typename History>
workpiece carried(const Operations &before, History &history, const TopoDS_Shape &shape, int own)
{
    workpiece after{shape, {}};
    for (TopExp_Explorer it(shape, TopAbs_FACE); it.More(); it.Next())
        after.operations.Bind(it.Current(), own);
    const auto inherit = [&](const TopoDS_Shape &face, int operation) {
        if (int *known = after.operations.ChangeSeek(face))
            *known = std::min(*known, operation);
    };
    for (Operations::Iterator it(before); it.More(); it.Next()) {
        inherit(it.Key(), it.Value());
        for (const TopoDS_Shape &face : history.Modified(it.Key()))
            inherit(face, it.Value());
    }
    return after;
}

workpiece *combined(BRepAlgoAPI_BooleanOperation &boolean, const TopTools_ListOfShape &objects,
                    const TopTools_ListOfShape &tools, const Operations &operations)
{
    boolean.SetArguments(objects);
    boolean.SetTools(tools);
    boolean.SetNonDestructive(true);
    boolean.SetCheckInverted(false);
    boolean.Build();
    return boolean.HasErrors() ? nullptr
                               : new workpiece(carried(operations, boolean, boolean.Shape(),
                                                       ABS_MAX_OPERATIONS - 1));
}

// Only planes, and cylinders that are cut square, whose edges are all straight in (u, v).
bool isPlain(const TopoDS_Shape &shape)
{
    for (TopExp_Explorer it(shape, TopAbs_FACE); it.More(); it.Next())
        if (BRepAdaptor_Surface(TopoDS::Face(it.Current()), false).GetType() > GeomAbs_Cylinder)
            return false;
    for (TopExp_Explorer it(shape, TopAbs_EDGE); it.More(); it.Next())
        if (BRepAdaptor_Curve(TopoDS::Edge(it.Current())).GetType() > GeomAbs_Circle)
            return false;
    return true;
}

// Faces in one surface become one, as a designer's program would have them. Takes `given`.
workpiece *unified(workpiece *given)
{
    const std::unique_ptr<workpiece> split(given);
    const auto work = [&] {
        ShapeUpgrade_UnifySameDomain unify(split->shape);
        unify.Build();
        return new workpiece(carried(split->operations, *unify.History(),
                                     withPlaneCurves(unify.Shape()), ABS_MAX_OPERATIONS - 1));
    };
    if (!split)
        return nullptr;
    return guarded([&] { return isPlain(split->shape); }) ? guarded(work) : rehearsed(work);
}

workpiece *unite(const piece *pieces, uint32_t count)
{
    workpiece *split = guarded([&] {
        Operations operations;
        const TopTools_ListOfShape first = solidsOf(pieces, 1, operations);
        if (count == 1)
            return new workpiece{first.First(), operations};
        BRepAlgoAPI_Fuse boolean;
        return combined(boolean, first, solidsOf(pieces + 1, count - 1, operations), operations);
    });
    return count == 1 ? split : unified(split);
}

workpiece *cut(const workpiece *from, const piece *pieces, uint32_t count)
{
    if (count == 0)
        return guarded([&] { return new workpiece(*from); });
    return unified(guarded([&] {
        Operations operations = from->operations;
        TopTools_ListOfShape objects;
        objects.Append(from->shape);
        BRepAlgoAPI_Cut boolean;
        return combined(boolean, objects, solidsOf(pieces, count, operations), operations);
    }));
}

std::vector<TopoDS_Edge> sharpEdgesOf(const TopoDS_Shape &shape)
{
    Users faces;
    TopExp::MapShapesAndUniqueAncestors(shape, TopAbs_EDGE, TopAbs_FACE, faces);
    std::vector<TopoDS_Edge> edges;
    for (int i = 1; i <= faces.Extent(); i++) {
        const TopoDS_Edge &edge = TopoDS::Edge(faces.FindKey(i));
        if (faces(i).Extent() == 2 &&
            ChFi3d::DefineConnectType(edge, TopoDS::Face(faces(i).First()),
                                      TopoDS::Face(faces(i).Last()), 1e-3,
                                      false) != ChFiDS_Tangential)
            edges.push_back(edge);
    }
    return edges;
}

template <typename Maker>
workpiece *blendWith(const workpiece &from, const TopoDS_Edge &edge, double size, int operation)
{
    Maker maker(from.shape);
    maker.Add(size, edge);
    maker.Build();
    return maker.IsDone() ? new workpiece(carried(from.operations, maker, maker.Shape(), operation))
                          : nullptr;
}

workpiece *blend(const workpiece *from, uint32_t edge, double size, bool round, uint32_t operation)
{
    const auto make =
        round ? blendWith<BRepFilletAPI_MakeFillet> : blendWith<BRepFilletAPI_MakeChamfer>;
    return rehearsed([&] {
        return make(*from, sharpEdgesOf(from->shape).at(edge), size, static_cast<int>(operation));
    });
}

// --- Questions ---

double lengthOf(const TopoDS_Shape &edge)
{
    const TopoDS_Edge &own = TopoDS::Edge(edge);
    return BRep_Tool::Degenerated(own) ? 0 : GCPnts_AbscissaPoint::Length(BRepAdaptor_Curve(own));
}

sharp_edge describeEdge(const TopoDS_Edge &edge, const Users &edgesAt)
{
    const BRepAdaptor_Curve curve(edge);
    const auto at = [&](double share) {
        const double first = curve.FirstParameter();
        return vec_at(curve.Value(first + share * (curve.LastParameter() - first)).XYZ().GetData());
    };
    sharp_edge result = {at(0), at(0.5), at(1), curve.GetType() == GeomAbs_Line, INFINITY};
    for (TopExp_Explorer it(edge, TopAbs_VERTEX); it.More(); it.Next()) {
        const TopTools_ListOfShape &edges = edgesAt.FindFromKey(it.Current());
        for (const TopoDS_Shape &other : edges)
            if (!other.IsSame(edge))
                result.room = std::min(result.room, edges.Extent() == 3 ? lengthOf(other) : 0);
    }
    return result;
}

bool listEdges(const workpiece *w, sharp_edges *edges)
{
    return guarded([&] {
        Users edgesAt;
        TopExp::MapShapesAndUniqueAncestors(w->shape, TopAbs_VERTEX, TopAbs_EDGE, edgesAt);
        bool whole = true;
        for (const TopoDS_Edge &edge : sharpEdgesOf(w->shape)) {
            const sharp_edge described = describeEdge(edge, edgesAt);
            whole = whole && abs_array_extend(edges, sizeof described, &described, 1);
        }
        return whole;
    });
}

void measureFace(const TopoDS_Shape &face, workpiece_facts &facts)
{
    double perimeter = 0;
    for (TopExp_Explorer it(face, TopAbs_EDGE); it.More(); it.Next())
        if (const double length = lengthOf(it.Current()); length > 0) {
            perimeter += length;
            facts.shortest_edge = std::min(facts.shortest_edge, length);
        }
    GProp_GProps properties;
    BRepGProp::SurfaceProperties(face, properties);
    facts.narrowest_face = std::min(facts.narrowest_face, 2 * properties.Mass() / perimeter);
}

// Whether each of a vertex's edges can be reached from the first, across their faces.
bool hasOneFan(const TopTools_ListOfShape &edges, const Users &facesAt)
{
    Shapes reached, faces;
    reached.Add(edges.First());
    for (int i = 1; i <= reached.Extent(); i++) {
        for (const TopoDS_Shape &face : facesAt.FindFromKey(reached(i)))
            faces.Add(face);
        for (const TopoDS_Shape &edge : edges)
            for (const TopoDS_Shape &face : facesAt.FindFromKey(edge))
                if (faces.Contains(face))
                    reached.Add(edge);
    }
    return reached.Extent() == edges.Extent();
}

bool isManifold(const TopoDS_Shape &shape)
{
    for (TopExp_Explorer it(shape, TopAbs_EDGE); it.More(); it.Next())
        if (it.Current().Orientation() == TopAbs_INTERNAL) // where two faces just touch
            return false;
    Users facesAt, edgesAt;
    TopExp::MapShapesAndAncestors(shape, TopAbs_EDGE, TopAbs_FACE, facesAt);
    TopExp::MapShapesAndUniqueAncestors(shape, TopAbs_VERTEX, TopAbs_EDGE, edgesAt);
    return std::all_of(facesAt.cbegin(), facesAt.cend(),
                       [](const auto &faces) { return faces.Extent() <= 2; }) &&
           std::all_of(edgesAt.cbegin(), edgesAt.cend(),
                       [&](const auto &edges) { return hasOneFan(edges, facesAt); });
}

bool describe(const workpiece *w, workpiece_facts *facts)
{
    return guarded([&] {
        facts->solids = partsOf(w->shape, TopAbs_SOLID).Extent();
        facts->shells = partsOf(w->shape, TopAbs_SHELL).Extent();
        facts->is_manifold = isManifold(w->shape);
        facts->shortest_edge = facts->narrowest_face = INFINITY;
        const Shapes faces = partsOf(w->shape, TopAbs_FACE);
        bool whole = true;
        for (int i = 1; i <= faces.Extent(); i++) {
            const int64_t operation = w->operations(faces(i));
            facts->operations |= UINT64_C(1) << operation;
            whole =
                whole && abs_array_extend(&facts->face_operations, sizeof operation, &operation, 1);
            measureFace(faces(i), *facts);
        }
        return whole;
    });
}

bool isValid(const workpiece *w)
{
    return guarded([&] { return BRepCheck_Analyzer(w->shape).IsValid(); });
}

bool save(const workpiece *w, const char *path)
{
    return guarded([&] { return BinTools::Write(w->shape, path); });
}

void release(workpiece *w)
{
    delete w;
}

} // namespace

extern "C" ABS_API const seq_kernel abs_engine = {unite,     cut,      blend,   release,
                                                  listEdges, describe, isValid, save};

// The topology of one body.
#include "body.hpp"

#include "geometry.hpp"
#include "loops.hpp"

#include <BRepLib.hxx>
#include <BRep_Tool.hxx>
#include <Geom_Curve.hxx>
#include <Geom_Surface.hxx>
#include <Precision.hxx>
#include <ShapeAnalysis_Surface.hxx>
#include <TopExp.hxx>
#include <TopExp_Explorer.hxx>
#include <TopTools_IndexedMapOfShape.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Edge.hxx>
#include <TopoDS_Iterator.hxx>
#include <TopoDS_Vertex.hxx>

#include <cstring>

namespace occt
{
namespace
{

// A rectangle around the loops, within the surface's own bounds where it is not periodic.
Domain domainOf(const Handle(Geom_Surface) & surface, const Bnd_Box2d &box)
{
    Domain whole{};
    surface->Bounds(whole[0], whole[1], whole[2], whole[3]);
    if (box.IsVoid())
        return whole;
    Domain used{};
    box.Get(used[0], used[2], used[1], used[3]);
    const bool periodic[] = {surface->IsUPeriodic(), surface->IsVPeriodic()};
    for (size_t low = 0; low < 4; low += 2)
        if (!periodic[low / 2] && used[low] < whole[low + 1] && used[low + 1] > whole[low]) {
            used[low] = std::max(used[low], whole[low]);
            used[low + 1] = std::min(used[low + 1], whole[low + 1]);
        }
    return used;
}

double areaOf(const Bnd_Box2d &box)
{
    if (box.IsVoid())
        return 0;
    double u0 = 0, v0 = 0, u1 = 0, v1 = 0;
    box.Get(u0, v0, u1, v1);
    return (u1 - u0) * (v1 - v0);
}

class BodyExtractor
{
public:
    BodyExtractor(const TopoDS_Shape &shape, const Labels &labels, abs_body *body)
        : labels(labels), body(body), geometry(body)
    {
        TopExp::MapShapes(shape, TopAbs_VERTEX, vertices);
        TopExp::MapShapes(shape, TopAbs_EDGE, edges);
        TopExp::MapShapes(shape, TopAbs_FACE, faces);
        TopExp::MapShapes(shape, TopAbs_SHELL, shells);
        TopExp::MapShapes(shape, TopAbs_SOLID, solids);
    }

    void run(abs_color color)
    {
        for (int i = 1; i <= vertices.Extent(); i++)
            addVertex(BRep_Tool::Pnt(TopoDS::Vertex(vertices(i))));
        for (int i = 1; i <= edges.Extent(); i++)
            addEdge(TopoDS::Edge(edges(i)));
        for (int i = 1; i <= faces.Extent(); i++)
            addFace(TopoDS::Face(faces(i)));
        for (int i = 1; i <= shells.Extent(); i++)
            addShell(shells(i));
        for (int i = 1; i <= solids.Extent(); i++)
            addSolid(solids(i));
        allocated(abs_body_link_mates(body));
        allocated(abs_body_shell_loose_faces(body));
        addTolerances();
        addLabels(color);
    }

private:
    const Labels &labels;
    abs_body *body;
    GeometryConverter geometry;
    TopTools_IndexedMapOfShape vertices, edges, faces, shells, solids;

    uint32_t addVertex(const gp_Pnt &point)
    {
        return append(body->vertices, abs_vertex{{point.X(), point.Y(), point.Z()}});
    }

    // The kernel lets an edge end without a vertex; the format does not.
    uint32_t endOf(const TopoDS_Vertex &vertex, const Handle(Geom_Curve) & curve, double parameter)
    {
        if (!vertex.IsNull())
            return vertices.FindIndex(vertex) - 1;
        return addVertex(curve.IsNull() ? gp_Pnt() : curve->Value(parameter));
    }

    void addEdge(const TopoDS_Edge &edge)
    {
        const bool degenerate = BRep_Tool::Degenerated(edge);
        double first = 0, last = 0;
        Handle(Geom_Curve) curve = BRep_Tool::Curve(edge, first, last);
        if (curve.IsNull() && !degenerate && BRepLib::BuildCurve3d(edge))
            curve = BRep_Tool::Curve(edge, first, last);
        if (curve.IsNull() || degenerate) {
            curve.Nullify();
            BRep_Tool::Range(edge, first, last);
        }
        TopoDS_Vertex start, end;
        TopExp::Vertices(TopoDS::Edge(edge.Oriented(TopAbs_FORWARD)), start, end);
        append(body->curves, geometry.curve(curve, first, last, BRep_Tool::Tolerance(edge)));
        append(body->edges, abs_edge{endOf(start, curve, first), endOf(end, curve, last)});
    }

    uint32_t addLoop(const Loop &loop)
    {
        const abs_range range{body->loop_halfedges.count, static_cast<uint32_t>(loop.uses.size())};
        for (const EdgeUse &use : loop.uses) {
            append(body->pcurves, geometry.curve(use.pcurve, use.first, use.last));
            append(body->loop_halfedges,
                   append(body->halfedges, abs_halfedge{use.edge, ABS_NONE, use.forward}));
        }
        return append(body->loops, abs_loop{range});
    }

    void addFace(const TopoDS_Face &shape)
    {
        abs_face face{};
        face.forward = shape.Orientation() != TopAbs_REVERSED;
        face.outer_loop = ABS_NONE;
        face.loops.first = body->face_loops.count;
        Bnd_Box2d box;
        double largest = -1;
        for (const Loop &loop : loopsOf(shape, edges, body)) {
            const uint32_t index = addLoop(loop);
            append(body->face_loops, index);
            face.loops.count++;
            box.Add(loop.box);
            if (areaOf(loop.box) > largest) {
                largest = areaOf(loop.box);
                face.outer_loop = index;
            }
        }
        const Handle(Geom_Surface) surface = BRep_Tool::Surface(shape);
        if (surface.IsNull())
            throw Failure("has faces with only a mesh and no surface");
        const Domain domain = domainOf(surface, box);
        std::copy(domain.begin(), domain.end(), face.domain);
        const uint32_t index = append(body->surfaces, geometry.surface(surface, domain));
        if (body->surfaces.items[index].type > ABS_SURFACE_CYLINDER)
            face.singularities = addSingularities(surface, BRep_Tool::Tolerance(shape));
        append(body->faces, face);
    }

    abs_range addSingularities(const Handle(Geom_Surface) & surface, double tolerance)
    {
        ShapeAnalysis_Surface analysis(surface);
        const uint32_t first = body->singularities.count;
        const int count = analysis.NbSingularities(std::max(tolerance, 1e-6));
        for (int rank = 1; rank <= count; rank++) {
            abs_singularity found{};
            gp_Pnt point;
            gp_Pnt2d from, to;
            analysis.Singularity(rank, found.precision, point, from, to, found.first_parameter,
                                 found.last_parameter, found.constant_u);
            found.rank = rank;
            store(found.point, point.XYZ());
            store(found.uv, from.XY());
            store(found.first_uv, from.XY());
            store(found.last_uv, to.XY());
            append(body->singularities, found);
        }
        return {first, body->singularities.count - first};
    }

    void addShell(const TopoDS_Shape &shape)
    {
        abs_shell shell{{body->shell_faces.count, 0}, shape.Orientation() != TopAbs_REVERSED};
        for (TopExp_Explorer it(shape, TopAbs_FACE); it.More(); it.Next(), shell.faces.count++) {
            const uint32_t face = faces.FindIndex(it.Current()) - 1;
            const bool forward = it.Current().Orientation() != TopAbs_REVERSED;
            append(body->shell_faces,
                   abs_face_use{face, forward == body->faces.items[face].forward});
        }
        append(body->shells, shell);
    }

    void addSolid(const TopoDS_Shape &shape)
    {
        abs_solid solid{{body->solid_shells.count, 0}};
        for (TopExp_Explorer it(shape, TopAbs_SHELL); it.More(); it.Next(), solid.shells.count++)
            append(body->solid_shells, static_cast<uint32_t>(shells.FindIndex(it.Current()) - 1));
        append(body->solids, solid);
    }

    template <typename Value>
    Value *attribute(abs_entity entity, const char *name, abs_value_type type)
    {
        const auto width = static_cast<uint32_t>(sizeof(Value) / abs_value_size(type));
        return static_cast<Value *>(allocated(abs_body_attribute(body, entity, name, type, width)));
    }

    template <typename Shape>
    void addTolerances(abs_entity entity, const TopTools_IndexedMapOfShape &shapes)
    {
        auto *values = attribute<double>(entity, ABS_ATTRIBUTE_TOLERANCE, ABS_VALUE_REAL);
        for (int i = 1; i <= shapes.Extent(); i++)
            values[i - 1] = BRep_Tool::Tolerance(static_cast<const Shape &>(shapes(i)));
    }

    void addTolerances()
    {
        addTolerances<TopoDS_Vertex>(ABS_VERTEX, vertices);
        addTolerances<TopoDS_Edge>(ABS_EDGE, edges);
        addTolerances<TopoDS_Face>(ABS_FACE, faces);
    }

    void setColor(abs_entity entity, int number, abs_color color)
    {
        if (isSet(color))
            attribute<abs_color>(entity, ABS_ATTRIBUTE_COLOR, ABS_VALUE_BYTE)[number - 1] = color;
    }

    void setNameAndId(abs_entity entity, int number, const Label &label)
    {
        if (!label.name.empty())
            attribute<char *>(entity, ABS_ATTRIBUTE_NAME, ABS_VALUE_TEXT)[number - 1] =
                allocated(strdup(label.name.c_str()));
        if (label.sourceId != 0)
            attribute<int64_t>(entity, ABS_ATTRIBUTE_SOURCE_ID, ABS_VALUE_INTEGER)[number - 1] =
                label.sourceId;
    }

    void colorFacesOf(const TopTools_IndexedMapOfShape &owners)
    {
        for (int i = 1; i <= owners.Extent(); i++) {
            const abs_color color = labels.of(owners(i)).color;
            for (TopExp_Explorer it(owners(i), TopAbs_FACE); isSet(color) && it.More(); it.Next())
                setColor(ABS_FACE, faces.FindIndex(it.Current()), color);
        }
    }

    // Colours go on from the outside in, so that the innermost shows.
    void addLabels(abs_color color)
    {
        for (int i = 1; i <= faces.Extent(); i++) {
            setColor(ABS_FACE, i, color);
            setNameAndId(ABS_FACE, i, labels.of(faces(i)));
        }
        for (const auto *owners : {&solids, &shells, &faces})
            colorFacesOf(*owners);
        for (int i = 1; i <= solids.Extent(); i++)
            setNameAndId(ABS_SOLID, i, labels.of(solids(i)));
        for (int i = 1; i <= edges.Extent(); i++)
            setColor(ABS_EDGE, i, labels.of(edges(i)).color);
    }
};

} // namespace

void extractBody(const TopoDS_Shape &shape, const Labels &labels, abs_color color, abs_body *body)
{
    BodyExtractor(shape, labels, body).run(color);
}

void markHidden(const TopoDS_Shape &shape, const Labels &labels, bool all, abs_body *body)
{
    if (!all && shape.ShapeType() != TopAbs_COMPOUND)
        return;
    TopTools_IndexedMapOfShape faces;
    TopExp::MapShapes(shape, TopAbs_FACE, faces);
    const auto mark = [&](const TopoDS_Shape &member) {
        for (TopExp_Explorer it(member, TopAbs_FACE); it.More(); it.Next())
            static_cast<uint8_t *>(
                allocated(abs_body_attribute(body, ABS_FACE, ABS_ATTRIBUTE_HIDDEN, ABS_VALUE_BYTE,
                                             1)))[faces.FindIndex(it.Current()) - 1] = 1;
    };
    if (all)
        mark(shape);
    for (TopoDS_Iterator it(shape); !all && it.More(); it.Next())
        if (labels.hides(it.Value()))
            mark(it.Value());
}

} // namespace occt

#include "mesh.hpp"

#include "engine.h"
#include "geometry.hpp"
#include "rebuild.hpp"

#include <BRepAdaptor_Surface.hxx>
#include <BRepMesh_IncrementalMesh.hxx>
#include <BRepTools.hxx>
#include <BRep_Tool.hxx>
#include <Poly_PolygonOnTriangulation.hxx>
#include <Poly_Triangulation.hxx>
#include <Precision.hxx>
#include <Standard_Failure.hxx>
#include <TopExp.hxx>
#include <TopExp_Explorer.hxx>
#include <TopTools_IndexedMapOfShape.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Edge.hxx>

#include <abs/navigate.h>

#include <algorithm>
#include <cstring>
#include <vector>

namespace occt
{
namespace
{

// With the body's faces and edges in its order.
struct MeshSource {
    TopoDS_Shape shape;
    double scale;
    TopTools_IndexedMapOfShape faces, edges;

    MeshSource(const abs_body *body, double millimetres) : scale(body->attachment.scale)
    {
        if (const TopoDS_Shape *attached = attachedShape(body)) {
            shape = *attached;
            TopExp::MapShapes(shape, TopAbs_FACE, faces);
            TopExp::MapShapes(shape, TopAbs_EDGE, edges);
            return;
        }
        const OwnedBody scaled(allocated(abs_body_copy(body)));
        allocated(abs_body_scale(scaled.get(), millimetres));
        const Rebuilt made = rebuild(scaled.get());
        shape = made.shape;
        scale = 1 / millimetres;
        for (const TopoDS_Face &face : made.faces)
            faces.Add(face);
        for (const TopoDS_Edge &edge : made.edges)
            edges.Add(edge);
    }
};

// Left at 0 where the surface has none, as at a pole.
void setNormal(const BRepAdaptor_Surface &surface, const gp_Pnt2d &uv, bool forward, float *normal)
{
    gp_Pnt point;
    gp_Vec alongU, alongV;
    try {
        surface.D1(uv.X(), uv.Y(), point, alongU, alongV);
    } catch (const Standard_Failure &) {
        return;
    }
    const gp_Vec cross = alongU.Crossed(alongV);
    const double length = cross.Magnitude();
    if (length > 1e-9 * (alongU.SquareMagnitude() + alongV.SquareMagnitude()))
        for (int k = 0; k < 3; k++)
            normal[k] = static_cast<float>(cross.Coord(k + 1) / (forward ? length : -length));
}

// Copies the kernel's triangulations into a body, and joins them along its edges.
class MeshCopier
{
public:
    MeshCopier(const MeshSource &source, abs_body *body)
        : scale(source.scale), body(body), mesh(&body->mesh), faces(source.faces),
          edges(source.edges), chains(body->edges.count),
          vertexPoints(body->vertices.count, ABS_NONE)
    {
    }

    void run()
    {
        abs_mesh_clear(mesh);
        for (int i = 1; i <= faces.Extent(); i++)
            addFace(TopoDS::Face(faces(i)));
        abs_mesh_settle(mesh);
        for (const std::vector<uint32_t> &chain : chains) {
            append(mesh->chains,
                   abs_range{mesh->chain_points.count, static_cast<uint32_t>(chain.size())});
            allocated(ABS_EXTEND(mesh->chain_points, chain.data(), chain.size()));
        }
        allocated(abs_mesh_estimate_normals(mesh));
    }

private:
    double scale;
    abs_body *body;
    abs_mesh *mesh;
    const TopTools_IndexedMapOfShape &faces, &edges;
    std::vector<std::vector<uint32_t>> chains; // for each edge, its points in the first face
    std::vector<uint32_t> vertexPoints;

    void addFace(const TopoDS_Face &face)
    {
        TopLoc_Location location;
        const Handle(Poly_Triangulation) source = BRep_Tool::Triangulation(face, location);
        if (source.IsNull() || source->NbTriangles() == 0) {
            allocated(abs_mesh_add_patch(mesh, 0, 0));
            return;
        }
        const abs_patch patch =
            *allocated(abs_mesh_add_patch(mesh, source->NbNodes(), source->NbTriangles()));
        copyPoints(face, *source, location, mesh->points.items + patch.points.first);
        copyTriangles(face, *source, mesh->triangles.items + patch.triangles.first);
        for (TopExp_Explorer it(face, TopAbs_EDGE); it.More(); it.Next()) {
            const TopoDS_Edge &edge = TopoDS::Edge(it.Current());
            if (const auto polygon = BRep_Tool::PolygonOnTriangulation(edge, source, location))
                joinEdge(edges.FindIndex(edge) - 1, *polygon, patch.points.first);
        }
    }

    void copyPoints(const TopoDS_Face &face, const Poly_Triangulation &source,
                    const TopLoc_Location &location, abs_mesh_point *points) const
    {
        const BRepAdaptor_Surface surface(face, false);
        const bool forward = face.Orientation() != TopAbs_REVERSED;
        for (int i = 1; i <= source.NbNodes(); i++, points++) {
            store(points->position, source.Node(i).Transformed(location).XYZ() * scale);
            if (source.HasUVNodes())
                setNormal(surface, source.UVNode(i), forward, points->normal);
        }
    }

    static void copyTriangles(const TopoDS_Face &face, const Poly_Triangulation &source,
                              abs_triangle *triangles)
    {
        const bool forward = face.Orientation() != TopAbs_REVERSED;
        for (int i = 1; i <= source.NbTriangles(); i++, triangles++)
            for (int k = 0; k < 3; k++)
                triangles->corners[forward ? k : 2 - k] = source.Triangle(i).Value(k + 1) - 1;
    }

    void joinVertex(uint32_t vertex, uint32_t point)
    {
        if (vertexPoints[vertex] == ABS_NONE)
            vertexPoints[vertex] = point;
        abs_mesh_join(mesh, vertexPoints[vertex], point);
    }

    void joinEdge(uint32_t edge, const Poly_PolygonOnTriangulation &polygon, uint32_t firstPoint)
    {
        std::vector<uint32_t> chain;
        for (int i = 1; i <= polygon.NbNodes(); i++)
            chain.push_back(firstPoint + polygon.Node(i) - 1);
        if (chain.empty())
            return;
        joinVertex(body->edges.items[edge].start, chain.front());
        joinVertex(body->edges.items[edge].end, chain.back());
        if (abs_edge_is_degenerate(body, edge)) {
            for (const uint32_t point : chain)
                joinVertex(body->edges.items[edge].start, point);
            chain.resize(1);
        }
        if (chains[edge].empty())
            chains[edge] = chain;
        else if (chains[edge].size() == chain.size())
            for (size_t i = 0; i < chain.size(); i++)
                abs_mesh_join(mesh, chains[edge][i], chain[i]);
    }
};

void meshBody(abs_body *body, const MeshSource &source, double deflection, double angle)
{
    BRepTools::Clean(source.shape); // a BREP file may bring a mesh of another fineness
    try {
        BRepMesh_IncrementalMesh(source.shape,
                                 std::max(deflection / source.scale, 10 * Precision::Confusion()),
                                 false, angle, false);
    } catch (const Standard_Failure &) { // the faces that are left without a mesh get a warning
    }
    MeshCopier(source, body).run();
    BRepTools::Clean(source.shape);
}

double longestSide(const abs_part *part)
{
    double longest = 0;
    for (int k = 0; k < 3; k++)
        longest = std::max(longest, part->bounds[1][k] - part->bounds[0][k]);
    return longest;
}

} // namespace

void attachShape(abs_body *body, const TopoDS_Shape &shape, double scale)
{
    body->attachment = {OCCT_ATTACHMENT, new TopoDS_Shape(shape),
                        [](void *data) { delete static_cast<TopoDS_Shape *>(data); }, scale};
}

const TopoDS_Shape *attachedShape(const abs_body *body)
{
    const bool isOurs =
        body->attachment.kind && std::strcmp(body->attachment.kind, OCCT_ATTACHMENT) == 0;
    return isOurs ? static_cast<const TopoDS_Shape *>(body->attachment.data) : nullptr;
}

void meshModel(abs_job *job, abs_model *model)
{
    size_t faces = 0, unmeshed = 0;
    for (uint32_t p = 0; p < model->parts.count; p++) {
        const abs_part *part = model->parts.items[p];
        for (uint32_t b = 0; b < part->bodies.count; b++) {
            abs_body *body = part->bodies.items[b];
            if (body->faces.count == 0 || abs_body_is_only_mesh(body))
                continue;
            meshBody(body, MeshSource(body, unitSize(model)),
                     abs_job_real(job, "deflection") * longestSide(part),
                     abs_job_real(job, "angle"));
            faces += body->faces.count;
            for (uint32_t f = 0; f < body->faces.count; f++)
                unmeshed += body->mesh.patches.items[f].triangles.count == 0;
        }
    }
    if (unmeshed > 0)
        abs_job_warn(job, "faces that OpenCASCADE could not mesh: %zu of %zu", unmeshed, faces);
}

} // namespace occt

// The kernel alone, sharing no code with the plugin.
//
//     bare-occt FILE             reads and meshes: the peer of the benchmark
//     bare-occt --time FILE      prints the seconds and triangles of meshing it
//     bare-occt --describe FILE  prints its faces and edges as JSON: the truth for the tests
//     bare-occt --grids FILE     prints the grid of each face as JSON
//     bare-occt --time-grids FILE  prints the seconds of importing it, and of all its grids
//     bare-occt --time-import FILE  prints the seconds of importing it, if it has shapes
#include <BRepAdaptor_Curve.hxx>
#include <BRepAdaptor_Curve2d.hxx>
#include <BRepAdaptor_Surface.hxx>
#include <BRepBndLib.hxx>
#include <BRepBuilderAPI_NurbsConvert.hxx>
#include <BRepGProp.hxx>
#include <BRepMesh_IncrementalMesh.hxx>
#include <BRepTools.hxx>
#include <BRepTopAdaptor_FClass2d.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <Bnd_Box.hxx>
#include <GProp_GProps.hxx>
#include <IGESControl_Reader.hxx>
#include <Message.hxx>
#include <Message_Messenger.hxx>
#include <STEPControl_Reader.hxx>
#include <TopExp.hxx>
#include <TopTools_IndexedDataMapOfShapeListOfShape.hxx>
#include <TopTools_IndexedMapOfShape.hxx>
#include <TopoDS.hxx>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdio>
#include <ctime>
#include <set>
#include <string>
#include <vector>

namespace
{

using Shapes = std::vector<TopoDS_Shape>;

Shapes translate(XSControl_Reader &&reader, const std::string &path)
{
    Shapes roots;
    if (reader.ReadFile(path.c_str()) == IFSelect_RetDone)
        reader.TransferRoots();
    for (int i = 1; i <= reader.NbShapes(); i++)
        roots.push_back(reader.Shape(i));
    return roots;
}

Shapes read(const std::string &path)
{
    const std::string extension = path.substr(path.rfind('.') + 1);
    TopoDS_Shape shape;
    if (extension == "brep")
        return BRepTools::Read(shape, path.c_str(), BRep_Builder()) ? Shapes{shape} : Shapes();
    return extension == "iges" ? translate(IGESControl_Reader(), path)
                               : translate(STEPControl_Reader(), path);
}

void mesh(const TopoDS_Shape &shape)
{
    Bnd_Box box;
    BRepBndLib::Add(shape, box, false);
    if (box.IsVoid())
        return;
    const gp_XYZ size = box.CornerMax().XYZ() - box.CornerMin().XYZ();
    BRepMesh_IncrementalMesh(shape, 1e-3 * std::max({size.X(), size.Y(), size.Z()}), false, 0.5);
}

// The median of three rounds, and the triangles of each face once however often it is placed.
void timeMeshing(const TopoDS_Shape &shape)
{
    Bnd_Box box;
    std::set<const TopoDS_TShape *> seen;
    std::array<double, 3> seconds{};
    TopTools_IndexedMapOfShape faces;
    TopExp::MapShapes(shape, TopAbs_FACE, faces);
    for (int i = 1; i <= faces.Extent(); i++)
        BRepBndLib::AddOptimal(faces(i), box, false, false);
    if (box.IsVoid())
        return;
    for (double &taken : seconds) {
        BRepTools::Clean(shape);
        const auto start = std::chrono::steady_clock::now();
        const BRepMesh_IncrementalMesh mesher(shape, 1e-3 * std::sqrt(box.SquareExtent()), false,
                                              0.5);
        taken = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    }
    int triangles = 0;
    for (int i = 1; i <= faces.Extent(); i++) {
        TopLoc_Location place;
        const auto mesh = BRep_Tool::Triangulation(TopoDS::Face(faces(i)), place);
        triangles += seen.insert(faces(i).TShape().get()).second && mesh ? mesh->NbTriangles() : 0;
    }
    std::sort(seconds.begin(), seconds.end());
    std::printf("%.6f %d\n", seconds[1], triangles);
}

void printPoint(const gp_XYZ &point, const char *after)
{
    std::printf("[%.17g, %.17g, %.17g]%s", point.X(), point.Y(), point.Z(), after);
}

// With a point and its normal at a place of the domain that has no symmetry. The face is measured
// where it was modelled and then placed, as the kernel's own measures do not allow for mirrors.
void describeFace(const TopoDS_Face &placed)
{
    const gp_Trsf placement = placed.Location().Transformation();
    const TopoDS_Face face = TopoDS::Face(placed.Located({}));
    const BRepAdaptor_Surface surface(face);
    const double u = 0.7 * surface.FirstUParameter() + 0.3 * surface.LastUParameter();
    const double v = 0.4 * surface.FirstVParameter() + 0.6 * surface.LastVParameter();
    gp_Pnt point;
    gp_Vec alongU, alongV;
    surface.D1(u, v, point, alongU, alongV);
    const gp_Dir normal = face.Orientation() == TopAbs_REVERSED ? alongV ^ alongU : alongU ^ alongV;
    GProp_GProps properties; // of a spline, as the kernel's quadrature misses an extrusion's knots
    const bool extruded = surface.GetType() == GeomAbs_SurfaceOfExtrusion;
    BRepGProp::SurfaceProperties(extruded ? BRepBuilderAPI_NurbsConvert(face, true).Shape() : face,
                                 properties, 1e-9);
    const double scale = placement.ScaleFactor();
    std::printf(
        R"({"kind": "face", "type": %d, "area": %.17g, "uv": [%.17g, %.17g], "scale": %.17g, )"
        R"("point": )",
        surface.GetType(), properties.Mass() * scale * scale, u, v, std::abs(scale));
    printPoint(point.Transformed(placement).XYZ(), R"(, "normal": )");
    printPoint(normal.Transformed(placement).XYZ(), "}\n");
}

void describeEdge(const TopoDS_Edge &edge)
{
    constexpr int steps = 6;
    std::printf(R"({"kind": "edge", "points": [)");
    if (!BRep_Tool::Degenerated(edge)) {
        const BRepAdaptor_Curve curve(edge);
        const double first = curve.FirstParameter(), step = (curve.LastParameter() - first) / steps;
        for (int i = 0; i <= steps; i++)
            printPoint(curve.Value(first + i * step).XYZ(), i < steps ? ", " : "");
    }
    std::printf("]}\n");
}

void describe(const TopoDS_Shape &shape)
{
    TopTools_IndexedMapOfShape faces, edges;
    TopExp::MapShapes(shape, TopAbs_FACE, faces);
    TopExp::MapShapes(shape, TopAbs_EDGE, edges);
    for (int i = 1; i <= faces.Extent(); i++)
        describeFace(TopoDS::Face(faces(i)));
    for (int i = 1; i <= edges.Extent(); i++)
        describeEdge(TopoDS::Edge(edges(i)));
}

// --- The grids of a graph, as UV-Net's tools make them ---

constexpr int gridSize = 10;

double station(double first, double last, int i)
{
    return first + (last - first) * i / (gridSize - 1);
}

// Adds the point and its outward normal, which is 0 at a pole.
void addSample(const BRepAdaptor_Surface &surface, const gp_Pnt2d &uv, std::vector<double> &grid)
{
    gp_Pnt point;
    gp_Vec alongU, alongV;
    surface.D1(uv.X(), uv.Y(), point, alongU, alongV);
    gp_Vec normal =
        surface.Face().Orientation() == TopAbs_REVERSED ? alongV ^ alongU : alongU ^ alongV;
    normal *= normal.Magnitude() > 1e-9 ? 1 / normal.Magnitude() : 0;
    grid.insert(grid.end(), {point.X(), point.Y(), point.Z(), normal.X(), normal.Y(), normal.Z()});
}

// With the classifier that prepares a face once for all its points.
void addFaceGrid(const BRepAdaptor_Surface &surface, std::vector<double> &grid)
{
    const BRepTopAdaptor_FClass2d classifier(surface.Face(), 1e-7);
    const bool reversed = surface.Face().Orientation() == TopAbs_REVERSED;
    for (int i = 0; i < gridSize; i++)
        for (int j = 0; j < gridSize; j++) {
            const gp_Pnt2d uv(station(surface.FirstUParameter(), surface.LastUParameter(),
                                      reversed ? gridSize - 1 - i : i),
                              station(surface.FirstVParameter(), surface.LastVParameter(), j));
            addSample(surface, uv, grid);
            grid.push_back(classifier.Perform(uv) != TopAbs_OUT);
        }
}

void addEdgeGrid(const TopoDS_Edge &edge, const std::vector<const BRepAdaptor_Surface *> &sides,
                 std::vector<double> &grid)
{
    const BRepAdaptor_Curve curve(edge);
    for (int i = 0; i < gridSize; i++) {
        gp_Pnt point;
        gp_Vec speed;
        curve.D1(station(curve.FirstParameter(), curve.LastParameter(), i), point, speed);
        grid.insert(grid.end(), {point.X(), point.Y(), point.Z(), speed.X(), speed.Y(), speed.Z()});
    }
    for (const BRepAdaptor_Surface *surface : sides) {
        const BRepAdaptor_Curve2d pcurve(edge, surface->Face());
        for (int i = 0; i < gridSize; i++)
            addSample(*surface,
                      pcurve.Value(station(pcurve.FirstParameter(), pcurve.LastParameter(), i)),
                      grid);
    }
}

// Of each face and edge once, however often it is placed.
void makeGrids(const TopoDS_Shape &shape)
{
    TopTools_IndexedMapOfShape faces;
    TopTools_IndexedDataMapOfShapeListOfShape edges;
    TopExp::MapShapes(shape, TopAbs_FACE, faces);
    TopExp::MapShapesAndAncestors(shape, TopAbs_EDGE, TopAbs_FACE, edges);
    std::set<const TopoDS_TShape *> seen;
    std::vector<BRepAdaptor_Surface> surfaces(faces.Extent() + 1);
    std::vector<double> grid;
    for (int i = 1; i <= faces.Extent(); i++)
        if (seen.insert(faces(i).TShape().get()).second) {
            surfaces[i].Initialize(TopoDS::Face(faces(i)));
            addFaceGrid(surfaces[i], grid);
        }
    for (int i = 1; i <= edges.Extent(); i++) {
        const TopoDS_Edge edge = TopoDS::Edge(edges.FindKey(i));
        std::vector<const BRepAdaptor_Surface *> sides;
        for (const TopoDS_Shape &face : edges(i))
            if (const auto &surface = surfaces[faces.FindIndex(face)]; !surface.Face().IsNull())
                sides.push_back(&surface);
        if (!sides.empty() && !BRep_Tool::Degenerated(edge))
            addEdgeGrid(edge, sides, grid);
    }
}

void printGrids(const TopoDS_Shape &shape)
{
    TopTools_IndexedMapOfShape faces;
    TopExp::MapShapes(shape, TopAbs_FACE, faces);
    for (int i = 1; i <= faces.Extent(); i++) {
        std::vector<double> grid;
        addFaceGrid(BRepAdaptor_Surface(TopoDS::Face(faces(i))), grid);
        for (size_t k = 0; k < grid.size(); k++)
            std::printf("%s%.17g", k ? ", " : "[", grid[k]);
        std::printf("]\n");
    }
}

// The processor's time in the best of three rounds, so the kernel's start does not count.
template <typename Work>
double leastSeconds(const Work &work)
{
    double least = HUGE_VAL;
    for (int round = 0; round < 3; round++) {
        const std::clock_t start = std::clock();
        work();
        least = std::min(least, static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
    }
    return least;
}

void timeGrids(const std::string &path, const Shapes &roots)
{
    std::printf("%.6f %.6f\n", leastSeconds([&] { read(path); }),
                leastSeconds([&] { std::for_each(roots.begin(), roots.end(), makeGrids); }));
}

void timeImport(const std::string &path)
{
    std::vector<Shapes> kept; // so that freeing them does not count
    const double seconds = leastSeconds([&] { kept.push_back(read(path)); });
    if (!kept.back().empty())
        std::printf("%.6f\n", seconds);
}

} // namespace

int main(int argc, char **argv)
try {
    Message::DefaultMessenger()->ChangePrinters().Clear();
    const std::string mode = argc > 2 ? argv[1] : "";
    if (mode == "--time-import") {
        timeImport(argv[2]);
        return 0;
    }
    const Shapes roots = argc > 1 ? read(argv[argc - 1]) : Shapes();
    const auto work = mode.empty()        ? mesh
                      : mode == "--time"  ? timeMeshing
                      : mode == "--grids" ? printGrids
                                          : describe;
    if (mode == "--time-grids")
        timeGrids(argv[2], roots);
    else
        std::for_each(roots.begin(), roots.end(), work);
    return roots.empty();
} catch (...) {
    std::fprintf(stderr, "the kernel failed\n");
    return 1;
}

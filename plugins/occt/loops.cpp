#include "loops.hpp"

#include <BRep_Tool.hxx>
#include <BndLib_Add2dCurve.hxx>
#include <ShapeFix_Edge.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Edge.hxx>

#include <algorithm>
#include <cmath>
#include <map>

namespace occt
{
namespace
{

// Gaps in (u, v) that differ by less than this share of the wire's extent count as equal.
constexpr double gapNoise = 1e-3;

EdgeUse useOf(const TopoDS_Edge &edge, const TopoDS_Face &face, uint32_t index)
{
    EdgeUse use{index, edge.Orientation() == TopAbs_FORWARD, {}, 0, 0};
    use.pcurve = BRep_Tool::CurveOnSurface(edge, face, use.first, use.last);
    if (use.pcurve.IsNull()) {
        ShapeFix_Edge().FixAddPCurve(edge, face, false, BRep_Tool::Tolerance(edge));
        use.pcurve = BRep_Tool::CurveOnSurface(edge, face, use.first, use.last);
    }
    return use;
}

// An edge that lies within the face has the face on both sides, and so is used twice.
std::vector<EdgeUse> usesOf(const TopoDS_Shape &wire, const TopoDS_Face &face,
                            const TopTools_IndexedMapOfShape &edges)
{
    std::vector<EdgeUse> uses;
    for (TopExp_Explorer it(wire, TopAbs_EDGE); it.More(); it.Next()) {
        const TopAbs_Orientation given = it.Current().Orientation();
        for (const TopAbs_Orientation side : {TopAbs_FORWARD, TopAbs_REVERSED})
            if (given == side || given == TopAbs_INTERNAL)
                uses.push_back(useOf(TopoDS::Edge(it.Current().Oriented(side)), face,
                                     edges.FindIndex(it.Current()) - 1));
    }
    if (wire.Orientation() == TopAbs_REVERSED)
        std::reverse(uses.begin(), uses.end());
    return uses;
}

// Orders the uses of one wire. Vertices decide; where they leave a choice, as on a torus with its
// one vertex, the nearest start in (u, v) does, and among equals the wire's own order.
class Chainer
{
public:
    Chainer(std::vector<EdgeUse> wire, const abs_body *body) : uses(std::move(wire)), body(body)
    {
        Bnd_Box2d extent;
        for (size_t i = 0; i < uses.size(); i++) {
            waiting.emplace(vertex(i, true), i);
            extent.Add(point(i, true));
        }
        noise = gapNoise * std::sqrt(extent.SquareExtent());
    }

    void chain(std::vector<Loop> &loops)
    {
        bool closed = true;
        size_t first = 0;
        for (size_t start = 0; start < uses.size(); start++) {
            if (taken[start])
                continue;
            if (closed) { // the pieces of a broken wire stay together
                loops.emplace_back();
                first = start;
            }
            size_t last = start;
            for (size_t next = start; next < uses.size(); next = successor(last)) {
                take(next, loops.back());
                last = next;
            }
            closed = vertex(last, false) == vertex(first, true);
        }
    }

private:
    std::vector<EdgeUse> uses;
    const abs_body *body;
    std::vector<bool> taken = std::vector<bool>(uses.size());
    std::multimap<uint32_t, size_t> waiting; // by the vertex at which they start
    double noise = 0;

    uint32_t vertex(size_t i, bool atStart) const
    {
        const abs_edge &edge = body->edges.items[uses[i].edge];
        return uses[i].forward == atStart ? edge.start : edge.end;
    }

    gp_Pnt2d point(size_t i, bool atStart) const
    {
        const EdgeUse &use = uses[i];
        return use.pcurve.IsNull()
                   ? gp_Pnt2d()
                   : use.pcurve->Value(use.forward == atStart ? use.first : use.last);
    }

    void take(size_t i, Loop &loop)
    {
        const EdgeUse &use = uses[i];
        taken[i] = true;
        loop.uses.push_back(use);
        if (!use.pcurve.IsNull())
            BndLib_Add2dCurve::Add(use.pcurve, use.first, use.last, 0, loop.box);
    }

    // The number of uses if none starts where this one ends.
    size_t successor(size_t i) const
    {
        size_t best = uses.size();
        double bestGap = HUGE_VAL;
        const gp_Pnt2d end = point(i, false);
        const auto [from, to] = waiting.equal_range(vertex(i, false));
        for (auto it = from; it != to; ++it) {
            const size_t next = it->second;
            const double gap = end.Distance(point(next, true)) - (next == i + 1 ? noise : 0);
            if (!taken[next] && gap < bestGap) {
                best = next;
                bestGap = gap;
            }
        }
        return best;
    }
};

} // namespace

std::vector<Loop> loopsOf(const TopoDS_Face &face, const TopTools_IndexedMapOfShape &edges,
                          const abs_body *body)
{
    // On the forward face, the direction of a use tells which of a seam's two pcurves is its own.
    const TopoDS_Face forward = TopoDS::Face(face.Oriented(TopAbs_FORWARD));
    std::vector<Loop> loops;
    for (TopExp_Explorer it(forward, TopAbs_WIRE); it.More(); it.Next())
        Chainer(usesOf(it.Current(), forward, edges), body).chain(loops);
    if (face.Orientation() == TopAbs_REVERSED)
        for (Loop &loop : loops) {
            std::reverse(loop.uses.begin(), loop.uses.end());
            for (EdgeUse &use : loop.uses)
                use.forward = !use.forward;
        }
    return loops;
}

} // namespace occt

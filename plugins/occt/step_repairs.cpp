// The kernel's repairs turn faces over and make shells of solids, and report neither.
#include "heal.hpp"
#include "step_file.hpp"

#include <BRep_Tool.hxx>
#include <StepGeom_ToroidalSurface.hxx>
#include <StepShape_FaceSurface.hxx>
#include <StepShape_ManifoldSolidBrep.hxx>
#include <TopExp_Explorer.hxx>

#include <array>

namespace occt
{
namespace
{

bool isClosedSolid(const TopoDS_Shape &shape)
{
    for (TopExp_Explorer it(shape, TopAbs_SHELL); it.More(); it.Next())
        if (!BRep_Tool::IsClosed(it.Current()))
            return false;
    return !TopExp_Explorer(shape, TopAbs_FACE, TopAbs_SOLID).More();
}

// By id, whether each face has the normal of its surface. A negative radius turns a torus over.
std::map<int64_t, bool> declaredSenses(const StepFile &file)
{
    std::map<int64_t, bool> senses;
    for (const auto &face : file.all<StepShape_FaceSurface>()) {
        const auto torus = Handle(StepGeom_ToroidalSurface)::DownCast(face->FaceGeometry());
        senses[file.model->IdentLabel(face)] =
            face->SameSense() != (!torus.IsNull() && torus->MajorRadius() < 0);
    }
    return senses;
}

// To turn a whole shell keeps its shape, so only the fewer of the two kinds of face count.
void addTurnedFaces(const TopoDS_Shape &shell, const std::map<int64_t, bool> &senses,
                    const Labels &labels, Ids &turned)
{
    std::array<Ids, 2> faces;
    for (TopExp_Explorer it(shell, TopAbs_FACE); it.More(); it.Next())
        if (const auto sense = senses.find(labels.of(it.Current()).sourceId); sense != senses.end())
            faces.at(sense->second == (it.Current().Orientation() == TopAbs_FORWARD))
                .insert(static_cast<uint32_t>(sense->first));
    turned.merge(faces.at(faces[1].size() < faces[0].size()));
}

} // namespace

std::vector<std::string> describeRepairs(const StepFile &file, const Labels &labels, bool sews)
{
    const std::map<int64_t, bool> senses = declaredSenses(file);
    Ids open, turned;
    for (const auto &solid : file.all<StepShape_ManifoldSolidBrep>()) {
        const TopoDS_Shape shape = file.shapeOf(solid);
        if (shape.IsNull())
            continue;
        Labels unused;
        if (!isClosedSolid(shape) && !(sews && isClosedSolid(sew(shape, unused))))
            open.insert(file.model->IdentLabel(solid));
        for (TopExp_Explorer it(shape, TopAbs_SHELL); it.More(); it.Next())
            addTurnedFaces(it.Current(), senses, labels, turned);
    }
    std::vector<std::string> warnings;
    tally(warnings, "solids that are not closed", open);
    tally(warnings, "faces that the kernel turned over, which may change the shape", turned);
    return warnings;
}

} // namespace occt

#include "heal.hpp"

#include <BRepBndLib.hxx>
#include <BRepBuilderAPI_Sewing.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <Bnd_Box.hxx>
#include <ShapeFix_Shape.hxx>
#include <ShapeFix_Solid.hxx>
#include <Standard_Version.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Compound.hxx>
#include <TopoDS_Shell.hxx>
#include <XSAlgo.hxx>
#include <XSAlgo_AlgoContainer.hxx>

#include <cstring>

namespace occt
{
namespace
{

// The widest gap that sewing closes, as a share of the diagonal.
constexpr double sewingGap = 1e-5;

#if OCC_VERSION_HEX >= 0x070900

void transferUnrepaired(XSControl_Reader &reader)
{
    reader.SetShapeProcessFlags(ShapeProcess::OperationsFlags());
    reader.TransferRoots();
}

#else

// These releases have no switch for the repairs, only a global object that runs them.
class NoRepairs : public XSAlgo_AlgoContainer
{
public:
    TopoDS_Shape ProcessShape(const TopoDS_Shape &shape, double, double, const char *, const char *,
                              Handle(Standard_Transient) &, const Message_ProgressRange &, bool
#ifdef OCCT_PROCESS_SHAPE_HAS_LEVEL
                              ,
                              TopAbs_ShapeEnum
#endif
    ) const override
    {
        return shape;
    }
};

void transferUnrepaired(XSControl_Reader &reader)
{
    struct Restore {
        Handle(XSAlgo_AlgoContainer) usual = XSAlgo::AlgoContainer();
        ~Restore() { XSAlgo::SetAlgoContainer(usual); }
    } const restore;
    XSAlgo::SetAlgoContainer(new NoRepairs);
    reader.TransferRoots();
}

#endif

TopoDS_Shape solidIfClosed(const TopoDS_Shell &shell)
{
    if (BRep_Tool::IsClosed(shell))
        return ShapeFix_Solid().SolidFromShell(shell);
    return shell;
}

void addAll(TopoDS_Compound &compound, const TopoDS_Shape &shape, TopAbs_ShapeEnum type,
            TopAbs_ShapeEnum outside)
{
    for (TopExp_Explorer it(shape, type, outside); it.More(); it.Next())
        BRep_Builder().Add(compound, it.Current());
}

} // namespace

void transferRoots(abs_job *job, XSControl_Reader &reader)
{
    if (std::strcmp(abs_job_text(job, "heal"), "no") == 0)
        transferUnrepaired(reader);
    else
        reader.TransferRoots();
}

TopoDS_Shape repair(const TopoDS_Shape &shape)
{
    ShapeFix_Shape fix(shape);
    fix.Perform();
    return fix.Shape();
}

TopoDS_Shape sew(const TopoDS_Shape &shape, Labels &labels)
{
    if (TopExp_Explorer(shape, TopAbs_SOLID).More() || !TopExp_Explorer(shape, TopAbs_FACE).More())
        return shape;
    Bnd_Box box;
    BRepBndLib::Add(shape, box, false);
    BRepBuilderAPI_Sewing sewing(std::max(1e-6, sewingGap * std::sqrt(box.SquareExtent())));
    for (TopExp_Explorer it(shape, TopAbs_FACE); it.More(); it.Next())
        sewing.Add(it.Current());
    sewing.Perform();
    for (TopExp_Explorer it(shape, TopAbs_FACE); it.More(); it.Next())
        labels.carry(it.Current(), sewing.Modified(it.Current()));

    TopoDS_Compound result;
    BRep_Builder().MakeCompound(result);
    for (TopExp_Explorer it(sewing.SewedShape(), TopAbs_SHELL); it.More(); it.Next())
        BRep_Builder().Add(result, solidIfClosed(TopoDS::Shell(it.Current())));
    addAll(result, sewing.SewedShape(), TopAbs_FACE, TopAbs_SHELL);
    addAll(result, shape, TopAbs_EDGE, TopAbs_FACE);
    addAll(result, shape, TopAbs_VERTEX, TopAbs_EDGE);
    labels.edit(result).color = labels.of(shape).color;
    return result;
}

} // namespace occt

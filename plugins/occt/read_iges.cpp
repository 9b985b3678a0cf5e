#include "heal.hpp"
#include "iges_text.h"

#include <IGESControl_Reader.hxx>
#include <IGESData_ColorEntity.hxx>
#include <IGESData_IGESEntity.hxx>
#include <IGESData_IGESModel.hxx>
#include <IGESGraph_Color.hxx>
#include <Interface_Check.hxx>
#include <TopExp_Explorer.hxx>
#include <TransferBRep.hxx>
#include <Transfer_Binder.hxx>
#include <Transfer_TransientProcess.hxx>
#include <XSControl_TransferReader.hxx>
#include <XSControl_WorkSession.hxx>

#include <algorithm>

namespace occt
{
namespace
{

abs_color colorOf(const Handle(IGESData_IGESEntity) & entity)
{
    // The standard's numbered colours, from 1.
    static const abs_color numbered[] = {
        {{0, 0, 0, 255}},     {{255, 0, 0, 255}},   {{0, 255, 0, 255}},   {{0, 0, 255, 255}},
        {{255, 255, 0, 255}}, {{255, 0, 255, 255}}, {{0, 255, 255, 255}}, {{255, 255, 255, 255}}};
    if (const auto defined = Handle(IGESGraph_Color)::DownCast(entity->Color())) {
        double percent[3];
        defined->RGBIntensity(percent[0], percent[1], percent[2]);
        const auto share = [&](int i) { return std::clamp(percent[i] / 100, 0.0, 1.0); };
        return toColor(Quantity_Color(share(0), share(1), share(2), Quantity_TOC_sRGB));
    }
    const int number = entity->RankColor();
    return number >= 1 && number <= 8 ? numbered[number - 1] : abs_color{};
}

// Bounded and trimmed surfaces, and the faces of solids.
bool isFace(const Handle(IGESData_IGESEntity) & entity)
{
    const int type = entity->TypeNumber();
    return type == 143 || type == 144 || type == 510;
}

void labelShape(const Handle(IGESData_IGESEntity) & entity, int entry, const TopoDS_Shape &shape,
                Labels &labels)
{
    if (const abs_color color = colorOf(entity); isSet(color))
        labels.edit(shape).color = color;
    if (entity->HasName())
        labels.edit(shape).name = toName(entity->NameValue());
    if (isFace(entity) || (shape.ShapeType() == TopAbs_FACE && labels.of(shape).sourceId == 0))
        for (TopExp_Explorer it(shape, TopAbs_FACE); it.More(); it.Next())
            labels.edit(it.Current()).sourceId = entry;
}

void labelShapes(abs_job *job, const IGESControl_Reader &reader, Labels &labels)
{
    const Handle(IGESData_IGESModel) model = reader.IGESModel();
    const auto process = reader.WS()->TransferReader()->TransientProcess();
    int faces = 0, dropped = 0, unread = 0;
    for (int i = 1; i <= model->NbEntities(); i++) {
        const Handle(IGESData_IGESEntity) entity = model->Entity(i);
        const TopoDS_Shape shape = TransferBRep::ShapeResult(process, entity);
        const Handle(Transfer_Binder) binder = process->Find(entity);
        const bool failed =
            model->IsErrorEntity(i) || (!binder.IsNull() && binder->Check()->HasFailed());
        faces += isFace(entity);
        if (!shape.IsNull())
            labelShape(entity, 2 * i - 1, shape, labels);
        else if (failed && isFace(entity))
            dropped++;
        else if (failed && (entity->TypeNumber() < 200 || entity->TypeNumber() >= 500))
            unread++; // the types between are annotation and structure
    }
    if (dropped > 0)
        abs_job_warn(job, "faces that the kernel dropped: %d of %d", dropped, faces);
    else if (unread > 0)
        abs_job_warn(job, "entities that the kernel could not read: %d", unread);
}

} // namespace

void readIges(abs_job *job, const abs_input *input, Document &document)
{
    const char *path = iges_clean(job, input);
    check(job, path ? ABS_OK : ABS_FAILED);
    IGESControl_Reader reader;
    if (reader.ReadFile(path) != IFSelect_RetDone)
        throw Failure("is damaged: OpenCASCADE cannot parse it");
    transferRoots(job, reader);
    if (reader.NbShapes() == 0)
        throw Failure("holds no B-rep geometry");
    labelShapes(job, reader, document.labels);

    // An IGES file has no products, and often a root for every face: all of it is one part.
    const IGESData_GlobalSection &header = reader.IGESModel()->GlobalSection();
    document.roots.push_back({reader.OneShape(), toName(header.SendName())});
    document.properties[ABS_PROPERTY_SYSTEM] = toName(header.SystemId());
    document.properties[ABS_PROPERTY_SOURCE_UNIT] = toUnitSymbol(toName(header.UnitName()));
}

} // namespace occt

// The kernel reports success whatever it leaves out, so its result is held against the file.
#include "step/units.h"
#include "step_file.hpp"
#include "vector.h"

#include <Interface_Check.hxx>
#include <StepGeom_Curve.hxx>
#include <StepGeom_Direction.hxx>
#include <StepGeom_Placement.hxx>
#include <StepGeom_Point.hxx>
#include <StepGeom_Surface.hxx>
#include <StepRepr_RepresentationContext.hxx>
#include <StepShape_ShapeRepresentation.hxx>
#include <StepShape_SolidModel.hxx>
#include <StepShape_TopologicalRepresentationItem.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS_Iterator.hxx>
#include <Transfer_Binder.hxx>

#include <cstring>
#include <set>
#include <unordered_set>

namespace occt
{
namespace
{

// The ids of the faces in some shapes. Each shape is visited once, however often it is placed.
struct BuiltFaces {
    const Labels &labels;
    Ids ids{};
    std::unordered_set<const TopoDS_TShape *> visited{};

    void add(const TopoDS_Shape &shape)
    {
        if (shape.ShapeType() == TopAbs_FACE)
            ids.insert(static_cast<uint32_t>(labels.of(shape).sourceId));
        else if (shape.ShapeType() < TopAbs_FACE && visited.insert(shape.TShape().get()).second)
            for (TopoDS_Iterator it(shape, false, false); it.More(); it.Next())
                add(it.Value());
    }
};

bool isInShape(const step_file &index, uint32_t id)
{
    const uint32_t entity = step_find(&index, id);
    return entity != ABS_NONE && index.entities.items[entity].in_shape;
}

Ids referredToBy(const step_file &index, const Ids &users)
{
    abs_indices entities{};
    const bool ok = std::all_of(users.begin(), users.end(), [&](uint32_t id) {
        return step_references(&index, step_find(&index, id), &entities);
    });
    const std::unique_ptr<uint32_t, Free> owner(entities.items);
    allocated(ok);
    Ids ids;
    for (uint32_t i = 0; i < entities.count; i++)
        ids.insert(index.entities.items[entities.items[i]].id);
    return ids;
}

// The faces that a shell lists. Other faces, and the shells of helper geometry, are not the model.
Ids declaredFaces(const StepFile &file)
{
    const Ids helpers = file.idsOf({STEP_CONSTRUCTIVE_GEOMETRY_REPRESENTATION}),
              all = file.faceIds();
    Ids shells = file.idsOf({STEP_CONNECTED_FACE_SET, STEP_OPEN_SHELL, STEP_CLOSED_SHELL}), faces;
    for (const uint32_t id : referredToBy(file.index, referredToBy(file.index, helpers)))
        if (!isInShape(file.index, id))
            shells.erase(id);
    for (const uint32_t id : referredToBy(file.index, shells))
        if (all.count(id))
            faces.insert(id);
    return faces;
}

template <typename... Types>
bool isAnyOf(const Handle(Standard_Transient) & entity)
{
    return (entity->IsKind(STANDARD_TYPE(Types)) || ...);
}

// Many writers put $ for a name, which is against the standard and harms nothing.
bool hasRealFailure(const Handle(Interface_Check) & check)
{
    for (int i = 1; i <= check->NbFails(); i++)
        if (!std::strstr(check->CFail(i), "name)"))
            return true;
    return false;
}

// The geometry that the kernel could not parse, and the topology that it could not build.
Ids failedEntities(const StepFile &file)
{
    Ids failed;
    for (int i = 1; i <= file.model->NbEntities(); i++) {
        const Handle(Standard_Transient) &entity = file.model->Value(i);
        const bool isTopology =
            isAnyOf<StepShape_TopologicalRepresentationItem, StepShape_SolidModel>(entity);
        const Handle(Transfer_Binder) binder = isTopology ? file.process->Find(entity) : nullptr;
        const bool unbuilt =
            !binder.IsNull() && !binder->HasResult() && binder->Check()->HasFailed();
        const bool unparsed =
            file.model->IsErrorEntity(i) && hasRealFailure(file.model->Check(i, true)) &&
            (isTopology || isAnyOf<StepGeom_Point, StepGeom_Direction, StepGeom_Placement,
                                   StepGeom_Curve, StepGeom_Surface>(entity));
        if ((unbuilt || unparsed) && file.isInShape(entity))
            failed.insert(file.model->IdentLabel(entity));
    }
    return failed;
}

// Those that are in no tessellated shell or solid.
bool listsTriangles(step_decoder *decoder, uint32_t entity)
{
    if (!STEP_IS_SHAPE_REPRESENTATION(step_type_of(decoder->file, entity)))
        return false;
    const step_record record = step_decode(decoder, entity);
    const step_record own = step_part(&record, STEP_REPRESENTATION, 0), items = step_list(&own, 1);
    for (uint32_t i = 0; i < items.count; i++)
        if (STEP_IS_AMONG(step_type_of(decoder->file, step_reference(&items, i)),
                          TESSELLATED_GEOMETRIC_SET, COMPLEX_TRIANGULATED_SURFACE_SET))
            return true;
    return false;
}

// A tessellation that is linked to a B-rep only repeats it.
bool isUnreadShape(step_decoder *decoder, uint32_t entity)
{
    const step_type type = step_type_of(decoder->file, entity);
    if (!STEP_IS_AMONG(type, TESSELLATED_SHELL, TESSELLATED_SOLID))
        return type == STEP_SOLID_REPLICA || STEP_IS_AMONG(type, CSG_SOLID, SWEPT_DISK_SOLID) ||
               listsTriangles(decoder, entity);
    const step_record record = step_decode(decoder, entity);
    return step_kind(&record, 2) != STEP_VALUE_REFERENCE;
}

// Its last parameters are the first two axes, the origin, the scale and the third axis.
bool scalesOrMirrors(step_decoder *decoder, uint32_t entity)
{
    if (step_type_of(decoder->file, entity) != STEP_CARTESIAN_TRANSFORMATION_OPERATOR_3D)
        return false;
    const step_record record = step_decode(decoder, entity);
    const uint32_t first = record.count - 5, places[3] = {first, first + 1, first + 4};
    if (record.count < 5 ||
        (step_kind(&record, first + 3) != STEP_VALUE_NULL && step_real(&record, first + 3) != 1))
        return true;
    double axes[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, normal[3];
    for (int k = 0; k < 3; k++)
        if (step_kind(&record, places[k]) == STEP_VALUE_REFERENCE)
            step_coordinates(decoder, step_reference(&record, places[k]), STEP_DIRECTION, axes[k]);
    cross(axes[0], axes[1], normal);
    return dot(normal, axes[2]) < 0;
}

Ids idsInShapes(const step_file &index, bool (*matches)(step_decoder *, uint32_t))
{
    Decoder decoder(index);
    Ids ids;
    for (uint32_t i = 0; i < index.entities.count; i++)
        if (index.entities.items[i].in_shape && matches(decoder.fresh(), i))
            ids.insert(index.entities.items[i].id);
    return ids;
}

// Whether a representation that has a shape lacks the unit of a quantity.
bool lacksUnit(const StepFile &file, step_quantity of)
{
    Decoder decoder(file.index);
    for (const auto &representation : file.all<StepShape_ShapeRepresentation>()) {
        const uint32_t context = file.indexed(representation->ContextOfItems());
        double size = 0;
        if (TopExp_Explorer(file.shapeOf(representation), TopAbs_VERTEX).More() &&
            (step_find_unit(decoder.fresh(), context, of, &size) == ABS_NONE || !decoder.ok()))
            return true;
    }
    return false;
}

std::string firstOf(const Ids &ids)
{
    return " (first: #" + std::to_string(*ids.begin()) + ")";
}

} // namespace

std::string describeLoss(const StepFile &file, const std::vector<Root> &roots, const Labels &labels)
{
    BuiltFaces built{labels};
    for (const Root &root : roots)
        built.add(root.shape);
    Ids dropped = declaredFaces(file);
    const std::string declared = std::to_string(dropped.size());
    if (!dropped.empty() && built.ids.empty())
        throw Failure("OpenCASCADE could build none of its " + declared + " faces");
    for (const uint32_t id : built.ids)
        dropped.erase(id);
    if (!dropped.empty())
        return "faces that the kernel dropped: " + std::to_string(dropped.size()) + " of " +
               declared + firstOf(dropped);
    const Ids failed = failedEntities(file);
    return failed.empty()
               ? ""
               : "entities that the kernel could not read: " + std::to_string(failed.size()) +
                     firstOf(failed);
}

std::vector<std::string> describeOmissions(const StepFile &file)
{
    std::vector<std::string> warnings;
    if (lacksUnit(file, STEP_LENGTH))
        warnings.emplace_back("a shape has no unit of length, and is taken to be in millimetres");
    else if (!file.idsOf({STEP_CONICAL_SURFACE}).empty() && lacksUnit(file, STEP_ANGLE))
        warnings.emplace_back("a shape has no unit of angle, and the kernel guesses one");
    tally(warnings, "colours of single occurrences that the kernel ignored",
          file.idsOf({STEP_CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM}));
    tally(warnings, "replicas, CSG and tessellations that the kernel left out",
          idsInShapes(file.index, isUnreadShape));
    tally(warnings, "scales and mirrors that the kernel ignored",
          idsInShapes(file.index, scalesOrMirrors));
    return warnings;
}

} // namespace occt

// What the kernel gets wrong about mapped items.
#include "step_file.hpp"
#include "vector.h"

#include <StepGeom_CartesianTransformationOperator.hxx>
#include <StepRepr_ItemDefinedTransformation.hxx>
#include <StepRepr_MappedItem.hxx>
#include <StepRepr_PropertyDefinition.hxx>
#include <StepRepr_RepresentationMap.hxx>
#include <StepRepr_ShapeRepresentationRelationship.hxx>
#include <StepShape_ContextDependentShapeRepresentation.hxx>
#include <StepShape_ShapeDefinitionRepresentation.hxx>
#include <StepShape_ShapeRepresentation.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS_Iterator.hxx>

#include <unordered_set>

namespace occt
{
namespace
{

using Representations = std::set<Handle(StepRepr_Representation)>;
using Leaves = std::unordered_set<const TopoDS_TShape *>;

// Those of a product, and those that are related to them.
Representations representationsOf(const StepFile &file, const Handle(Standard_Transient) & product)
{
    Representations found;
    for (const auto &property : file.usersOf<StepRepr_PropertyDefinition>(product))
        for (const auto &link : file.usersOf<StepShape_ShapeDefinitionRepresentation>(property))
            found.insert(link->UsedRepresentation());
    for (const auto &own : Representations(found))
        for (const auto &link : file.usersOf<StepRepr_ShapeRepresentationRelationship>(own))
            if (link->IsInstance(STANDARD_TYPE(StepRepr_ShapeRepresentationRelationship)))
                found.insert({link->Rep1(), link->Rep2()});
    return found;
}

bool isMappedByAnother(const StepFile &file, const Handle(Standard_Transient) & product)
{
    const Representations own = representationsOf(file, product);
    for (const auto &representation : own)
        for (const auto &map : file.usersOf<StepRepr_RepresentationMap>(representation))
            for (const auto &item : file.usersOf<StepRepr_MappedItem>(map))
                for (const auto &holder : file.usersOf<StepShape_ShapeRepresentation>(item))
                    if (!own.count(holder) && file.process->IsBound(holder))
                        return true;
    return false;
}

// What is no compound within a shape.
struct LeafLister {
    Leaves leaves{}, compounds{};

    void add(const TopoDS_Shape &shape)
    {
        if (shape.ShapeType() != TopAbs_COMPOUND)
            leaves.insert(shape.TShape().get());
        else if (compounds.insert(shape.TShape().get()).second)
            for (TopoDS_Iterator it(shape, false, false); it.More(); it.Next())
                add(it.Value());
    }

    bool covers(const TopoDS_Shape &shape) const
    {
        LeafLister other;
        other.add(shape);
        return std::all_of(other.leaves.begin(), other.leaves.end(),
                           [&](const TopoDS_TShape *leaf) { return leaves.count(leaf) > 0; });
    }
};

// Some files state an occurrence both by a mapped item and by a relationship.
bool isAlsoOccurrence(const StepFile &file, const Handle(StepRepr_MappedItem) & item)
{
    const auto mapped = item->MappingSource()->MappedRepresentation();
    for (const auto &frames :
         file.usersOf<StepRepr_ItemDefinedTransformation>(item->MappingTarget()))
        for (const auto &link : file.usersOf<StepRepr_ShapeRepresentationRelationship>(frames))
            if ((link->Rep1() == mapped || link->Rep2() == mapped) &&
                !file.usersOf<StepShape_ContextDependentShapeRepresentation>(link).empty())
                return true;
    return false;
}

// The kernel applies an operator as if the map's origin were the standard frame.
bool losesOrigin(const StepFile &file, const Handle(StepRepr_MappedItem) & item)
{
    const uint32_t origin = file.indexed(item->MappingSource()->MappingOrigin());
    if (!Handle(StepGeom_CartesianTransformationOperator)::DownCast(item->MappingTarget()) ||
        step_type_of(&file.index, origin) != STEP_AXIS2_PLACEMENT_3D)
        return false;
    Decoder decoder(file.index);
    const step_record frame = step_decode(decoder.fresh(), origin);
    constexpr double standard[3][3] = {{0, 0, 0}, {0, 0, 1}, {1, 0, 0}}; // the point, z and x
    for (uint32_t i = 0; i < 3; i++) {
        double given[3];
        if (step_kind(&frame, i + 1) != STEP_VALUE_REFERENCE)
            continue;
        step_coordinates(frame.decoder, step_reference(&frame, i + 1),
                         i == 0 ? STEP_CARTESIAN_POINT : STEP_DIRECTION, given);
        if (i > 0)
            normalize(given);
        if (distance_between(given, standard[i]) > 1e-9)
            return true;
    }
    return false;
}

} // namespace

std::vector<std::string> describeMappedItems(const StepFile &file)
{
    Ids doubled, misplaced;
    for (const auto &item : file.all<StepRepr_MappedItem>()) {
        if (!TopExp_Explorer(file.shapeOf(item), TopAbs_VERTEX).More())
            continue;
        if (isAlsoOccurrence(file, item))
            doubled.insert(file.model->IdentLabel(item));
        if (losesOrigin(file, item))
            misplaced.insert(file.model->IdentLabel(item));
    }
    std::vector<std::string> warnings;
    tally(warnings, "occurrences that the kernel placed twice", doubled);
    tally(warnings, "mapped items whose origin the kernel ignored", misplaced);
    return warnings;
}

// The kernel takes each product without an occurrence for a root, also if a mapped item places it.
// That brings only the items of one representation, which may not be the whole product.
std::vector<Root> findRoots(StepFile &file, std::vector<std::string> &warnings)
{
    std::vector<std::pair<Handle(Standard_Transient), bool>> candidates;
    LeafLister placed;
    for (int i = 1, count = file.reader.NbRootsForTransfer(); i <= count; i++) {
        const Handle(Standard_Transient) entity = file.reader.RootForTransfer(i);
        if (!file.shapeOf(entity).IsNull() &&
            !candidates.emplace_back(entity, isMappedByAnother(file, entity)).second)
            placed.add(file.shapeOf(entity));
    }
    std::vector<Root> roots;
    Ids misplaced;
    for (const auto &[entity, isMapped] : candidates) {
        if (isMapped && placed.covers(file.shapeOf(entity)))
            continue;
        if (isMapped)
            misplaced.insert(file.model->IdentLabel(entity));
        roots.push_back({file.shapeOf(entity),
                         productName(file, Handle(StepBasic_ProductDefinition)::DownCast(entity))});
    }
    tally(warnings, "products that the kernel did not place, and that are parts of their own",
          misplaced);
    return roots;
}

} // namespace occt

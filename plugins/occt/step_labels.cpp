// Names, colours and ids from a STEP file's entities. The kernel's own way to them, its document
// framework, would map three times as many libraries.
#include "step/invisible.h"
#include "step_file.hpp"

#include <HeaderSection_FileName.hxx>
#include <HeaderSection_FileSchema.hxx>
#include <STEPConstruct_Styles.hxx>
#include <StepBasic_Product.hxx>
#include <StepBasic_ProductDefinitionFormation.hxx>
#include <StepRepr_MappedItem.hxx>
#include <StepRepr_NextAssemblyUsageOccurrence.hxx>
#include <StepRepr_PropertyDefinition.hxx>
#include <StepRepr_Representation.hxx>
#include <StepShape_Face.hxx>
#include <StepShape_OrientedFace.hxx>
#include <StepShape_ShapeDefinitionRepresentation.hxx>
#include <StepShape_SolidModel.hxx>
#include <StepVisual_Colour.hxx>
#include <StepVisual_ContextDependentOverRidingStyledItem.hxx>
#include <StepVisual_PresentationStyleByContext.hxx>
#include <TColStd_SequenceOfAsciiString.hxx>
#include <TopExp_Explorer.hxx>

#include <algorithm>
#include <set>

namespace occt
{
namespace
{

using Usage = StepRepr_NextAssemblyUsageOccurrence;

// A repair may have split the item into several shapes of its type.
void labelItem(const StepFile &file, const Handle(StepRepr_RepresentationItem) & item,
               TopAbs_ShapeEnum type, Labels &labels)
{
    for (TopExp_Explorer it(file.shapeOf(item), type); it.More(); it.Next()) {
        Label &label = labels.edit(it.Current());
        label.name = file.nameOf(item->Name());
        label.sourceId = file.model->IdentLabel(item);
    }
}

// Null if the usage or its assembly has no shape.
Occurrence *occurrenceOf(const StepFile &file, const Handle(Usage) & usage, Labels &labels)
{
    const TopoDS_Shape assembly = file.shapeOf(usage->RelatingProductDefinition());
    const TopoDS_Shape child = file.shapeOf(usage);
    return assembly.IsNull() || child.IsNull() ? nullptr : &labels.editOccurrence(assembly, child);
}

void labelOccurrence(const StepFile &file, const Handle(Usage) & usage, Labels &labels)
{
    Occurrence *occurrence = occurrenceOf(file, usage, labels);
    if (!occurrence)
        return;
    occurrence->product = productName(file, usage->RelatedProductDefinition());
    for (const auto &text : {usage->Name(), usage->Description(), usage->Id()})
        if (occurrence->name.empty())
            occurrence->name = file.nameOf(text);
}

// The one use of a product that a style is meant for, or null if it is meant for all.
Handle(Usage) contextOf(const StepFile &file, const Handle(StepVisual_StyledItem) & style)
{
    for (int i = 1; i <= style->NbStyles(); i++) {
        const auto byContext =
            Handle(StepVisual_PresentationStyleByContext)::DownCast(style->StylesValue(i));
        if (byContext.IsNull())
            continue;
        for (const auto &link : file.usersOf<StepShape_ShapeDefinitionRepresentation>(
                 byContext->StyleContext().Representation()))
            if (const auto property = link->Definition().PropertyDefinition())
                if (auto usage = Handle(Usage)::DownCast(property->Definition().Value()))
                    return usage;
    }
    return {};
}

abs_color colorOf(const Handle(StepVisual_StyledItem) & style, bool ofCurve)
{
    Handle(StepVisual_Colour) surface, boundary, curve, rendering;
    double transparency = 0;
    bool ofComponent = false;
    STEPConstruct_Styles().GetColors(style, surface, boundary, curve, rendering, transparency,
                                     ofComponent);
    const auto &chosen = ofCurve ? curve : surface.IsNull() ? rendering : surface;
    Quantity_Color color;
    if (chosen.IsNull() || !STEPConstruct_Styles::DecodeColor(chosen, color))
        return {};
    return toColor(color, transparency);
}

void applyStyle(const StepFile &file, const Handle(StepVisual_StyledItem) & style, Labels &labels)
{
    if (style->NbStyles() == 0)
        return;
    if (const auto usage = contextOf(file, style)) {
        if (Occurrence *occurrence = occurrenceOf(file, usage, labels))
            occurrence->color = colorOf(style, false);
        return;
    }
    const TopoDS_Shape shape = file.shapeOf(style->ItemAP242().Value());
    if (shape.IsNull())
        return;
    const bool ofCurve = !TopExp_Explorer(shape, TopAbs_FACE).More();
    const abs_color color = colorOf(style, ofCurve);
    if (!isSet(color))
        return;
    labels.edit(shape).color = color;
    // A repair may have split a face.
    if (style->ItemAP242().Value()->IsKind(STANDARD_TYPE(StepShape_Face)))
        for (TopExp_Explorer it(shape, TopAbs_FACE); it.More(); it.Next())
            labels.edit(it.Current()).color = color;
    for (TopExp_Explorer it(shape, TopAbs_EDGE); ofCurve && it.More(); it.Next())
        labels.edit(it.Current()).color = color;
}

void applyStyles(const StepFile &file, Labels &labels)
{
    auto styles = file.all<StepVisual_StyledItem>();
    std::stable_partition(styles.begin(), styles.end(), [](const auto &style) {
        return !style->IsKind(STANDARD_TYPE(StepVisual_OverRidingStyledItem));
    });
    // The kernel does not parse which occurrence a context-dependent override is for.
    for (const auto &style : styles)
        if (!style->IsKind(STANDARD_TYPE(StepVisual_ContextDependentOverRidingStyledItem)))
            applyStyle(file, style, labels);
}

std::set<uint32_t> invisibleIds(const step_file &index)
{
    abs_indices entities{};
    const bool listed = step_list_invisible(&index, &entities);
    const std::unique_ptr<uint32_t, Free> owner(entities.items);
    allocated(listed);
    std::set<uint32_t> ids;
    for (uint32_t i = 0; i < entities.count; i++)
        ids.insert(index.entities.items[entities.items[i]].id);
    return ids;
}

void hide(const StepFile &file, const Handle(Standard_Transient) & entity, Labels &labels)
{
    const auto style = Handle(StepVisual_StyledItem)::DownCast(entity);
    if (const auto usage = style ? contextOf(file, style) : nullptr) {
        if (Occurrence *occurrence = occurrenceOf(file, usage, labels))
            occurrence->hidden = true;
        return;
    }
    const Handle(Standard_Transient) item = style ? style->ItemAP242().Value() : entity;
    const TopoDS_Shape shape = file.shapeOf(item);
    if (shape.IsNull())
        return;
    labels.edit(shape).hidden = true;
    if (shape.ShapeType() == TopAbs_SHELL || item->IsKind(STANDARD_TYPE(StepShape_Face)))
        for (TopExp_Explorer it(shape, TopAbs_FACE); it.More(); it.Next())
            labels.edit(it.Current()).hidden = true;
}

std::string lengthUnits(StepFile &file)
{
    TColStd_SequenceOfAsciiString lengths, angles, solidAngles;
    file.reader.FileUnits(lengths, angles, solidAngles);
    std::set<std::string> symbols;
    for (const TCollection_AsciiString &name : lengths)
        symbols.insert(toUnitSymbol(toName(new TCollection_HAsciiString(name))));
    std::string list;
    for (const std::string &symbol : symbols)
        list += (list.empty() ? "" : ", ") + symbol;
    return list;
}

template <typename Type>
Handle(Type) headerEntity(const StepFile &file)
{
    return Handle(Type)::DownCast(file.model->HeaderEntity(STANDARD_TYPE(Type)));
}

} // namespace

std::string productName(const StepFile &file,
                        const Handle(StepBasic_ProductDefinition) & definition)
{
    if (definition.IsNull() || definition->Formation().IsNull())
        return {};
    const Handle(StepBasic_Product) product = definition->Formation()->OfProduct();
    if (product.IsNull())
        return {};
    const std::string name = file.nameOf(product->Name());
    return name.empty() ? file.nameOf(product->Id()) : name;
}

void labelShapes(const StepFile &file, Labels &labels)
{
    for (const auto &face : file.all<StepShape_Face>())
        if (!face->IsKind(STANDARD_TYPE(StepShape_OrientedFace)))
            labelItem(file, face, TopAbs_FACE, labels);
    for (const auto &solid : file.all<StepShape_SolidModel>())
        labelItem(file, solid, TopAbs_SOLID, labels);
    for (const auto &usage : file.all<Usage>())
        labelOccurrence(file, usage, labels);
    applyStyles(file, labels);
}

bool labelHidden(const StepFile &file, Labels &labels)
{
    const std::set<uint32_t> ids = invisibleIds(file.index);
    bool complete = true;
    for (int i = 1; !ids.empty() && i <= file.model->NbEntities(); i++) {
        const Handle(Standard_Transient) &entity = file.model->Value(i);
        if (!ids.count(file.model->IdentLabel(entity)))
            continue;
        // All uses of a mapped item's shape share one label.
        const auto style = Handle(StepVisual_StyledItem)::DownCast(entity);
        if (Handle(StepVisual_ContextDependentOverRidingStyledItem)::DownCast(entity))
            complete = false;
        else if (const auto item = Handle(StepRepr_MappedItem)::DownCast(
                     style ? style->ItemAP242().Value() : entity))
            complete &= file.shapeOf(item).IsNull();
        else
            hide(file, entity, labels);
    }
    return complete;
}

void describeSource(StepFile &file, Document &document)
{
    if (const auto name = headerEntity<HeaderSection_FileName>(file)) {
        const std::string system = file.nameOf(name->OriginatingSystem());
        document.properties[ABS_PROPERTY_SYSTEM] =
            system.empty() ? file.nameOf(name->PreprocessorVersion()) : system;
    }
    const auto schema = headerEntity<HeaderSection_FileSchema>(file);
    if (!schema.IsNull() && schema->NbSchemaIdentifiers() > 0)
        document.properties[ABS_PROPERTY_SCHEMA] = file.nameOf(schema->SchemaIdentifiersValue(1));
    document.properties[ABS_PROPERTY_SOURCE_UNIT] = lengthUnits(file);
}

} // namespace occt

// One STEP file in the kernel, after translation.
#pragma once

#include "document.hpp"
#include "step/record.h"
#include "step_copy.h"

#include <Interface_EntityIterator.hxx>
#include <Interface_Graph.hxx>
#include <STEPControl_Reader.hxx>
#include <StepBasic_ProductDefinition.hxx>
#include <StepData_StepModel.hxx>
#include <TransferBRep.hxx>
#include <Transfer_TransientProcess.hxx>
#include <XSControl_TransferReader.hxx>
#include <XSControl_WorkSession.hxx>

#include <algorithm>
#include <set>

namespace occt
{

using Ids = std::set<uint32_t>;

// For what is read beside the kernel. A fault only makes the answer an empty one.
class Decoder
{
public:
    explicit Decoder(const step_file &index)
    {
        state.file = &index;
        state.is_terse = true;
    }
    ~Decoder() { step_decoder_clear(&state); }
    Decoder(const Decoder &) = delete;
    Decoder &operator=(const Decoder &) = delete;

    bool ok() const { return step_ok(&state); }

    // Forgets the records and the fault.
    step_decoder *fresh()
    {
        step_rewind(&state, 0);
        state.status = ABS_OK;
        return &state;
    }

private:
    step_decoder state{};
};

// A warning with the count and the first of some entities, if there are any.
inline void tally(std::vector<std::string> &warnings, const std::string &what, const Ids &ids)
{
    if (!ids.empty())
        warnings.push_back(what + ": " + std::to_string(ids.size()) + " (first: #" +
                           std::to_string(*ids.begin()) + ")");
}

struct StepFile {
    step_file index{};
    step_copy copy{};
    STEPControl_Reader reader;
    Handle(StepData_StepModel) model;
    Handle(Transfer_TransientProcess) process;

    StepFile() = default;
    ~StepFile()
    {
        step_copy_clear(&copy);
        step_file_close(&index);
    }
    StepFile(const StepFile &) = delete;
    StepFile &operator=(const StepFile &) = delete;

    // Like toName(), and right for strings of any length.
    std::string nameOf(const Handle(TCollection_HAsciiString) & text) const
    {
        return text.IsNull() ? std::string()
                             : toName(new TCollection_HAsciiString(
                                   step_copy_restore(&copy, text->ToCString())));
    }

    // The ids of the entities of some types.
    Ids idsOf(std::initializer_list<step_type> types) const
    {
        Ids ids;
        for (uint32_t i = 0; i < index.entities.count; i++)
            if (std::find(types.begin(), types.end(), step_type_of(&index, i)) != types.end())
                ids.insert(index.entities.items[i].id);
        return ids;
    }

    Ids faceIds() const { return idsOf({STEP_FACE, STEP_FACE_SURFACE, STEP_ADVANCED_FACE}); }

    // The same entity in the index, or ABS_NONE.
    uint32_t indexed(const Handle(Standard_Transient) & entity) const
    {
        return entity.IsNull() ? ABS_NONE : step_find(&index, model->IdentLabel(entity));
    }

    bool isInShape(const Handle(Standard_Transient) & entity) const
    {
        const uint32_t found = indexed(entity);
        return found != ABS_NONE && index.entities.items[found].in_shape;
    }

    // Null if the entity did not become a shape.
    TopoDS_Shape shapeOf(const Handle(Standard_Transient) & entity) const
    {
        return entity.IsNull() ? TopoDS_Shape() : TransferBRep::ShapeResult(process, entity);
    }

    template <typename Type>
    std::vector<Handle(Type)> all() const
    {
        std::vector<Handle(Type)> found;
        for (int i = 1; i <= model->NbEntities(); i++)
            if (model->Value(i)->IsKind(STANDARD_TYPE(Type)))
                found.push_back(Handle(Type)::DownCast(model->Value(i)));
        return found;
    }

    // The entities of a type that refer to this one.
    template <typename Type>
    std::vector<Handle(Type)> usersOf(const Handle(Standard_Transient) & entity) const
    {
        std::vector<Handle(Type)> found;
        if (!entity.IsNull())
            for (auto users = reader.WS()->Graph().Sharings(entity); users.More(); users.Next())
                if (const auto user = Handle(Type)::DownCast(users.Value()))
                    found.push_back(user);
        return found;
    }
};

std::string productName(const StepFile &file,
                        const Handle(StepBasic_ProductDefinition) & definition);

// The products that no other uses. Appends a warning if one may be both a root and a component.
std::vector<Root> findRoots(StepFile &file, std::vector<std::string> &warnings);

// Records the names, colours and ids of the file's shapes, and its assembly structure.
void labelShapes(const StepFile &file, Labels &labels);

// Records what the file hides. False if it hides something in a context that the kernel cannot
// tell.
bool labelHidden(const StepFile &file, Labels &labels);

// Records the schema, the originating system and the unit.
void describeSource(StepFile &file, Document &document);

// What the file declares and the kernel left out, as a warning; empty if there is nothing.
// Fails if that is every face.
std::string describeLoss(const StepFile &file, const std::vector<Root> &roots,
                         const Labels &labels);

// Warnings of the shapes, placements and units that the kernel passes over without a word.
std::vector<std::string> describeOmissions(const StepFile &file);

// Warnings of the mapped items that the kernel doubles or misplaces.
std::vector<std::string> describeMappedItems(const StepFile &file);

// Warnings of the solids that the kernel did not build as the file declares them.
std::vector<std::string> describeRepairs(const StepFile &file, const Labels &labels, bool sews);

// A product whose shape is kept in another file.
struct ExternalReference {
    Handle(StepBasic_ProductDefinition) product;
    bool isComponent;               // of an assembly in this file
    std::vector<std::string> names; // that the file may have, the likeliest first; never none
};

std::vector<ExternalReference> findExternalReferences(const StepFile &file);

} // namespace occt

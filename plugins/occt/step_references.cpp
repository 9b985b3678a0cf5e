// Which products of a STEP file are defined in other files. The kernel has a class for this, but
// its answers depend on what lies in the working folder.
#include "step_file.hpp"

#include <StepAP214_AppliedDocumentReference.hxx>
#include <StepAP214_AppliedExternalIdentificationAssignment.hxx>
#include <StepAP214_DocumentReferenceItem.hxx>
#include <StepBasic_Document.hxx>
#include <StepBasic_ExternalSource.hxx>
#include <StepBasic_ProductDefinitionWithAssociatedDocuments.hxx>
#include <StepData_SelectMember.hxx>
#include <TopExp_Explorer.hxx>

namespace occt
{
namespace
{

using Identification = StepAP214_AppliedExternalIdentificationAssignment;

// Writers put the folder here, or the whole path.
std::string sourceOf(const Handle(Identification) & identification)
{
    if (identification->Source().IsNull())
        return {};
    const auto member = identification->Source()->SourceId().Member();
    return member.IsNull() ? "" : toName(new TCollection_HAsciiString(member->String()));
}

std::vector<std::string> namesOf(const StepFile &file, const Handle(StepBasic_Document) & document)
{
    std::vector<std::string> names;
    const auto add = [&](const std::string &name) {
        if (!name.empty())
            names.push_back(name);
    };
    for (const auto &identification : file.usersOf<Identification>(document)) {
        const std::string source = sourceOf(identification);
        const std::string name = toName(identification->AssignedId());
        if (!source.empty() && !name.empty())
            add(std::string(source).append("/").append(name));
        add(name);
        add(source);
    }
    add(toName(document->Id()));
    add(toName(document->Name()));
    return names;
}

} // namespace

std::vector<ExternalReference> findExternalReferences(const StepFile &file)
{
    std::vector<ExternalReference> references;
    const auto add = [&](const Handle(StepBasic_ProductDefinition) & product,
                         const Handle(StepBasic_Document) & document) {
        // A product that has its shape here may still name a drawing or a native file.
        if (product.IsNull() || document.IsNull() ||
            TopExp_Explorer(file.shapeOf(product), TopAbs_FACE).More())
            return;
        ExternalReference reference{product, namesOf(file, document)};
        if (!reference.names.empty())
            references.push_back(std::move(reference));
    };
    for (const auto &link : file.all<StepAP214_AppliedDocumentReference>())
        for (int i = 1; !link->Items().IsNull() && i <= link->NbItems(); i++)
            add(link->ItemsValue(i).ProductDefinition(), link->AssignedDocument());
    for (const auto &product : file.all<StepBasic_ProductDefinitionWithAssociatedDocuments>())
        for (int i = 1; i <= product->NbDocIds(); i++)
            add(product, product->DocIdsValue(i));
    return references;
}

} // namespace occt

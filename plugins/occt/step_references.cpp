// Which products of a STEP file are defined in other files. The kernel has a class for this, but
// its answers depend on what lies in the working folder.
#include "step_file.hpp"

#include <StepAP214_AppliedDocumentReference.hxx>
#include <StepAP214_AppliedExternalIdentificationAssignment.hxx>
#include <StepAP214_DocumentReferenceItem.hxx>
#include <StepBasic_Document.hxx>
#include <StepBasic_DocumentProductAssociation.hxx>
#include <StepBasic_ExternalSource.hxx>
#include <StepBasic_ProductDefinitionFormation.hxx>
#include <StepBasic_ProductDefinitionWithAssociatedDocuments.hxx>
#include <StepData_SelectMember.hxx>
#include <StepRepr_NextAssemblyUsageOccurrence.hxx>
#include <TopExp_Explorer.hxx>

#include <algorithm>

namespace occt
{
namespace
{

using Identification = StepAP214_AppliedExternalIdentificationAssignment;
using Equivalence = StepBasic_DocumentProductAssociation;
using ProductWithFiles = StepBasic_ProductDefinitionWithAssociatedDocuments;

// Writers put the folder here, or the whole path.
std::string sourceOf(const Handle(Identification) & identification)
{
    if (identification->Source().IsNull())
        return {};
    const auto member = identification->Source()->SourceId().Member();
    return member.IsNull() ? "" : toName(new TCollection_HAsciiString(member->String()));
}

bool endsWith(const std::string &text, const std::string &end)
{
    return text.size() >= end.size() && std::equal(end.rbegin(), end.rend(), text.rbegin());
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
            add(endsWith(source, name) ? source : std::string(source).append("/").append(name));
        add(name);
        add(source);
    }
    add(toName(document->Id()));
    add(toName(document->Name()));
    return names;
}

// The PDM schema manages a document as a product of its own, whose definition lists the files.
bool isManagedDocument(const StepFile &file, const Handle(ProductWithFiles) & product)
{
    return file.shapeOf(product).IsNull() &&
           (!file.usersOf<Equivalence>(product).empty() ||
            !file.usersOf<Equivalence>(product->Formation()).empty());
}

std::vector<Handle(StepBasic_Document)> filesOf(const StepFile &file,
                                                const Handle(StepBasic_Document) & document)
{
    std::vector<Handle(StepBasic_Document)> files;
    for (const auto &equivalence : file.usersOf<Equivalence>(document)) {
        const Handle(Standard_Transient) managed = equivalence->RelatedProduct().Value();
        auto definitions = file.usersOf<ProductWithFiles>(managed);
        definitions.push_back(Handle(ProductWithFiles)::DownCast(managed));
        for (const auto &definition : definitions)
            for (int i = 1; !definition.IsNull() && i <= definition->NbDocIds(); i++)
                files.push_back(definition->DocIdsValue(i));
    }
    return files.empty() ? std::vector{document} : files;
}

bool isComponent(const StepFile &file, const Handle(StepBasic_ProductDefinition) & product)
{
    const auto uses = file.usersOf<StepRepr_NextAssemblyUsageOccurrence>(product);
    return std::any_of(uses.begin(), uses.end(),
                       [&](const auto &use) { return use->RelatedProductDefinition() == product; });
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
        ExternalReference reference{product, isComponent(file, product), namesOf(file, document)};
        if (!reference.names.empty())
            references.push_back(std::move(reference));
    };
    for (const auto &link : file.all<StepAP214_AppliedDocumentReference>())
        for (const auto &document : filesOf(file, link->AssignedDocument()))
            for (int i = 1; !link->Items().IsNull() && i <= link->NbItems(); i++)
                add(link->ItemsValue(i).ProductDefinition(), document);
    for (const auto &product : file.all<ProductWithFiles>())
        for (int i = 1; !isManagedDocument(file, product) && i <= product->NbDocIds(); i++)
            add(product, product->DocIdsValue(i));
    return references;
}

} // namespace occt

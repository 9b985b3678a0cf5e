// Reads a STEP file and the files that it refers to, and accounts for what the kernel leaves out.
#include "heal.hpp"
#include "memory_stream.hpp"
#include "step_file.hpp"
#include "step_index.h"
#include "step_text.h"

#include <BRep_Builder.hxx>
#include <Interface_Check.hxx>
#include <Interface_Static.hxx>
#include <StepGeom_GeometricRepresentationItem.hxx>
#include <StepShape_TopologicalRepresentationItem.hxx>
#include <TopoDS_Compound.hxx>
#include <TopoDS_Iterator.hxx>
#include <Transfer_Binder.hxx>

#include <algorithm>
#include <cstring>
#include <set>
#include <unordered_set>
#include <utility>

namespace occt
{
namespace
{

// How many files may refer to one another in a chain.
constexpr size_t maxReferenceDepth = 32;

struct Index : step_index {
    Index() : step_index() {}
    ~Index() { step_index_clear(this); }
    Index(const Index &) = delete;
    Index &operator=(const Index &) = delete;
};

using OwnedInput = std::unique_ptr<abs_input, decltype(&abs_input_close)>;

// The ids of the faces in some shapes. Each shape is visited once, however often it is placed.
struct FaceIds {
    const Labels &labels;
    std::unordered_set<int64_t> ids{};
    std::unordered_set<const TopoDS_TShape *> visited{};

    void add(const TopoDS_Shape &shape)
    {
        if (shape.ShapeType() == TopAbs_FACE)
            ids.insert(labels.of(shape).sourceId);
        else if (shape.ShapeType() < TopAbs_FACE && visited.insert(shape.TShape().get()).second)
            for (TopoDS_Iterator it(shape, false, false); it.More(); it.Next())
                add(it.Value());
    }
};

// The faces that a shell lists. Others are references for dimensions and the like.
std::set<uint32_t> declaredFaces(const Index &index)
{
    std::set<uint32_t> faces;
    for (uint32_t i = 0; i < index.entities.count; i++) {
        const step_entity &shell = index.entities.items[i];
        for (uint32_t k = 0; shell.kind == STEP_SHELL && k < shell.references.count; k++) {
            const uint32_t id = index.references.items[shell.references.first + k];
            const step_entity *face = step_index_find(&index, id);
            if (face && face->kind == STEP_FACE)
                faces.insert(id);
        }
    }
    return faces;
}

// Entities of the shapes that the kernel could not parse, and topology that it could not build.
std::set<uint32_t> failedEntities(const StepFile &file, const Index &index)
{
    std::set<uint32_t> failed;
    for (int i = 1; i <= file.model->NbEntities(); i++) {
        const Handle(Standard_Transient) &entity = file.model->Value(i);
        if (!entity->IsKind(STANDARD_TYPE(StepShape_TopologicalRepresentationItem)) &&
            !entity->IsKind(STANDARD_TYPE(StepGeom_GeometricRepresentationItem)))
            continue;
        const Handle(Transfer_Binder) binder = file.process->Find(entity);
        const bool unbuilt =
            !binder.IsNull() && !binder->HasResult() && binder->Check()->HasFailed();
        if (!unbuilt && !file.model->IsErrorEntity(i))
            continue;
        const step_entity *declared = step_index_find(&index, file.model->IdentLabel(entity));
        if (declared && declared->in_shape)
            failed.insert(declared->id);
    }
    return failed;
}

bool looksLikeStep(const std::string &name)
{
    const auto extensions = {".stp", ".step", ".p21"};
    return std::any_of(extensions.begin(), extensions.end(), [&](const char *extension) {
        return strcasestr(name.c_str(), extension) != nullptr;
    });
}

class StepLoader
{
public:
    StepLoader(abs_job *job, Document &document) : job(job), document(document) {}

    std::vector<Root> load(const abs_input *input)
    {
        StepFile file;
        Index index;
        parse(input, file, index);
        transferRoots(job, file.reader);
        file.process = file.reader.WS()->TransferReader()->TransientProcess();
        if (file.process.IsNull())
            throw Failure("holds no B-rep geometry");
        labelShapes(file, document.labels);
        if (chain.empty())
            describeSource(file, document);

        std::vector<Root> roots = rootsOf(file);
        account(file, index, roots);
        chain.emplace_back(abs_input_origin(input) ? abs_input_origin(input) : "");
        for (const ExternalReference &reference : findExternalReferences(file))
            follow(input, file, reference, roots);
        chain.pop_back();
        return roots;
    }

private:
    abs_job *job;
    Document &document;
    std::vector<std::string> chain;                  // the files that are being read
    std::map<std::string, std::vector<Root>> loaded; // by path, so that each is read once
    std::string place;                               // "a.stp: " while that other file is read
    uint64_t bytesRead = 0;

    void parse(const abs_input *input, StepFile &file, Index &index)
    {
        bytesRead += abs_input_size(input);
        if (bytesRead > abs_job_size_limit(job))
            check(job, abs_job_too_large(job));
        char *text = nullptr;
        size_t size = 0;
        check(job, step_clean(job, input, &text, &size));
        const OwnedText owner(text);
        check(job, step_index_build(job, text, &index));
        check(job, step_index_check(job, &index));
        if (index.counts[STEP_FACE] == 0 && index.counts[STEP_TESSELLATION] > 0)
            throw Failure(
                "has only tessellated geometry and no B-rep; export it with exact geometry");
        if (index.counts[STEP_FACE] == 0 && index.counts[STEP_ANALYSIS] > 0)
            throw Failure("has only analysis data (AP209) and no B-rep");

        Interface_Static::SetIVal("read.step.tessellated", 0);
        MemoryStream stream(text, size);
        if (file.reader.ReadStream("", stream) != IFSelect_RetDone)
            throw Failure("is damaged: OpenCASCADE cannot parse it");
        file.reader.SetSystemLengthUnit(1);
        file.model = file.reader.StepModel();
    }

    static std::vector<Root> rootsOf(StepFile &file)
    {
        std::vector<Root> roots;
        for (int i = 1, count = file.reader.NbRootsForTransfer(); i <= count; i++) {
            const Handle(Standard_Transient) entity = file.reader.RootForTransfer(i);
            const TopoDS_Shape shape = file.shapeOf(entity);
            if (!shape.IsNull())
                roots.push_back(
                    {shape, productName(Handle(StepBasic_ProductDefinition)::DownCast(entity))});
        }
        return roots;
    }

    void account(const StepFile &file, const Index &index, const std::vector<Root> &roots)
    {
        FaceIds built{document.labels};
        for (const Root &root : roots)
            built.add(root.shape);
        const std::set<uint32_t> declared = declaredFaces(index);
        std::vector<uint32_t> dropped;
        std::copy_if(declared.begin(), declared.end(), std::back_inserter(dropped),
                     [&](uint32_t id) { return built.ids.count(id) == 0; });
        if (!declared.empty() && built.ids.empty())
            throw Failure("OpenCASCADE could build none of its " + std::to_string(declared.size()) +
                          " faces");
        if (!dropped.empty())
            abs_job_warn(job, "%sfaces that the kernel dropped: %zu of %zu (first: #%u)",
                         place.c_str(), dropped.size(), declared.size(), dropped.front());
        const std::set<uint32_t> failed = failedEntities(file, index);
        if (dropped.empty() && !failed.empty())
            abs_job_warn(job, "%sentities that the kernel could not read: %zu (first: #%u)",
                         place.c_str(), failed.size(), *failed.begin());
    }

    const std::vector<Root> &loadOnce(const abs_input *input, const std::string &name)
    {
        const std::string path = abs_input_origin(input);
        if (std::find(chain.begin(), chain.end(), path) != chain.end())
            throw Failure("refers to the file '" + name + "' in a circle");
        if (chain.size() >= maxReferenceDepth)
            throw Failure("nests files more than " + std::to_string(maxReferenceDepth) + " deep");
        if (const auto known = loaded.find(path); known != loaded.end())
            return known->second;
        const std::string outer = std::exchange(place, name + ": ");
        try {
            loaded[path] = load(input);
        } catch (const Failure &failure) {
            throw Failure(name + ": " + failure.what());
        }
        place = outer;
        return loaded[path];
    }

    // Tries each name that looks like a STEP file's. Empty after a warning if there is none.
    std::vector<Root> loadReferenced(const abs_input *input, const ExternalReference &reference)
    {
        std::string firstError;
        for (const std::string &name : reference.names) {
            abs_input *opened = nullptr;
            if (!looksLikeStep(name) || !abs_job_flag(job, "external"))
                continue;
            if (abs_input_open_relative(job, input, name.c_str(), &opened) == ABS_OK)
                return loadOnce(OwnedInput(opened, abs_input_close).get(), name);
            firstError = firstError.empty() ? abs_job_error(job) : firstError;
        }
        if (!firstError.empty())
            throw Failure(firstError);
        abs_job_warn(job, "%sleft out the external file '%s'", place.c_str(),
                     reference.names.front().c_str());
        return {};
    }

    // Every occurrence of the product shares one compound, so filling it completes them all.
    void follow(const abs_input *input, const StepFile &file, const ExternalReference &reference,
                std::vector<Root> &roots)
    {
        TopoDS_Shape compound = file.shapeOf(reference.product);
        const bool isAssembly = !compound.IsNull() && document.labels.of(compound).occurrences;
        if (isAssembly || (!compound.IsNull() && compound.ShapeType() != TopAbs_COMPOUND))
            return;
        for (const Root &root : loadReferenced(input, reference)) {
            if (compound.IsNull()) {
                roots.push_back(root);
            } else {
                compound.Free(true);
                BRep_Builder().Add(compound, root.shape.Moved(compound.Location()));
            }
        }
    }
};

} // namespace

void readStep(abs_job *job, const abs_input *input, Document &document)
{
    document.roots = StepLoader(job, document).load(input);
}

} // namespace occt

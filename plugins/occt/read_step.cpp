// Reads a STEP file and the files that it refers to.
#include "heal.hpp"
#include "memory_stream.hpp"
#include "step_file.hpp"
#include "step_text.h"

#include <BRep_Builder.hxx>
#include <Interface_Static.hxx>
#include <TopoDS_Compound.hxx>

#include <algorithm>
#include <cstring>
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
        if (const std::string loss = describeLoss(file, index, roots, document.labels);
            !loss.empty())
            abs_job_warn(job, "%s%s", place.c_str(), loss.c_str());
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
        const std::vector<Root> referenced = loadReferenced(input, reference);
        if (compound.IsNull() && reference.isComponent && !referenced.empty())
            abs_job_warn(job, "%sthe external file '%s' has no placement, and is a part of its own",
                         place.c_str(), reference.names.front().c_str());
        for (const Root &root : referenced) {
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

// Reads a STEP file and the files that it refers to.
#include "heal.hpp"
#include "memory_stream.hpp"
#include "step_file.hpp"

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

using OwnedInput = std::unique_ptr<abs_input, decltype(&abs_input_close)>;

bool looksLikeStep(const std::string &name)
{
    const auto extensions = {".stp", ".step", ".p21"};
    return std::any_of(extensions.begin(), extensions.end(), [&](const char *extension) {
        return strcasestr(name.c_str(), extension) != nullptr;
    });
}

void refuseOtherShapes(const StepFile &file)
{
    if (!file.idsOf({STEP_TESSELLATED_SOLID, STEP_TESSELLATED_SHELL, STEP_TRIANGULATED_FACE,
                     STEP_TESSELLATED_SHAPE_REPRESENTATION})
             .empty())
        throw Failure("has only tessellated geometry and no B-rep; export it with exact geometry");
    if (!file.idsOf({STEP_FEA_MODEL_2D, STEP_FEA_MODEL_3D}).empty())
        throw Failure("has only analysis data (AP209) and no B-rep");
}

class StepLoader
{
public:
    StepLoader(abs_job *job, Document &document) : job(job), document(document) {}

    std::vector<Root> load(const abs_input *input)
    {
        StepFile file;
        parse(input, file);
        transferRoots(job, file.reader);
        file.process = file.reader.WS()->TransferReader()->TransientProcess();
        if (file.process.IsNull())
            throw Failure("holds no B-rep geometry");
        labelShapes(file, document.labels);
        if (!labelHidden(file, document.labels))
            abs_job_warn(job, "%sshapes that the file hides in some places only count as shown",
                         place.c_str());
        if (chain.empty())
            describeSource(file, document);

        std::vector<std::string> warnings;
        std::vector<Root> roots = findRoots(file, warnings);
        if (const std::string loss = describeLoss(file, roots, document.labels); !loss.empty())
            warnings.push_back(loss);
        warn(warnings);
        warn(describeOmissions(file));
        warn(describeMappedItems(file));
        warn(describeRepairs(file, document.labels,
                             std::strcmp(abs_job_text(job, "heal"), "sew") == 0));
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

    void parse(const abs_input *input, StepFile &file)
    {
        bytesRead += abs_input_size(input);
        if (bytesRead > abs_job_size_limit(job))
            check(job, abs_job_too_large(job));
        check(job, step_file_open(job, input, &file.index));
        if (file.faceIds().empty())
            refuseOtherShapes(file);
        check(job, step_copy_make(job, &file.index, &file.copy));
        const OwnedText text(std::exchange(file.copy.text, nullptr));

        Interface_Static::SetIVal("read.step.tessellated", 0);
        MemoryStream stream(text.get(), file.copy.size);
        if (file.reader.ReadStream("", stream) != IFSelect_RetDone)
            throw Failure("is damaged: OpenCASCADE cannot parse it");
        file.reader.SetSystemLengthUnit(1);
        file.model = file.reader.StepModel();
    }

    void warn(const std::vector<std::string> &warnings) const
    {
        for (const std::string &warning : warnings)
            abs_job_warn(job, "%s%s", place.c_str(), warning.c_str());
    }

    const std::vector<Root> &loadOnce(const abs_input *input, const std::string &name)
    {
        const std::string path = abs_input_origin(input);
        if (std::find(chain.begin(), chain.end(), path) != chain.end())
            throw Failure("refers to the file '" + name + "' in a circle");
        if (chain.size() >= STEP_MAX_FILE_DEPTH)
            throw Failure("nests files more than " + std::to_string(STEP_MAX_FILE_DEPTH) + " deep");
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
    document.dropsHidden = std::strcmp(abs_job_text(job, "hidden"), "drop") == 0;
    document.roots = StepLoader(job, document).load(input);
}

} // namespace occt

// The engine's entry points. No exception and no print of the kernel's gets past them.
#include "engine.h"

#include "document.hpp"
#include "mesh.hpp"
#include "output_file.hpp"
#include "products.hpp"
#include "vector.h"

#include <BRepCheck_Analyzer.hxx>
#include <Message.hxx>
#include <Message_Messenger.hxx>
#include <Standard_Failure.hxx>
#include <Standard_OutOfMemory.hxx>

#include <cstring>
#include <iostream>
#include <mutex>
#include <pthread.h>

namespace occt
{
namespace
{

// The kernel's translators keep their settings in globals, so one call runs at a time.
std::mutex kernelMutex;

// A child of fork() would else inherit the kernel in the middle of another thread's call.
__attribute__((constructor)) void waitAtForks()
{
    const auto unlock = [] { kernelMutex.unlock(); };
    pthread_atfork([] { kernelMutex.lock(); }, unlock, unlock);
}

// The kernel prints through its messenger, and in places straight to std::cout.
class Silence
{
public:
    Silence() : printers(Message::DefaultMessenger()->Printers()), buffer(std::cout.rdbuf(nullptr))
    {
        Message::DefaultMessenger()->ChangePrinters().Clear();
    }
    ~Silence()
    {
        Message::DefaultMessenger()->ChangePrinters().Append(printers);
        std::cout.rdbuf(buffer);
    }
    Silence(const Silence &) = delete;
    Silence &operator=(const Silence &) = delete;

private:
    Message_SequenceOfPrinters printers;
    std::streambuf *buffer;
};

template <typename Work>
abs_status guarded(abs_job *job, Work work) noexcept
{
    try {
        const std::lock_guard<std::mutex> lock(kernelMutex);
        const Silence silence;
        work();
        return ABS_OK;
    } catch (const std::bad_alloc &) {
        return abs_job_out_of_memory(job);
    } catch (const Standard_OutOfMemory &) {
        return abs_job_out_of_memory(job);
    } catch (const Standard_Failure &failure) {
        return abs_job_fail(job, "OpenCASCADE failed on it: %s %s", failure.DynamicType()->Name(),
                            failure.GetMessageString());
    } catch (const std::exception &failure) {
        return abs_job_fail(job, "%s", failure.what());
    } catch (...) {
        return abs_job_fail(job, "OpenCASCADE failed on it");
    }
}

abs_status readModel(abs_job *job, const char *format, const abs_input *input, abs_model *model)
{
    return guarded(job, [&] {
        Document document;
        document.properties[ABS_PROPERTY_SOURCE_FORMAT] = format;
        if (std::strcmp(format, "STEP") == 0)
            readStep(job, input, document);
        else if (std::strcmp(format, "IGES") == 0)
            readIges(job, input, document);
        else
            readBrep(job, input, document);
        buildModel(job, document, model);
    });
}

abs_status makeMesh(abs_job *job, abs_model *model)
{
    return guarded(job, [&] { meshModel(job, model); });
}

// That of the source, unless the model was given another.
std::string unitFor(const abs_job *job, const abs_model *model)
{
    std::string asked = abs_job_text(job, "unit");
    const char *source = abs_model_property(model, ABS_PROPERTY_SOURCE_UNIT);
    if (asked != "auto")
        return asked;
    if (unitSize(model) != 1)
        return abs_model_unit(model);
    const bool rescaled = abs_part_is_rescaled(model->parts.items[abs_job_parts(job).first]);
    return source && abs_unit_size(source) > 0 && !rescaled ? source : "mm";
}

// The kernel's IGES reader crashes on an edge that is below its precision in the file's numbers.
std::string igesUnitFor(const abs_job *job, const abs_model *model)
{
    std::string unit = unitFor(job, model);
    const double least = 1e-6 * abs_unit_size(unit.c_str()) / unitSize(model);
    if (std::strcmp(abs_job_text(job, "unit"), "auto") != 0 || abs_unit_size(unit.c_str()) <= 1)
        return unit;
    for (abs_placed at{}; abs_next_instance_in(model, abs_job_parts(job), &at);)
        for (uint32_t i = 0; i < at.body->edges.count; i++) {
            const abs_edge ends = at.body->edges.items[i];
            const abs_vertex *vertices = at.body->vertices.items;
            if (ends.start != ends.end && distance_between(vertices[ends.start].position,
                                                           vertices[ends.end].position) < least)
                return "mm";
        }
    return unit;
}

abs_status writeModel(abs_job *job, const char *format, const abs_model *model, const char *path)
{
    return guarded(job, [&] {
        const Catalogue catalogue = listProducts(job, model);
        if (catalogue.roots.empty())
            throw Failure("the model places no body");
        if (const uint64_t hidden = abs_count_hidden_faces(model, abs_job_parts(job)))
            abs_job_warn(job, "hidden faces, which the %s output shows: %s", format,
                         std::to_string(hidden).c_str());
        OutputFile file(path);
        if (std::strcmp(format, "step") == 0)
            writeStep(job, catalogue, unitFor(job, model), file);
        else if (std::strcmp(format, "iges") == 0)
            writeIges(job, catalogue, igesUnitFor(job, model), file);
        else
            writeBrep(job, catalogue, file);
        file.close();
    });
}

abs_status countInvalid(abs_job *job, const abs_model *model, size_t *count)
{
    return guarded(job, [&] {
        *count = 0;
        for (uint32_t p = 0; p < model->parts.count; p++)
            for (uint32_t b = 0; b < model->parts.items[p]->bodies.count; b++)
                if (const TopoDS_Shape *shape =
                        attachedShape(model->parts.items[p]->bodies.items[b]))
                    *count += !BRepCheck_Analyzer(*shape).IsValid();
    });
}

} // namespace
} // namespace occt

extern "C" ABS_API const occt_engine abs_engine = {occt::readModel, occt::makeMesh,
                                                   occt::writeModel, occt::countInvalid};

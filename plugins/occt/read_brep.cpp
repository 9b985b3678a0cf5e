#include "engine.h"
#include "heal.hpp"
#include "memory_stream.hpp"

#include <BRepTools.hxx>
#include <BRep_Builder.hxx>
#include <BinTools.hxx>

#include <algorithm>
#include <cstring>
#include <string_view>

namespace occt
{
namespace
{

constexpr auto npos = std::string_view::npos;

// Each shape of the table ends with "*", and the root follows the last. On a file that stops
// earlier, the kernel reads on for ever.
void checkComplete(const std::string &text)
{
    constexpr std::string_view table = "\nTShapes";
    const size_t start = text.find(table);
    if (start != npos) {
        const long shapes = std::strtol(text.c_str() + start + table.size(), nullptr, 10);
        const size_t root = text.find_first_of("+-ie", text.rfind('*'));
        const size_t location = text.find_first_of("0123456789", text.find(' ', root));
        if (std::count(text.begin() + static_cast<long>(start), text.end(), '*') >= shapes &&
            location != npos)
            return;
    }
    throw Failure("is truncated: its table of shapes is not complete");
}

std::string cleanText(abs_job *job, const abs_input *input)
{
    char *decoded = nullptr;
    size_t size = 0;
    check(job, abs_input_text(job, input, "auto", &decoded, &size));
    const OwnedText owner(decoded);
    const char *start = std::strstr(decoded, OCCT_TEXT_BREP_MARK);
    if (!start)
        throw Failure("is not a BREP file: it has no line \"" OCCT_TEXT_BREP_MARK "...\"");
    std::string text;
    for (const char *c = start; *c; c++) {
        if (*c != '\r' && *c != '\n')
            text += *c;
        else if (c[0] != '\r' || c[1] != '\n')
            text.erase(text.find_last_not_of(" \t") + 1).push_back('\n');
    }
    return text;
}

// A stream that throws at its first failure, where the kernel would carry on with garbage.
template <typename Read>
void readFrom(std::string_view bytes, Read read)
{
    MemoryStream stream(bytes.data(), bytes.size());
    stream.exceptions(std::ios::failbit | std::ios::badbit);
    try {
        read(stream);
    } catch (const std::ios::failure &) {
        throw Failure("is truncated or damaged: OpenCASCADE cannot parse it");
    }
}

} // namespace

void readBrep(abs_job *job, const abs_input *input, Document &document)
{
    const std::string_view bytes(reinterpret_cast<const char *>(abs_input_data(input)),
                                 abs_input_size(input));
    TopoDS_Shape shape;
    if (bytes.substr(0, 64).find(OCCT_BINARY_BREP_MARK) != npos) {
        readFrom(bytes, [&](std::istream &stream) { BinTools::Read(shape, stream); });
    } else {
        const std::string text = cleanText(job, input) + '\n';
        checkComplete(text);
        readFrom(text,
                 [&](std::istream &stream) { BRepTools::Read(shape, stream, BRep_Builder()); });
    }
    if (shape.IsNull())
        throw Failure("is damaged: OpenCASCADE cannot parse it");
    const bool heal = std::strcmp(abs_job_text(job, "heal"), "no") != 0;
    document.roots.push_back({heal ? repair(shape) : shape, {}});
}

} // namespace occt

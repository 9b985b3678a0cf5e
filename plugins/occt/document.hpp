// What a reader makes of a file: the kernel's shapes, and all that the kernel does not keep.
#pragma once

#include "support.hpp"

#include <NCollection_DataMap.hxx>
#include <Quantity_Color.hxx>
#include <TCollection_HAsciiString.hxx>
#include <TopTools_ShapeMapHasher.hxx>
#include <TopoDS_Shape.hxx>

#include <map>
#include <unordered_map>
#include <vector>

namespace occt
{

// By shape and location.
template <typename Value>
using ShapeMap = NCollection_DataMap<TopoDS_Shape, Value, TopTools_ShapeMapHasher>;

// The use of a product by an assembly.
struct Occurrence {
    std::string name, product;
    abs_color color{};
    bool hidden = false;
};

// What is known of a shape wherever it is placed.
struct Label {
    Handle(TopoDS_TShape) shape; // kept alive, so that its address stays its own
    std::string name;
    abs_color color{};
    int64_t sourceId = 0;
    bool hidden = false;
    std::shared_ptr<ShapeMap<Occurrence>> occurrences; // of an assembly, by child
};

class Labels
{
public:
    // An empty label for a shape that has none.
    const Label &of(const TopoDS_Shape &shape) const;
    Label &edit(const TopoDS_Shape &shape);
    Occurrence &editOccurrence(const TopoDS_Shape &assembly, const TopoDS_Shape &child);

    // Whether the file hides the shape itself or, unless it is a compound, all its faces.
    bool hides(const TopoDS_Shape &shape) const;

    // For a shape that a repair has replaced.
    void carry(const TopoDS_Shape &from, const TopoDS_Shape &to);

private:
    std::unordered_map<const TopoDS_TShape *, Label> labels;
};

struct Root {
    TopoDS_Shape shape;
    std::string name;
};

// Lengths are millimetres.
struct Document {
    std::vector<Root> roots;
    Labels labels;
    std::map<std::string, std::string> properties;
    bool dropsHidden = false;
};

inline bool isSet(abs_color color)
{
    return color.rgba[3] != 0;
}

abs_color toColor(const Quantity_Color &color, double transparency = 0);

// Trimmed UTF-8; empty for no text and for placeholders such as "NONE".
std::string toName(const Handle(TCollection_HAsciiString) & text);

// "mm" for "MILLIMETRE", and so on; an unknown unit in lower case.
std::string toUnitSymbol(const std::string &name);

void readStep(abs_job *job, const abs_input *input, Document &document);
void readIges(abs_job *job, const abs_input *input, Document &document);
void readBrep(abs_job *job, const abs_input *input, Document &document);

// Adds the document's parts to the model as the job's options ask.
void buildModel(abs_job *job, Document &document, abs_model *model);

} // namespace occt

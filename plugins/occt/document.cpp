#include "document.hpp"

#include <TopExp_Explorer.hxx>
#include <abs/text.h>

#include <algorithm>
#include <cmath>

namespace occt
{

const Label &Labels::of(const TopoDS_Shape &shape) const
{
    static const Label none;
    const auto found = labels.find(shape.TShape().get());
    return found == labels.end() ? none : found->second;
}

Label &Labels::edit(const TopoDS_Shape &shape)
{
    Label &label = labels[shape.TShape().get()];
    label.shape = shape.TShape();
    return label;
}

Occurrence &Labels::editOccurrence(const TopoDS_Shape &assembly, const TopoDS_Shape &child)
{
    auto &occurrences = edit(assembly).occurrences;
    if (!occurrences)
        occurrences = std::make_shared<ShapeMap<Occurrence>>();
    Occurrence *known = occurrences->ChangeSeek(child);
    return known ? *known : *occurrences->Bound(child, Occurrence());
}

bool Labels::hides(const TopoDS_Shape &shape) const
{
    if (of(shape).hidden || shape.ShapeType() == TopAbs_COMPOUND)
        return of(shape).hidden;
    TopExp_Explorer face(shape, TopAbs_FACE);
    const bool hasFaces = face.More();
    while (face.More() && of(face.Current()).hidden)
        face.Next();
    return hasFaces && !face.More();
}

void Labels::carry(const TopoDS_Shape &from, const TopoDS_Shape &to)
{
    if (to.IsNull())
        return;
    Label label = of(from);
    label.shape = to.TShape();
    edit(to) = label;
}

static uint8_t toByte(double share)
{
    return static_cast<uint8_t>(std::lround(255 * std::clamp(share, 0.0, 1.0)));
}

abs_color toColor(const Quantity_Color &color, double transparency)
{
    double red = 0, green = 0, blue = 0;
    color.Values(red, green, blue, Quantity_TOC_sRGB);
    // An opacity of 0 would mean "no colour".
    return {
        {toByte(red), toByte(green), toByte(blue), std::max<uint8_t>(toByte(1 - transparency), 1)}};
}

static std::string toLower(std::string text)
{
    for (char &c : text)
        if (c >= 'A' && c <= 'Z')
            c = static_cast<char>(c - 'A' + 'a');
    return text;
}

std::string toName(const Handle(TCollection_HAsciiString) & text)
{
    if (text.IsNull() || text->IsEmpty())
        return {};
    std::string name = OwnedText(allocated(abs_text_to_utf8(text->ToCString()))).get();
    name.erase(name.find_last_not_of(' ') + 1);
    name.erase(0, name.find_first_not_of(' '));
    return toLower(name) == "none" ? std::string() : name;
}

std::string toUnitSymbol(const std::string &name)
{
    static const std::map<std::string, std::string> symbols = {
        {"millimetre", "mm"}, {"millimeter", "mm"}, {"centimetre", "cm"}, {"centimeter", "cm"},
        {"metre", "m"},       {"meter", "m"},       {"kilometre", "km"},  {"micrometre", "um"},
        {"micron", "um"},     {"inch", "in"},       {"foot", "ft"},       {"feet", "ft"}};
    const auto found = symbols.find(toLower(name));
    return found == symbols.end() ? toLower(name) : found->second;
}

} // namespace occt

// From the kernel's tree of compounds to parts, bodies and instances. The tree is walked in the
// kernel's own order, which so becomes the order of the faces.
#include "body.hpp"
#include "bounds.hpp"
#include "heal.hpp"
#include "mesh.hpp"
#include "step/file.h"

#include <BRep_Builder.hxx>
#include <TopExp_Explorer.hxx>
#include <TopTools_MapOfShape.hxx>
#include <TopoDS_Compound.hxx>
#include <TopoDS_Iterator.hxx>

#include <algorithm>
#include <cstring>
#include <tuple>

namespace occt
{
namespace
{

using Shapes = std::vector<TopoDS_Shape>;

struct Settings {
    double scale; // from millimetres to the output's unit
    bool sew, partPerSolid;
};

Settings settingsOf(const abs_job *job)
{
    return {1 / abs_unit_size(abs_job_text(job, "unit")),
            std::strcmp(abs_job_text(job, "heal"), "sew") == 0,
            std::strcmp(abs_job_text(job, "parts"), "solid") == 0};
}

TopoDS_Shape compoundOf(const Shapes &shapes)
{
    TopoDS_Compound compound;
    BRep_Builder().MakeCompound(compound);
    for (const TopoDS_Shape &shape : shapes)
        BRep_Builder().Add(compound, shape);
    return compound;
}

bool shareVertices(const Shapes &shapes)
{
    ShapeMap<size_t> owners;
    for (size_t i = 0; i < shapes.size(); i++)
        for (TopExp_Explorer it(shapes[i], TopAbs_VERTEX); it.More(); it.Next()) {
            const size_t *owner = owners.Seek(it.Current());
            if (!owner)
                owners.Bind(it.Current(), i);
            else if (!shapes[*owner].IsSame(shapes[i]))
                return true;
        }
    return false;
}

// Loose faces and curves make one body, and so does whatever is connected.
bool belongTogether(const Shapes &shapes)
{
    const auto isLoose = [](const TopoDS_Shape &shape) {
        return shape.ShapeType() >= TopAbs_FACE && shape.Location().IsIdentity();
    };
    return shapes.size() > 1 &&
           (std::all_of(shapes.begin(), shapes.end(), isLoose) || shareVertices(shapes));
}

// The rigid part of a placement, with its translation in the output's unit.
abs_transform rigidPart(const gp_Trsf &placement, double scale)
{
    const double sign = placement.ScaleFactor() < 0 ? -1 : 1;
    abs_transform transform;
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++)
            transform.m[row][column] = sign * placement.HVectorialPart()(row + 1, column + 1);
        transform.m[row][3] = scale * placement.TranslationPart().Coord(row + 1);
    }
    return transform;
}

double sizeFactor(const gp_Trsf &placement)
{
    const double factor = std::abs(placement.ScaleFactor());
    return std::abs(factor - 1) < 1e-9 ? 1 : factor;
}

// A step on the way from a root to a body.
struct Path {
    const Path *parent;
    Occurrence occurrence;
    TopLoc_Location location; // relative to the parent
    mutable const abs_part *part = nullptr;
    mutable uint32_t node = ABS_NONE; // in `part`, made when a body first needs it
};

// What a shape takes over from the compounds around it.
struct Inherited {
    const Path *path;
    TopLoc_Location fromPath; // since the last step of the path
    abs_color color, forcedColor;
    bool hidden = false;
};

class ModelBuilder
{
public:
    bool hasDropped = false;

    ModelBuilder(abs_job *job, Document &document, abs_model *model)
        : settings(settingsOf(job)), dropsHidden(document.dropsHidden), labels(document.labels),
          model(model)
    {
    }

    void addRoot(const Root &root)
    {
        if (occurrencesIn(root.shape, 0) > STEP_MAX_OCCURRENCES)
            throw Failure("expands to more than " + std::to_string(STEP_MAX_OCCURRENCES) +
                          " occurrences");
        const Path path{nullptr, {{}, root.name}, {}};
        rootPart = {};
        rootName = root.name;
        seen.Clear();
        walk(root.shape, {&path, root.shape.Location(), {}, {}});
        finish(rootPart);
    }

private:
    // A compound's children: the products that it uses, then its own geometry.
    struct Contents {
        Shapes children;
        bool lastIsBody = false;
    };

    struct PartState {
        abs_part *part = nullptr;
        Shapes shapes; // of the instances
        std::map<std::tuple<const TopoDS_TShape *, int, double, bool>, uint32_t> bodies;
    };

    const Settings settings;
    const bool dropsHidden;
    Labels &labels;
    abs_model *model;
    std::unordered_map<const TopoDS_TShape *, Contents> contents;
    std::unordered_map<const TopoDS_TShape *, double> occurrenceCounts;
    ShapeMap<TopoDS_Shape> sewnShapes;
    TopTools_MapOfShape seen;
    PartState rootPart;
    std::string rootName;

    // Counted before anything is expanded, as references between files can multiply it.
    double occurrencesIn(const TopoDS_Shape &shape, int depth)
    {
        if (shape.ShapeType() != TopAbs_COMPOUND)
            return 1;
        if (depth > STEP_MAX_DEPTH)
            throw Failure("nests shapes more than " + std::to_string(STEP_MAX_DEPTH) + " deep");
        double &count = occurrenceCounts[shape.TShape().get()];
        if (count == 0) {
            double sum = 1;
            for (TopoDS_Iterator it(shape, false, false); it.More(); it.Next())
                sum += occurrencesIn(it.Value(), depth + 1);
            count = sum;
        }
        return count;
    }

    const Occurrence *occurrenceOf(const TopoDS_Shape &assembly, const TopoDS_Shape &child) const
    {
        const auto &occurrences = labels.of(assembly).occurrences;
        return occurrences ? occurrences->Seek(child) : nullptr;
    }

    bool drops(const TopoDS_Shape &shape, bool inHidden)
    {
        const bool dropped = dropsHidden && (inHidden || labels.hides(shape));
        hasDropped |= dropped;
        return dropped;
    }

    const Contents &contentsOf(const TopoDS_Shape &compound)
    {
        const auto [entry, isNew] = contents.try_emplace(compound.TShape().get());
        Contents &result = entry->second;
        if (!isNew)
            return result;
        Shapes own;
        for (TopoDS_Iterator it(compound, false, false); it.More(); it.Next())
            if (!drops(it.Value(), false))
                (occurrenceOf(compound, it.Value()) ? result.children : own).push_back(it.Value());
        result.lastIsBody = belongTogether(own) || (settings.sew && areAllSheets(own));
        if (result.lastIsBody)
            own = {compoundOf(own)};
        result.children.insert(result.children.end(), own.begin(), own.end());
        return result;
    }

    bool areAllSheets(const Shapes &shapes) const
    {
        return shapes.size() > 1 && std::none_of(shapes.begin(), shapes.end(), [&](const auto &s) {
                   return TopExp_Explorer(s, TopAbs_SOLID).More() || labels.of(s).occurrences;
               });
    }

    // `shape` carries its whole location. The kernel counts a shape once for each location.
    void walk(const TopoDS_Shape &shape, Inherited inherited, bool isBody = false)
    {
        if (!seen.Add(shape) || drops(shape, inherited.hidden))
            return;
        inherited.hidden |= labels.hides(shape);
        if (isSet(labels.of(shape).color))
            inherited.color = labels.of(shape).color;
        if (isBody || shape.ShapeType() != TopAbs_COMPOUND) {
            addLeaf(shape, inherited);
            return;
        }
        const Contents &inside = contentsOf(shape);
        for (const TopoDS_Shape &child : inside.children)
            walkChild(shape, child, inherited,
                      inside.lastIsBody && &child == &inside.children.back());
    }

    void walkChild(const TopoDS_Shape &parent, const TopoDS_Shape &child, Inherited inherited,
                   bool isBody)
    {
        TopoDS_Shape placed = child.Composed(parent.Orientation());
        placed.Location(parent.Location() * child.Location(), false);
        inherited.fromPath = inherited.fromPath * child.Location();
        const Occurrence *occurrence = occurrenceOf(parent, child);
        if (!occurrence) {
            walk(placed, inherited, isBody);
            return;
        }
        const Path step{inherited.path, *occurrence, inherited.fromPath};
        walk(placed, {&step,
                      {},
                      inherited.color,
                      isSet(inherited.forcedColor) ? inherited.forcedColor : occurrence->color,
                      inherited.hidden || occurrence->hidden});
    }

    void addLeaf(const TopoDS_Shape &leaf, const Inherited &inherited)
    {
        const TopoDS_Shape shape = settings.sew ? sewn(leaf) : leaf;
        if (!settings.partPerSolid) {
            addInstance(rootPart, rootName, shape, inherited);
            return;
        }
        TopTools_MapOfShape solids;
        for (TopExp_Explorer it(shape, TopAbs_SOLID); it.More(); it.Next()) {
            PartState own;
            const std::string &product = inherited.path->occurrence.product;
            if (solids.Add(it.Current()))
                addInstance(own, product.empty() ? labels.of(it.Current()).name : product,
                            it.Current(), inherited);
            finish(own);
        }
        addInstance(rootPart, rootName, solids.IsEmpty() ? shape : outsideSolids(shape), inherited);
    }

    TopoDS_Shape sewn(const TopoDS_Shape &shape)
    {
        const TopoDS_Shape unplaced = shape.Located({});
        if (!sewnShapes.IsBound(unplaced))
            sewnShapes.Bind(unplaced, sew(unplaced, labels));
        return sewnShapes(unplaced).Located(shape.Location(), false);
    }

    static TopoDS_Shape outsideSolids(const TopoDS_Shape &shape)
    {
        Shapes rest;
        for (const auto &[type, owner] :
             {std::pair(TopAbs_SHELL, TopAbs_SOLID), std::pair(TopAbs_FACE, TopAbs_SHELL),
              std::pair(TopAbs_EDGE, TopAbs_FACE), std::pair(TopAbs_VERTEX, TopAbs_EDGE)})
            for (TopExp_Explorer it(shape.Located({}), type, owner); it.More(); it.Next())
                rest.push_back(it.Current());
        return compoundOf(rest).Located(shape.Location(), false);
    }

    uint32_t nodeOf(const Path *path, abs_part *part) const
    {
        if (!path)
            return ABS_NONE;
        if (path->part != part) {
            const uint32_t parent = nodeOf(path->parent, part);
            allocated(abs_part_add_node(part, parent, path->occurrence.product.c_str(),
                                        path->occurrence.name.c_str()))
                ->placement = rigidPart(path->location.Transformation(), settings.scale);
            path->part = part;
            path->node = part->nodes.count - 1;
        }
        return path->node;
    }

    uint32_t bodyOf(PartState &state, const TopoDS_Shape &shape, const Inherited &inherited)
    {
        const double scale = settings.scale * sizeFactor(shape.Location().Transformation());
        const auto [entry, isNew] = state.bodies.try_emplace(
            {shape.TShape().get(), shape.Orientation(), scale, inherited.hidden},
            state.part->bodies.count);
        if (isNew) {
            const TopoDS_Shape unplaced = shape.Located({});
            abs_body *body =
                allocated(abs_part_add_body(state.part, labels.of(shape).name.c_str()));
            extractBody(unplaced, labels, inherited.color, body);
            markHidden(unplaced, labels, inherited.hidden, body);
            if (scale != 1)
                allocated(abs_body_scale(body, scale));
            attachShape(body, unplaced, scale);
        }
        return entry->second;
    }

    void addInstance(PartState &state, const std::string &name, const TopoDS_Shape &shape,
                     const Inherited &inherited)
    {
        if (!TopExp_Explorer(shape, TopAbs_VERTEX).More() &&
            !TopExp_Explorer(shape, TopAbs_FACE).More())
            return;
        if (!state.part)
            state.part = allocated(abs_model_add_part(model, name.c_str()));
        const uint32_t body = bodyOf(state, shape, inherited);
        const uint32_t node = nodeOf(inherited.path, state.part);
        const abs_transform transform =
            rigidPart(shape.Location().Transformation(), settings.scale);
        abs_instance *instance = allocated(abs_part_add_instance(state.part, body, &transform));
        instance->node = node;
        instance->color = inherited.forcedColor;
        state.shapes.push_back(shape);
    }

    void finish(const PartState &state) const
    {
        const Bnd_Box box = tightBounds(state.shapes);
        for (int k = 0; !box.IsVoid() && k < 3; k++) {
            state.part->bounds[0][k] = settings.scale * box.CornerMin().Coord(k + 1);
            state.part->bounds[1][k] = settings.scale * box.CornerMax().Coord(k + 1);
        }
    }
};

} // namespace

void buildModel(abs_job *job, Document &document, abs_model *model)
{
    ModelBuilder builder(job, document, model);
    for (const Root &root : document.roots)
        builder.addRoot(root);
    if (model->parts.count == 0 && builder.hasDropped)
        throw Failure("has only hidden bodies, which hidden=drop leaves out");
    document.properties[ABS_PROPERTY_UNIT] = abs_job_text(job, "unit");
    for (const auto &[key, value] : document.properties)
        if (!value.empty())
            allocated(abs_model_set_property(model, key.c_str(), value.c_str()));
}

} // namespace occt

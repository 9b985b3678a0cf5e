// The model has a node for each occurrence. Those that hold the same things in the same places are
// one product again.
#include "products.hpp"

#include "document.hpp"
#include "step/file.h"

#include <BRep_Builder.hxx>
#include <TopoDS_Iterator.hxx>
#include <gp_Ax3.hxx>

#include <algorithm>
#include <array>
#include <cstring>
#include <tuple>

namespace occt
{
namespace
{

constexpr abs_transform mirror = {{{-1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}};

uint32_t bitsOf(abs_color color)
{
    uint32_t bits = 0;
    std::memcpy(&bits, color.rgba, sizeof bits);
    return bits;
}

std::string textOf(const char *text)
{
    return text ? text : "";
}

// A body as one product holds it.
struct Piece {
    TopoDS_Shape shape;
    std::vector<Decoration> decorations;
};

class Decorator
{
public:
    Decorator(const abs_body *body, const Rebuilt &made, abs_color forced)
        : body(body), made(made), faceColors(body->faces.count, forced)
    {
        if (const abs_color *own = colorsOf(ABS_FACE); own && !isSet(forced))
            std::copy_n(own, faceColors.size(), faceColors.begin());
    }

    std::vector<Decoration> run()
    {
        std::vector<abs_color> ownColors = faceColors;
        for (uint32_t i = 0; i < body->solids.count; i++) {
            const std::vector<uint32_t> faces = facesOf(body->solids.items[i].shells);
            const bool plain =
                !faces.empty() && std::all_of(faces.begin(), faces.end(), [&](uint32_t f) {
                    return bitsOf(faceColors[f]) == bitsOf(faceColors[faces[0]]);
                });
            for (size_t k = 0; plain && k < faces.size(); k++)
                ownColors[faces[k]] = {};
            add(made.solids[i], nameOf(ABS_SOLID, i), plain ? faceColors[faces[0]] : abs_color{});
        }
        for (uint32_t i = 0; i < body->faces.count; i++)
            add(made.faces[i], nameOf(ABS_FACE, i), ownColors[i]);
        for (uint32_t i = 0; colorsOf(ABS_EDGE) && i < body->edges.count; i++)
            add(made.edges[i], {}, colorsOf(ABS_EDGE)[i]);
        return found;
    }

private:
    const abs_body *body;
    const Rebuilt &made;
    std::vector<abs_color> faceColors;
    std::vector<Decoration> found;

    const abs_color *colorsOf(abs_entity entity) const
    {
        return static_cast<const abs_color *>(
            abs_body_find_attribute(body, entity, ABS_ATTRIBUTE_COLOR, ABS_VALUE_BYTE, 4));
    }

    std::string nameOf(abs_entity entity, uint32_t index) const
    {
        const auto *names = static_cast<char *const *>(
            abs_body_find_attribute(body, entity, ABS_ATTRIBUTE_NAME, ABS_VALUE_TEXT, 1));
        return textOf(names ? names[index] : nullptr);
    }

    std::vector<uint32_t> facesOf(abs_range shells) const
    {
        std::vector<uint32_t> faces;
        for (uint32_t s = shells.first; s < shells.first + shells.count; s++) {
            const abs_range uses = body->shells.items[body->solid_shells.items[s]].faces;
            for (uint32_t i = uses.first; i < uses.first + uses.count; i++)
                faces.push_back(body->shell_faces.items[i].face);
        }
        return faces;
    }

    void add(const TopoDS_Shape &shape, const std::string &name, abs_color color)
    {
        if (!name.empty() || isSet(color))
            found.push_back({shape, name, color});
    }
};

struct PlannedUse {
    uint32_t firstInstance;
    const Product *product;
    std::string name;
    abs_transform placement;
};

// What lies directly in a node.
struct NodeContents {
    std::vector<PlannedUse> uses;
    std::vector<const Piece *> pieces;
    uint32_t firstOwnInstance = ABS_NONE;
    int depth = 0;
};

class PartLister
{
public:
    PartLister(const abs_part *part, double scale, Catalogue &catalogue)
        : part(part), scale(scale), catalogue(catalogue), contents(size_t{part->nodes.count} + 1),
          useCounts(part->bodies.count)
    {
        for (uint32_t i = 0; i < part->instances.count; i++)
            useCounts[part->instances.items[i].body]++;
        // No format places a product by a mirror. That goes into the geometry.
        const std::unique_ptr<abs_transform, Free> given(allocated(abs_part_node_frames(part)));
        frames.assign(given.get(), given.get() + part->nodes.count);
        frames.push_back(abs_transform_identity());
        for (abs_transform &frame : frames)
            if (abs_transform_is_mirror(&frame))
                frame = abs_transform_compose(&frame, &mirror);
    }

    // Null for a part without instances.
    const Product *run()
    {
        for (uint32_t i = 0; i < part->instances.count; i++)
            addInstance(i);
        for (uint32_t i = part->nodes.count; i-- > 0;)
            addNode(i);
        NodeContents &top = contents.back();
        if (top.pieces.empty() && top.uses.size() == 1 &&
            abs_transform_is_identity(&top.uses[0].placement))
            return top.uses[0].product;
        return productOf(textOf(part->name), top);
    }

private:
    using UseKey = std::tuple<const Product *, std::string, std::array<double, 12>>;

    const abs_part *part;
    double scale;
    Catalogue &catalogue;
    std::vector<abs_transform> frames;  // for each node, and then for the part
    std::vector<NodeContents> contents; // likewise
    std::vector<uint32_t> useCounts;
    std::map<std::tuple<uint32_t, bool, uint32_t>, Piece> pieces;
    std::map<std::tuple<std::string, std::vector<const Piece *>, std::vector<UseKey>>,
             const Product *>
        known;

    size_t placeOf(uint32_t node) const { return node == ABS_NONE ? part->nodes.count : node; }

    Piece makePiece(const abs_instance &instance, const abs_transform &baked) const
    {
        const OwnedBody body(allocated(abs_body_copy(part->bodies.items[instance.body])));
        abs_mesh_clear(&body->mesh);
        abs_body_place(body.get(), &baked);
        if (scale != 1)
            allocated(abs_body_scale(body.get(), scale));
        const Rebuilt made = rebuild(body.get());
        return {made.shape, Decorator(body.get(), made, instance.color).run()};
    }

    // A body goes back to where it was modelled, if that is how its node places it.
    void addInstance(uint32_t index)
    {
        const abs_instance &instance = part->instances.items[index];
        const abs_body *body = part->bodies.items[instance.body];
        const abs_transform &frame = frames[placeOf(instance.node)];
        const abs_transform whole = abs_transform_compose(&instance.transform, &body->frame);
        abs_transform baked = abs_transform_invert(&body->frame);
        abs_transform local = abs_transform_within(&frame, &whole);
        const bool mirrored = abs_transform_is_mirror(&local);
        if (mirrored) {
            baked = abs_transform_compose(&mirror, &baked);
            local = abs_transform_compose(&local, &mirror);
        }
        if (useCounts[instance.body] == 1) {
            baked = abs_transform_within(&frame, &instance.transform);
            local = abs_transform_identity();
        }
        Piece &piece = pieces[{instance.body, mirrored, bitsOf(instance.color)}];
        if (piece.shape.IsNull())
            piece = makePiece(instance, baked);
        NodeContents &node = contents[placeOf(instance.node)];
        if (abs_transform_is_identity(&local) &&
            std::count(node.pieces.begin(), node.pieces.end(), &piece) == 0) {
            node.pieces.push_back(&piece);
            node.firstOwnInstance = std::min(node.firstOwnInstance, index);
        } else {
            const char *name = body->name ? body->name : abs_instance_name(part, &instance);
            node.uses.push_back({index, leafOf(textOf(name), {&piece}), {}, local});
        }
    }

    void addNode(uint32_t index)
    {
        const abs_node &node = part->nodes.items[index];
        NodeContents &own = contents[index], &outer = contents[placeOf(node.parent)];
        const Product *product = productOf(textOf(node.product), own);
        if (!product)
            return;
        outer.depth = std::max(outer.depth, own.depth + 1);
        if (outer.depth > STEP_MAX_DEPTH)
            throw Failure("the assembly is more than " + std::to_string(STEP_MAX_DEPTH) + " deep");
        outer.uses.push_back({own.uses.empty() ? own.firstOwnInstance : own.uses[0].firstInstance,
                              product, textOf(node.occurrence),
                              abs_transform_within(&frames[placeOf(node.parent)], &frames[index])});
    }

    const Product *leafOf(const std::string &name, const std::vector<const Piece *> &held)
    {
        const Product *&entry = known[{name, held, {}}];
        if (entry)
            return entry;
        Product &product = addProduct(name);
        for (const Piece *piece : held) {
            for (TopoDS_Iterator it(piece->shape); it.More(); it.Next())
                BRep_Builder().Add(product.shape, it.Value());
            product.decorations.insert(product.decorations.end(), piece->decorations.begin(),
                                       piece->decorations.end());
        }
        return entry = &product;
    }

    // Sorts the node's uses, so that faces keep their order.
    const Product *productOf(const std::string &name, NodeContents &node)
    {
        if (node.uses.empty())
            return node.pieces.empty() ? nullptr : leafOf(name, node.pieces);
        if (!node.pieces.empty())
            node.uses.push_back(
                {node.firstOwnInstance, leafOf(name, node.pieces), {}, abs_transform_identity()});
        std::sort(node.uses.begin(), node.uses.end(),
                  [](const auto &a, const auto &b) { return a.firstInstance < b.firstInstance; });
        std::vector<UseKey> keys;
        for (const PlannedUse &use : node.uses) {
            auto &numbers =
                std::get<2>(keys.emplace_back(use.product, use.name, std::array<double, 12>{}));
            for (size_t k = 0; k < numbers.size(); k++)
                numbers.at(k) =
                    std::round(use.placement.m[k / 4][k % 4] * (k % 4 == 3 ? 1e9 * scale : 1e11));
        }
        const Product *&entry = known[{name, {}, keys}];
        if (entry)
            return entry;
        Product &product = addProduct(name);
        for (const PlannedUse &use : node.uses) {
            product.uses.push_back(
                {use.product, use.name, use.product->shape.Located(locationOf(use.placement))});
            BRep_Builder().Add(product.shape, product.uses.back().placed);
        }
        return entry = &product;
    }

    Product &addProduct(const std::string &name)
    {
        Product &product = catalogue.products.emplace_back();
        product.name = name;
        BRep_Builder().MakeCompound(product.shape);
        return product;
    }

    TopLoc_Location locationOf(const abs_transform &placement) const
    {
        const auto column = [&](int k) {
            return gp_XYZ(placement.m[0][k], placement.m[1][k], placement.m[2][k]);
        };
        gp_Trsf motion;
        motion.SetDisplacement(gp::XOY(), gp_Ax3(column(3) * scale, column(2), column(0)));
        return motion;
    }
};

} // namespace

Catalogue listProducts(abs_job *job, const abs_model *model)
{
    const abs_range parts = abs_job_parts(job);
    Catalogue catalogue;
    for (uint32_t i = parts.first; i < parts.first + parts.count; i++)
        if (const Product *root =
                PartLister(model->parts.items[i], unitSize(model), catalogue).run())
            catalogue.roots.push_back(root);
    size_t lost = 0;
    for (abs_placed at{}; abs_next_instance_in(model, parts, &at);)
        for (uint32_t i = 0; i < at.body->surfaces.count; i++)
            lost += at.body->surfaces.items[i].type == ABS_SURFACE_OTHER;
    if (lost > 0)
        abs_job_warn(job, "faces that have no surface, and are left out: %zu", lost);
    return catalogue;
}

} // namespace occt

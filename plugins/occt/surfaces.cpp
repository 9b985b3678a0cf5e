#include "geometry.hpp"
#include "knots.hpp"

#include <GeomConvert.hxx>
#include <GeomConvert_ApproxSurface.hxx>
#include <Geom_BSplineSurface.hxx>
#include <Geom_BezierSurface.hxx>
#include <Geom_ConicalSurface.hxx>
#include <Geom_CylindricalSurface.hxx>
#include <Geom_OffsetSurface.hxx>
#include <Geom_Plane.hxx>
#include <Geom_RectangularTrimmedSurface.hxx>
#include <Geom_SphericalSurface.hxx>
#include <Geom_SurfaceOfLinearExtrusion.hxx>
#include <Geom_SurfaceOfRevolution.hxx>
#include <Geom_ToroidalSurface.hxx>
#include <Precision.hxx>

namespace occt
{
namespace
{

template <typename Type>
const Type *as(const Handle(Geom_Surface) & surface)
{
    return dynamic_cast<const Type *>(surface.get());
}

void setAnalytic(const Handle(Geom_Surface) & surface, const gp_Ax3 &frame, abs_surface &result)
{
    abs_analytic_surface &shape = result.analytic;
    store(shape.location, frame.Location().XYZ());
    store(shape.axes.x, frame.XDirection().XYZ());
    store(shape.axes.y, frame.YDirection().XYZ());
    store(shape.axes.z, frame.Direction().XYZ());
    result.type = ABS_SURFACE_PLANE;
    if (const auto *cylinder = as<Geom_CylindricalSurface>(surface)) {
        result.type = ABS_SURFACE_CYLINDER;
        shape.radius = cylinder->Radius();
    } else if (const auto *cone = as<Geom_ConicalSurface>(surface)) {
        result.type = ABS_SURFACE_CONE;
        shape.radius = cone->RefRadius();
        shape.angle = cone->SemiAngle();
    } else if (const auto *sphere = as<Geom_SphericalSurface>(surface)) {
        result.type = ABS_SURFACE_SPHERE;
        shape.radius = sphere->Radius();
    } else if (const auto *torus = as<Geom_ToroidalSurface>(surface)) {
        result.type = ABS_SURFACE_TORUS;
        shape.radius = torus->MajorRadius();
        shape.minor_radius = torus->MinorRadius();
    }
}

bool usesLess(const double used[4], const double whole[4])
{
    for (int k = 0; k < 4; k++)
        if (std::abs(used[k] - whole[k]) > Precision::PConfusion())
            return true;
    return false;
}

void setSpline(abs_body *body, const Geom_BSplineSurface &spline, abs_surface &result)
{
    const double *domain = result.domain;
    const Knots u(spline.UKnotSequence(), spline.UDegree(), spline.NbUPoles(), spline.IsUPeriodic(),
                  domain[0], domain[1]);
    const Knots v(spline.VKnotSequence(), spline.VDegree(), spline.NbVPoles(), spline.IsVPeriodic(),
                  domain[2], domain[3]);
    const bool rational = spline.IsURational() || spline.IsVRational();
    abs_spline_surface &net = result.spline;
    result.type = ABS_SURFACE_BSPLINE;
    net.u = u.addTo(body, spline.IsURational(), spline.IsUClosed());
    net.v = v.addTo(body, spline.IsVRational(), spline.IsVClosed());
    net.continuity = spline.Continuity();
    spline.Bounds(net.bounds[0], net.bounds[1], net.bounds[2], net.bounds[3]);
    net.trimmed = usesLess(domain, net.bounds);

    const size_t count = size_t{net.u.pole_count} * net.v.pole_count;
    net.poles = body->reals.count;
    auto *poles = static_cast<double *>(allocated(ABS_GROW(body->reals, 4 * count)));
    double *weights = poles + 3 * count;
    net.weights = static_cast<uint32_t>(weights - body->reals.items);
    for (int i = 0; i < u.poleCount(); i++)
        for (int j = 0; j < v.poleCount(); j++, poles += 3) {
            store(poles, spline.Pole(u.pole(i), v.pole(j)).XYZ());
            *weights++ = rational ? spline.Weight(u.pole(i), v.pole(j)) : 1;
        }
}

// With the same parameters: a Bezier surface exactly, any other within the kernel's precision.
Handle(Geom_BSplineSurface) toSpline(const Handle(Geom_Surface) & surface, const Domain &domain)
{
    if (auto spline = Handle(Geom_BSplineSurface)::DownCast(surface))
        return spline;
    if (as<Geom_BezierSurface>(surface))
        return GeomConvert::SurfaceToBSplineSurface(surface);
    const Handle(Geom_Surface) used =
        new Geom_RectangularTrimmedSurface(surface, domain[0], domain[1], domain[2], domain[3]);
    const GeomConvert_ApproxSurface fit(used, Precision::Approximation(), GeomAbs_C1, GeomAbs_C1, 9,
                                        9, 1000, 1);
    if (!fit.HasResult())
        throw Failure(std::string("has a surface of the type ") + surface->DynamicType()->Name());
    return fit.Surface();
}

} // namespace

abs_surface GeometryConverter::surface(Handle(Geom_Surface) surface, const Domain &domain)
{
    while (const auto *trimmed = as<Geom_RectangularTrimmedSurface>(surface))
        surface = trimmed->BasisSurface();
    abs_surface result{};
    std::copy(domain.begin(), domain.end(), result.domain);
    if (const auto *elementary = as<Geom_ElementarySurface>(surface)) {
        setAnalytic(surface, elementary->Position(), result);
    } else if (const auto *extrusion = as<Geom_SurfaceOfLinearExtrusion>(surface)) {
        result.type = ABS_SURFACE_EXTRUSION;
        result.swept = {{}, {}, addBasisCurve(extrusion->BasisCurve(), domain[0], domain[1])};
        store(result.swept.direction, extrusion->Direction().XYZ());
    } else if (const auto *revolution = as<Geom_SurfaceOfRevolution>(surface)) {
        result.type = ABS_SURFACE_REVOLUTION;
        result.swept = {{}, {}, addBasisCurve(revolution->BasisCurve(), domain[2], domain[3])};
        store(result.swept.location, revolution->Location().XYZ());
        store(result.swept.direction, revolution->Direction().XYZ());
    } else if (const auto *offset = as<Geom_OffsetSurface>(surface)) {
        const abs_surface basis = this->surface(offset->BasisSurface(), domain);
        result.type = ABS_SURFACE_OFFSET;
        result.offset = {offset->Offset(), append(body->basis_surfaces, basis)};
    } else {
        setSpline(body, *toSpline(surface, domain), result);
    }
    return result;
}

} // namespace occt

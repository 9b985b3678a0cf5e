// The kernel's curves and surfaces for those of the model, built without the plugin's code.
#pragma once

#include <abs/abs.h>

#include <Geom_BSplineCurve.hxx>
#include <Geom_BSplineSurface.hxx>
#include <Geom_Circle.hxx>
#include <Geom_ConicalSurface.hxx>
#include <Geom_CylindricalSurface.hxx>
#include <Geom_Ellipse.hxx>
#include <Geom_Line.hxx>
#include <Geom_OffsetSurface.hxx>
#include <Geom_Plane.hxx>
#include <Geom_SphericalSurface.hxx>
#include <Geom_SurfaceOfLinearExtrusion.hxx>
#include <Geom_SurfaceOfRevolution.hxx>
#include <Geom_ToroidalSurface.hxx>

#include <vector>

namespace twins
{

inline gp_XYZ xyz(const double *numbers)
{
    return {numbers[0], numbers[1], numbers[2]};
}

struct Knots {
    std::vector<double> distinct;
    std::vector<int> repeats;

    Knots(const abs_body *body, const abs_knots &knots)
    {
        for (uint32_t i = 0; i <= knots.pole_count + knots.degree; i++) {
            const double knot = body->reals.items[knots.first + i];
            if (i == 0 || knot > distinct.back()) {
                distinct.push_back(knot);
                repeats.push_back(0);
            }
            repeats.back()++;
        }
    }

    TColStd_Array1OfReal values() const { return {distinct[0], 1, int(distinct.size())}; }
    TColStd_Array1OfInteger multiplicities() const { return {repeats[0], 1, int(repeats.size())}; }
};

inline Handle(Geom_Curve) twin(const abs_body *body, const abs_curve &curve)
{
    const auto frame = [](const gp_XYZ &centre, const abs_axes &axes) {
        return gp_Ax2(centre, xyz(axes.x) ^ xyz(axes.y), xyz(axes.x));
    };
    const abs_ellipse &ellipse = curve.ellipse;
    if (curve.type == ABS_CURVE_LINE)
        return new Geom_Line(xyz(curve.line.location), xyz(curve.line.direction));
    if (curve.type == ABS_CURVE_CIRCLE)
        return new Geom_Circle(frame(xyz(curve.circle.location), curve.circle.axes),
                               curve.circle.radius);
    if (curve.type == ABS_CURVE_ELLIPSE)
        return new Geom_Ellipse(
            frame((xyz(ellipse.foci[0]) + xyz(ellipse.foci[1])) / 2, ellipse.axes),
            ellipse.major_radius, ellipse.minor_radius);
    const Knots knots(body, curve.spline.knots);
    const int count = int(curve.spline.knots.pole_count);
    TColgp_Array1OfPnt poles(1, count);
    for (int i = 0; i < count; i++)
        poles(i + 1) = xyz(body->reals.items + curve.spline.poles + 3 * i);
    return new Geom_BSplineCurve(
        poles, TColStd_Array1OfReal(body->reals.items[curve.spline.weights], 1, count),
        knots.values(), knots.multiplicities(), int(curve.spline.knots.degree));
}

inline Handle(Geom_Surface) twin(const abs_body *body, const abs_spline_surface &spline)
{
    const Knots u(body, spline.u), v(body, spline.v);
    const int rows = int(spline.u.pole_count), columns = int(spline.v.pole_count);
    TColgp_Array2OfPnt poles(1, rows, 1, columns);
    TColStd_Array2OfReal weights(1, rows, 1, columns);
    for (int i = 0; i < rows * columns; i++) {
        poles(i / columns + 1, i % columns + 1) = xyz(body->reals.items + spline.poles + 3 * i);
        weights(i / columns + 1, i % columns + 1) = body->reals.items[spline.weights + i];
    }
    return new Geom_BSplineSurface(poles, weights, u.values(), v.values(), u.multiplicities(),
                                   v.multiplicities(), int(spline.u.degree), int(spline.v.degree));
}

inline Handle(Geom_Surface) twin(abs_surface_type type, const abs_analytic_surface &shape)
{
    gp_Ax3 frame(xyz(shape.location), xyz(shape.axes.z), xyz(shape.axes.x));
    if (frame.YDirection().XYZ().Dot(xyz(shape.axes.y)) < 0)
        frame.YReverse();
    switch (type) {
    case ABS_SURFACE_PLANE:
        return new Geom_Plane(frame);
    case ABS_SURFACE_CYLINDER:
        return new Geom_CylindricalSurface(frame, shape.radius);
    case ABS_SURFACE_CONE:
        return new Geom_ConicalSurface(frame, shape.angle, shape.radius);
    case ABS_SURFACE_SPHERE:
        return new Geom_SphericalSurface(frame, shape.radius);
    default:
        return new Geom_ToroidalSurface(frame, shape.radius, shape.minor_radius);
    }
}

inline Handle(Geom_Surface) twin(const abs_body *body, const abs_surface &surface)
{
    const abs_swept_surface &swept = surface.swept;
    switch (surface.type) {
    case ABS_SURFACE_BSPLINE:
        return twin(body, surface.spline);
    case ABS_SURFACE_EXTRUSION:
        return new Geom_SurfaceOfLinearExtrusion(twin(body, body->basis_curves.items[swept.curve]),
                                                 xyz(swept.direction));
    case ABS_SURFACE_REVOLUTION:
        return new Geom_SurfaceOfRevolution(twin(body, body->basis_curves.items[swept.curve]),
                                            gp_Ax1(xyz(swept.location), xyz(swept.direction)));
    case ABS_SURFACE_OFFSET:
        return new Geom_OffsetSurface(
            twin(body, body->basis_surfaces.items[surface.offset.surface]), surface.offset.distance,
            true);
    default:
        return twin(surface.type, surface.analytic);
    }
}

} // namespace twins

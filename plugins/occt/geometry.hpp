// From the kernel's curves and surfaces to the model's.
#pragma once

#include <abs/body.h>

#include <Geom2d_Curve.hxx>
#include <Geom_Curve.hxx>
#include <Geom_Surface.hxx>
#include <gp_XY.hxx>
#include <gp_XYZ.hxx>

#include <array>

namespace occt
{

using Domain = std::array<double, 4>; // u0, u1, v0, v1

inline void store(double *target, const gp_XYZ &vector)
{
    vector.Coord(target[0], target[1], target[2]);
}

inline void store(double *target, const gp_XY &vector)
{
    vector.Coord(target[0], target[1]);
}

// The results refer to knots, poles and bases that are appended to the body. A type that the format
// lacks becomes a B-spline, and a null curve becomes Other.
class GeometryConverter
{
public:
    explicit GeometryConverter(abs_body *body) : body(body) {}

    abs_curve curve(const Handle(Geom_Curve) & curve, double first, double last, double tolerance);
    abs_curve curve(const Handle(Geom2d_Curve) & curve, double first, double last);
    abs_surface surface(Handle(Geom_Surface) surface, const Domain &domain);

private:
    abs_body *body;

    uint32_t addBasisCurve(const Handle(Geom_Curve) & curve, double first, double last);
};

} // namespace occt

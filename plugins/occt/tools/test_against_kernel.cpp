// The core's evaluators against the kernel's, on random geometry of every type.
#include "twins.hpp"

#include "random_geometry.h"
#include "tap.h"

#include <GeomLProp_CLProps.hxx>
#include <GeomLProp_SLProps.hxx>

#include <algorithm>

namespace
{

using namespace twins;

constexpr int rounds = 300, points = 21;
constexpr uint32_t highestDegree = 25;

double worst; // of the relative differences in one test

// One quantity on one curve or surface. Differences are relative to its largest value, or to
// `scale` for one that may be 0 throughout.
struct Quantity {
    double scale = 0, difference = 0;

    void compare(const double *ours, const gp_XYZ &theirs)
    {
        const double apart = (xyz(ours) - theirs).Modulus();
        difference = std::isnan(apart) ? INFINITY : std::max(difference, apart);
        scale = std::max(scale, theirs.Modulus());
    }

    ~Quantity() { worst = std::max(worst, difference / scale); }
};

void conclude(const char *type)
{
    printf("# %s: within %.1e\n", type, worst);
    CHECK(worst < 1e-9);
    worst = 0;
}

// Within a span, the kernel's derivatives lose a digit for every two degrees: at degree 24, the
// point that comes with them is 1e-6 from its own Value(). So above this degree, the place gets a
// knot of full multiplicity, which changes no geometry and makes the first derivatives exact. The
// second ones are then left to tests/test_evaluate.c, which holds them against the definition.
constexpr int trustedDegree = 7;

// Keeps the span that starts at `t` from being so short that it loses digits in its turn.
double leaveRoom(const TColStd_Array1OfReal &knots, double t)
{
    const double start = *(std::upper_bound(&knots.First(), &knots.Last(), t) - 1);
    return start + 0.7 * (t - start);
}

void addKnot(const Handle(Geom_Curve) & curve, double &t)
{
    const auto spline = Handle(Geom_BSplineCurve)::DownCast(curve);
    if (spline && spline->Degree() > trustedDegree)
        spline->InsertKnot(t = leaveRoom(spline->Knots(), t), spline->Degree());
}

void addKnots(const Handle(Geom_Surface) & surface, double uv[2])
{
    if (const auto offset = Handle(Geom_OffsetSurface)::DownCast(surface))
        addKnots(offset->BasisSurface(), uv);
    if (const auto swept = Handle(Geom_SweptSurface)::DownCast(surface))
        addKnot(swept->BasisCurve(), uv[surface->IsKind(STANDARD_TYPE(Geom_SurfaceOfRevolution))]);
    const auto spline = Handle(Geom_BSplineSurface)::DownCast(surface);
    if (spline && spline->UDegree() > trustedDegree)
        spline->InsertUKnot(uv[0] = leaveRoom(spline->UKnots(), uv[0]), spline->UDegree(), 0);
    if (spline && spline->VDegree() > trustedDegree)
        spline->InsertVKnot(uv[1] = leaveRoom(spline->VKnots(), uv[1]), spline->VDegree(), 0);
}

void compareCurve(const abs_body *body, const abs_curve &curve, uint32_t degree, abs_random *random)
{
    const double span = curve.interval[1] - curve.interval[0];
    double t[points], d[4][points][3], curvatures[points];
    Handle(Geom_Curve) kernels[points];
    for (int i = 0; i < points; i++) {
        t[i] = between(random, curve.interval[0], curve.interval[1]);
        addKnot(kernels[i] = twin(body, curve), t[i]);
    }
    abs_curve_evaluator *evaluator = abs_curve_evaluator_new(body, &curve);
    const abs_curve_values values = {d[0][0], d[1][0], d[2][0], d[3][0], curvatures};
    abs_curve_evaluate(evaluator, t, points, &values);
    abs_curve_evaluator_free(evaluator);
    Quantity point, first, second{1 / span / span}, tangent, curvature{1};
    for (int i = 0; i < points; i++) {
        GeomLProp_CLProps expected(kernels[i], t[i], 2, 1e-12);
        const double bent[3] = {curvatures[i]};
        point.compare(d[0][i], expected.Value().XYZ());
        first.compare(d[1][i], expected.D1().XYZ());
        tangent.compare(d[3][i], expected.D1().Normalized().XYZ());
        if (degree > trustedDegree)
            continue;
        second.compare(d[2][i], expected.D2().XYZ());
        curvature.compare(bent, {expected.Curvature(), 0, 0});
    }
}

void compareSurface(const abs_body *body, const abs_surface &surface, uint32_t degree,
                    abs_random *random)
{
    const double *domain = surface.domain, width = domain[1] - domain[0],
                 height = domain[3] - domain[2];
    double uv[points][2], d[7][points][3], mean[points], gaussian[points];
    Handle(Geom_Surface) kernels[points];
    for (int i = 0; i < points; i++) {
        uv[i][0] = between(random, domain[0], domain[1]);
        uv[i][1] = between(random, domain[2], domain[3]);
        addKnots(kernels[i] = twin(body, surface), uv[i]);
    }
    abs_surface_evaluator *evaluator = abs_surface_evaluator_new(body, &surface, true);
    const abs_surface_values values = {d[0][0], d[1][0], d[2][0], d[3][0], d[4][0], d[5][0],
                                       d[6][0], nullptr, nullptr, mean,    gaussian};
    abs_surface_evaluate(evaluator, uv[0], points, &values);
    abs_surface_evaluator_free(evaluator);
    Quantity point, du, dv, duu{1 / width / width}, duv{1 / width / height},
        dvv{1 / height / height}, normal, curvature{1};
    for (int i = 0; i < points; i++) {
        GeomLProp_SLProps expected(kernels[i], uv[i][0], uv[i][1], 2, 1e-12);
        point.compare(d[0][i], expected.Value().XYZ());
        du.compare(d[1][i], expected.D1U().XYZ());
        dv.compare(d[2][i], expected.D1V().XYZ());
        normal.compare(d[6][i], expected.Normal().XYZ());
        if (degree > trustedDegree)
            continue;
        duu.compare(d[3][i], expected.D2U().XYZ());
        duv.compare(d[4][i], expected.DUV().XYZ());
        dvv.compare(d[5][i], expected.D2V().XYZ());
        const double bent[3] = {-mean[i], gaussian[i]}; // to the kernel, convex is negative
        if (expected.IsCurvatureDefined())
            curvature.compare(bent, {expected.MeanCurvature(), expected.GaussianCurvature(), 0});
    }
}

uint32_t drawDegree(abs_random *random, uint32_t round)
{
    return 1 + abs_random_below(random, round % 2 ? trustedDegree : highestDegree);
}

void curves_agree()
{
    abs_random random = {1};
    for (int type = 0; type < ABS_CURVE_OTHER; type++) {
        abs_body *body = abs_body_new();
        for (uint32_t i = 0; i < rounds; i++) {
            const uint32_t degree = drawDegree(&random, i);
            compareCurve(body, random_curve(body, &random, abs_curve_type(type), degree), degree,
                         &random);
        }
        abs_body_free(body);
        conclude(abs_curve_type_name(abs_curve_type(type)));
    }
}

void surfaces_agree()
{
    abs_random random = {2};
    for (int type = 0; type < ABS_SURFACE_OTHER; type++) {
        abs_body *body = abs_body_new();
        for (uint32_t i = 0; i < rounds; i++) {
            const uint32_t u = drawDegree(&random, i), v = drawDegree(&random, i);
            compareSurface(body, random_surface(body, &random, abs_surface_type(type), u, v),
                           std::max(u, v), &random);
        }
        abs_body_free(body);
        conclude(abs_surface_type_name(abs_surface_type(type)));
    }
}

} // namespace

int main()
try {
    printf("# %s\n", abs_simd_name());
    RUN(curves_agree);
    RUN(surfaces_agree);
    return tap_done();
} catch (const Standard_Failure &failure) {
    printf("Bail out! %s\n", failure.GetMessageString());
    return 1;
}

// time-splines FILE...: evaluates points and first derivatives at random places of each B-spline
// face. Prints the number of faces, and the seconds of the core and of the kernel. Both include
// their preparation; the kernel takes the faster of its plain and its caching way for each face.
#include "twins.hpp"

#include <GeomAdaptor_Surface.hxx>

#include <chrono>
#include <cstdio>

namespace
{

constexpr size_t points = 2000;

struct Tally {
    size_t faces = 0;
    double core = 0, kernel = 0;
};

template <typename Work>
double seconds(Work work)
{
    const auto start = std::chrono::steady_clock::now();
    work();
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

void timeFace(const abs_body *body, const abs_surface &surface, Tally &tally)
{
    static double uv[points][2], ours[3][points][3];
    static gp_Pnt at[points];
    static gp_Vec du[points], dv[points];
    abs_random random = {tally.faces++};
    for (double *each : uv)
        for (int k = 0; k < 2; k++)
            each[k] =
                surface.domain[2 * k] +
                abs_random_real(&random) * (surface.domain[2 * k + 1] - surface.domain[2 * k]);
    tally.core += seconds([&] {
        abs_surface_evaluator *evaluator = abs_surface_evaluator_new(body, &surface, true);
        abs_surface_values values = {};
        values.points = ours[0][0];
        values.du = ours[1][0];
        values.dv = ours[2][0];
        abs_surface_evaluate(evaluator, uv[0], points, &values);
        abs_surface_evaluator_free(evaluator);
    });
    const Handle(Geom_Surface) kernel = twins::twin(body, surface);
    const auto evaluate = [&](const auto &with) {
        for (size_t i = 0; i < points; i++)
            with.D1(uv[i][0], uv[i][1], at[i], du[i], dv[i]);
    };
    tally.kernel += std::min(seconds([&] { evaluate(*kernel); }),
                             seconds([&] { evaluate(GeomAdaptor_Surface(kernel)); }));
}

void timeModel(const abs_model *model, Tally &tally)
{
    for (uint32_t p = 0; p < model->parts.count; p++)
        for (uint32_t b = 0; b < model->parts.items[p]->bodies.count; b++) {
            const abs_body *body = model->parts.items[p]->bodies.items[b];
            for (uint32_t face = 0; face < body->faces.count; face++)
                if (body->surfaces.items[face].type == ABS_SURFACE_BSPLINE)
                    timeFace(body, body->surfaces.items[face], tally);
        }
}

} // namespace

int main(int argc, char **argv)
try {
    abs_context *context = abs_context_new();
    Tally tally;
    for (int i = 1; i < argc; i++) {
        abs_model *model = nullptr;
        if (abs_read(context, nullptr, argv[i], &model) != ABS_OK)
            throw Standard_Failure(abs_context_error(context));
        timeModel(model, tally);
        abs_model_free(model);
    }
    abs_context_free(context);
    std::printf("%zu %.6f %.6f\n", tally.faces, tally.core, tally.kernel);
    return 0;
} catch (const Standard_Failure &failure) {
    std::fprintf(stderr, "%s\n", failure.GetMessageString());
    return 1;
}

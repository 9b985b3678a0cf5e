// One direction of a B-spline, unrolled if it is periodic.
#pragma once

#include "support.hpp"

#include <TColStd_Array1OfReal.hxx>

#include <cmath>

namespace occt
{

class Knots
{
public:
    // `sequence` is the kernel's flat knots, and `period` its number of poles. A periodic spline
    // is extended until it covers [first, last], which may run across its seam.
    Knots(const TColStd_Array1OfReal &sequence, int degree, int period, bool periodic, double first,
          double last)
        : sequence(sequence), degree(degree), period(period), periodic(periodic),
          end(sequence.Length() - degree - 1)
    {
        if (periodic)
            cover(first, last);
    }

    int poleCount() const { return end - begin; }

    // The kernel's number, from 1, of the i-th pole.
    int pole(int i) const { return wrapped(begin + i) + 1; }

    abs_knots addTo(abs_body *body, bool rational, bool closed) const
    {
        const uint32_t first = body->reals.count;
        for (int i = begin; i <= end + degree; i++)
            append(body->reals, knot(i));
        return {static_cast<uint32_t>(degree),
                static_cast<uint32_t>(poleCount()),
                first,
                rational,
                periodic,
                closed};
    }

private:
    const TColStd_Array1OfReal &sequence;
    int degree, period;
    bool periodic;
    int begin = 0, end; // the poles that are kept

    int wrapped(int i) const { return (i % period + period) % period; }
    double given(int i) const { return sequence(sequence.Lower() + i); }
    double length() const { return given(sequence.Length() - degree - 1) - given(degree); }

    double knot(int i) const
    {
        if (i >= 0 && i < sequence.Length())
            return given(i);
        const int turns = (i - wrapped(i)) / period;
        return given(wrapped(i)) + turns * length();
    }

    void cover(double first, double last)
    {
        constexpr double maxTurns = 1000;
        const double slack = 1e-9 * length();
        if (!(std::abs(first - given(degree)) + std::abs(last - first) < maxTurns * length()))
            throw Failure("is damaged: an edge or face runs around a spline a thousand times");
        // Stop only at spans of some length, so that there is a polynomial to go on with.
        while (knot(begin + degree) > first + slack ||
               knot(begin + degree) == knot(begin + degree + 1))
            begin--;
        while (knot(end) < last - slack || knot(end) == knot(end - 1))
            end++;
    }
};

// The knots of a single span.
inline abs_knots addBezierKnots(abs_body *body, int degree, double first, double last,
                                bool rational, bool closed)
{
    TColStd_Array1OfReal sequence(0, 2 * degree + 1);
    for (int i = 0; i < sequence.Length(); i++)
        sequence(i) = i <= degree ? first : last;
    return Knots(sequence, degree, degree + 1, false, first, last).addTo(body, rational, closed);
}

} // namespace occt

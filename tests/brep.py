"""Reads layout 2.0 and evaluates its geometry, sharing no code with absconv."""

import h5py
import numpy as np
from scipy.interpolate import BSpline, NdBSpline


def load(item):
    """A dataset as its value, a group as a list if its entries are numbered, else as a dict."""
    if isinstance(item, h5py.Dataset):
        return item.asstr()[()] if h5py.check_string_dtype(item.dtype) else item[()]
    if all(name.isdigit() for name in item):
        return [load(item[name]) for name in sorted(item, key=int)]
    return {name: load(child) for name, child in item.items()}


def parts(path):
    """Each part as one dict: its geometry, its topology, "mesh" and "absconv"."""
    with h5py.File(path) as file:
        loaded = [load(part) for part in file["parts"].values()]
    return [part | part["geometry"] | part["topology"] for part in loaded]


def datasets(path):
    found = {}
    with h5py.File(path) as file:
        file.visititems(lambda name, item: found.update({name: item}))
        return {
            name: np.asarray(load(item)) if isinstance(item, h5py.Dataset) else None
            for name, item in found.items()
        }


def project(homogeneous):
    return homogeneous[..., :-1] / homogeneous[..., -1:]


def weighted(spline):
    weights = np.asarray(spline["weights"])[..., None]
    return np.concatenate([spline["poles"] * weights, weights], axis=-1)


def inside(knots, degree, t):
    """Splines are not continued past their knots, but rounding may stray there."""
    low, high = knots[degree], knots[-degree - 1]
    assert low - 1e-3 <= t.min() and t.max() <= high + 1e-3
    return t


def on_curve(curve, t):
    t = np.asarray(t, dtype=float)
    match curve["type"]:
        case "Line":
            return curve["location"] + np.outer(t, curve["direction"])
        case "BSpline":
            knots, degree = curve["knots"], curve["degree"]
            return project(BSpline(knots, weighted(curve), degree)(inside(knots, degree, t)))
        case "Circle":
            centre, radii = curve["location"], [curve["radius"]] * 2
        case "Ellipse":
            centre = np.mean([curve["focus1"], curve["focus2"]], axis=0)
            radii = curve["maj_radius"], curve["min_radius"]
    plane = np.array([curve["x_axis"], curve["y_axis"]])
    return centre + np.column_stack([np.cos(t), np.sin(t)]) * radii @ plane


def along(curve, count):
    return on_curve(curve, np.linspace(*curve["interval"], count))


def on_analytic(surface, u, v):
    radius, angle = surface.get("radius"), surface.get("angle")
    match surface["type"]:
        case "Plane":
            local = u, v, 0 * u
        case "Cylinder":
            local = radius * np.cos(u), radius * np.sin(u), v
        case "Cone":
            reach = radius + v * np.sin(angle)
            local = reach * np.cos(u), reach * np.sin(u), v * np.cos(angle)
        case "Sphere" | "Torus":
            tube = surface.get("min_radius", radius)
            reach = surface.get("max_radius", 0) + tube * np.cos(v)
            local = reach * np.cos(u), reach * np.sin(u), tube * np.sin(v)
    axes = np.array([surface[f"{name}_axis"] for name in "xyz"])
    return surface["location"] + np.column_stack(local) @ axes


def on_surface(surface, uv):
    u, v = np.asarray(uv, dtype=float).T
    match surface["type"]:
        case "BSpline":
            knots = surface["u_knots"], surface["v_knots"]
            degrees = int(surface["u_degree"]), int(surface["v_degree"])
            at = np.column_stack([inside(*row) for row in zip(knots, degrees, (u, v), strict=True)])
            return project(NdBSpline(knots, weighted(surface), degrees)(at))
        case "Extrusion":
            return on_curve(surface["curve"], u) + np.outer(v, surface["direction"])
        case "Revolution":
            arm, axis = on_curve(surface["curve"], v) - surface["location"], surface["z_axis"]
            side = np.cross(axis, arm)
            turned = np.sin(u)[:, None] * side + (1 - np.cos(u))[:, None] * np.cross(axis, side)
            return surface["location"] + arm + turned
        case "Offset":
            basis = surface["surface"]
            return on_surface(basis, uv) + surface["value"] * unit(cross_of(basis, uv))
    return on_analytic(surface, u, v)


def cross_of(surface, uv):
    """Su x Sv."""
    steps = np.eye(2) * 1e-4
    du, dv = (on_surface(surface, uv + step) - on_surface(surface, uv - step) for step in steps)
    return np.cross(du, dv) / 4e-8


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def uses(part, face):
    return [part["halfedges"][i] for k in face["loops"] for i in part["loops"][k]["halfedges"]]


def area(part, face):
    """Sums thin triangles from the middle of the domain to the loops, each signed by its turn.
    It is negative if the loops run against the face's normal."""
    surface = part["surfaces"][face["surface"]]
    middle = surface["trim_domain"].mean(axis=1)
    nodes, weights = np.polynomial.legendre.leggauss(24)
    reach, total = (nodes + 1) / 2, 0
    for use in uses(part, face):
        rays = along(part["2dcurves"][use["2dcurve"]], 300) - middle
        spans = rays[:-1, 0] * rays[1:, 1] - rays[:-1, 1] * rays[1:, 0]
        uv = middle + reach[:, None, None] * (rays[:-1] + rays[1:]) / 2
        density = np.linalg.norm(cross_of(surface, uv.reshape(-1, 2)), axis=1).reshape(24, -1)
        sign = 1 if use["orientation_wrt_edge"] == face["surface_orientation"] else -1
        total += sign * (weights * reach / 2) @ density @ spans
    return total


def outside(part, face, uv):
    """By how often the loops wind around each point."""
    turns = np.zeros(len(uv))
    for use in uses(part, face):
        rays = (along(part["2dcurves"][use["2dcurve"]], 400) - uv[:, None]) @ [1, 1j]
        angles = np.angle(rays[:, 1:] / rays[:, :-1]).sum(axis=1)
        turns += angles if use["orientation_wrt_edge"] else -angles
    return abs(turns) < np.pi


def distance_to(curve, points):
    """The largest distance of any of the points from the curve."""
    worst = 0
    for point in points:
        low, high = curve["interval"]
        for _ in range(5):
            t = np.linspace(low, high, 201)
            gaps = np.linalg.norm(on_curve(curve, t) - point, axis=1)
            low, high = t[max(gaps.argmin() - 1, 0)], t[min(gaps.argmin() + 1, 200)]
        worst = max(worst, gaps.min())
    return worst


def volume(points, triangles):
    return np.linalg.det(np.asarray(points, dtype=float)[triangles]).sum() / 6

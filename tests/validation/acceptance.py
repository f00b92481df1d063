"""Bounds on measured values, and what must hold for every run."""

import re

import numpy as np
import tomllib

from crkfr_paper.polynomials import interpolate, lagrange_weights

# No first-order scheme here is certain to keep these, so their breaches are only counted.
BEST_EFFORT = {"shear_shallow_water": "min_det_R", "reactive_euler": "min_rhoY"}
MASS = re.compile(r"total_(rho|(alpha_)?rho_\d|h)")


def between(what, value, low, high):
    __tracebackhide__ = True
    report = f"{what} = {value:.6g}, accepted from {low:.6g} to {high:.6g}"
    print(report)
    assert low <= value <= high, report


def below(what, value, bound):
    __tracebackhide__ = True
    between(what, value, -np.inf, bound)


def above(what, value, bound):
    __tracebackhide__ = True
    between(what, value, bound, np.inf)


def near(what, value, expected, *, within=0, relative=0):
    __tracebackhide__ = True
    margin = within + relative * abs(expected)
    between(what, value, expected - margin, expected + margin)


def relative_l1(run, values, expected):
    return run.integral(abs(values - expected)) / run.integral(abs(expected))


def distance_to_data(run, data, name):
    return relative_l1(run, run[name], np.interp(run.x, data["x"], data[name]))


def order(coarse, fine, name):
    return fine.order_from(coarse, name)


def drift(totals):
    return abs(totals / totals[0] - 1).max()


def face_traces(snapshot, values, axis):
    """The elements' polynomials on their lower faces along an axis, and on their upper faces."""
    count = snapshot.degree + 1
    nodes, faces = snapshot.points[axis][:count], snapshot.edges[axis][[0, count]]
    lines = np.moveaxis(values, -1 - snapshot.axes.index(axis), -1).reshape(-1, count)
    if np.allclose(nodes[[0, -1]], faces, rtol=0, atol=1e-9 * np.ptp(faces)):
        return lines[:, [0, -1]]
    return lines @ lagrange_weights(np.array([nodes, nodes]), faces).T


def at(run, name, x):
    """A variable of a 1-D run at one position."""
    return interpolate(run.last, run[name], "x", x)[0]


def is_closed(run):
    sides = tomllib.loads(run.last.case).get("boundary", {}).values()
    return all(side in ("periodic", "wall") for side in sides)


def assert_sound(run):
    """The run is finite and admissible, and has kept its mass if none can leave."""
    assert run.summary["status"] == "done"
    for snapshot in run.snapshots:
        is_tensor = snapshot.format_version == 1
        fluid_points = run.summary["points"] if is_tensor else snapshot.weights().size
        for name in snapshot.conserved + snapshot.primitive:
            assert np.isfinite(snapshot.field(name)).sum() == fluid_points, name
    best_effort = BEST_EFFORT.get(run.last.equation, "no column")
    for name, column in run.history.items():
        if name.startswith("min_") and not name.startswith(best_effort):
            is_dry = run.last.equation == "shallow_water" and column.min() == 0
            assert is_dry or column.min() > 0, name
        if MASS.fullmatch(name) and is_closed(run):
            assert drift(column) <= 1e-11, name

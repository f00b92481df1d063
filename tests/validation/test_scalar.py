"""Advection, Jin-Xin relaxation and the bistable fronts."""

import numpy as np
import pytest

from acceptance import above, below, drift, near, order
from crkfr_paper.references import burgers_wave
from crkfr_paper.sizes import variable_advection_study


def test_advection_decay_is_third_order(solve):
    coarse, fine = solve("advection_decay"), solve("advection_decay", {"mesh.elements": 32})
    below("L2 error", coarse.error("u"), 1e-3 * np.exp(-2))
    above("order", order(coarse, fine, "u"), 2.7)


@pytest.mark.parametrize(
    ("eps", "elements", "distance", "margin"),
    [
        (1e-1, 20, 0.407, 0.05 * 0.407),
        (1e-2, 20, 0.126, 0.05 * 0.126),
        (1e-3, 20, 0.0207, 0.05 * 0.0207),
        (1e-4, 20, 0, 5e-3),
        (1e-12, 20, 0, 5e-3),
        (1e-12, 160, 0, 2e-6),
    ],
)
def test_jin_xin_tends_to_burgers(solve, eps, elements, distance, margin):
    run = solve("jin_xin_burgers", {"equation.eps": eps, "mesh.elements": elements})
    rms = np.sqrt(run.integral((run["u"] - burgers_wave(run.x, 0.25)) ** 2) / 2)
    near("RMS distance", rms, distance, within=margin)
    below("drift of u", drift(run.history["total_u"]), 1e-11)
    assert run.summary["steps"] == np.ceil(0.25 / run.history["dt"][1])


@pytest.mark.parametrize(
    ("case", "elements", "front"),
    [
        ("burgers_stiff_shock", 10, 2),
        ("burgers_stiff_shock", 100, 2),
        ("quartic_stiff_shock", 5, 1),
        ("quartic_stiff_shock", 40, 1),
    ],
)
def test_a_stiff_source_leaves_the_shock_in_place(solve, case, elements, front):
    run = solve(case, {"mesh.elements": elements})
    near("front", -5 + run.integral(run["u"]), front, within=10 / elements)
    below("distance from 0 or 1", np.minimum(abs(run["u"]), abs(run["u"] - 1)).max(), 1e-3)


@pytest.mark.parametrize(("elements", "safety"), [(10, 1), (200, 0.9)])
def test_a_stiff_source_turns_the_fan_into_a_jump(solve, elements, safety):
    settings = {"mesh.elements": elements, "scheme.cfl_safety": safety}
    run = solve("burgers_stiff_rarefaction", settings)
    near("front", -5 + run.integral(1 - run["u"]), 3.6, within=2 * 10 / elements)


def test_variable_advection_profile(solve):
    run = solve("variable_advection")
    below("largest error", abs(run["u"] - np.sin(np.pi * (run.x**3 - 3))).max(), 2e-2)


@pytest.mark.validation
@pytest.mark.parametrize("points", ["gauss", "lobatto"])
@pytest.mark.parametrize("degree", [1, 2, 3])
def test_variable_advection_order(solve, degree, points):
    study = variable_advection_study(degree, points)
    runs = [solve("variable_advection", {**study, "mesh.elements": n}) for n in (16, 32)]
    above("order", order(*runs, "u"), degree + 0.7)

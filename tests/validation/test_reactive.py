"""Detonations."""

import numpy as np
import pytest

from acceptance import above, below, between, near
from crkfr_paper.references import DETONATION_SPEED


def test_the_detonation_moves_at_the_chapman_jouguet_speed(solve):
    run = solve("reactive_detonation_1d")
    x, rho, p, unburnt = (run.means(values) for values in (run.x, run["rho"], run["p"], run["Y"]))
    near("shock", x[rho > 1.34].max(), DETONATION_SPEED, within=0.15)
    near("flame", x[unburnt < 0.5].max(), DETONATION_SPEED, within=0.15)
    burnt = (x >= 0) & (x <= 6)
    near("mean rho behind", rho[burnt].mean(), 1.6812, relative=0.02)
    near("mean p behind", p[burnt].mean(), 21.5672, relative=0.02)
    above("least Y", run["Y"].min(), -0.01)


def test_the_detonation_finishes_on_a_coarse_mesh(solve):
    assert solve("reactive_detonation_1d", {"mesh.elements": 100}).last.time == 1


@pytest.mark.validation
@pytest.mark.parametrize("subcells", ["first_order", "muscl_hancock", "sharp"])
def test_the_shock_before_the_corner_keeps_y_below_one(solve, subcells):
    channel = {
        "mesh.lower": [0],
        "mesh.upper": [5],
        "mesh.elements": 200,
        "mesh.solids": "default",
        "boundary.y_lower": "default",
        "boundary.y_upper": "default",
        "limiter.reconstruction": subcells,
    }
    run = solve("reactive_shock_diffraction", channel)
    below("largest Y", run["Y"].max(), 1 + 1e-3)
    near("front", run.x[run["rho"] > 1.5].max(), 4.68, within=0.15)


@pytest.mark.validation
def test_shock_diffraction(solve):
    run = solve("reactive_shock_diffraction")
    rho = run["rho"]
    between("least rho", np.nanmin(rho), 0, 0.15)
    between("largest rho", np.nanmax(rho), 11, 13)
    above("least Y", np.nanmin(run["Y"]), -1e-3)
    below("largest Y", np.nanmax(run["Y"]), 1 + 1e-3)
    near("front on the top wall", run.x[rho[-1] > 1.5].max(), 4.68, within=0.15)

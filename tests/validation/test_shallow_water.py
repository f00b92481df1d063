"""Shear shallow water: a dam break, forced waves and Brock's roll waves."""

import numpy as np
import pytest

from acceptance import above, at, below, between, near, order
from crkfr_paper.polynomials import interpolate
from crkfr_paper.references import ROLL_WAVE_SCALES


def test_dam_break(solve):
    run = solve("ssw_dam_break")
    for x, depth in ((0.45, 0.014629), (0.65, 0.014177)):
        near(f"h at {x}", at(run, "h", x), depth, relative=0.02)
        near(f"v1 at {x}", at(run, "v1", x), 0.12833, relative=0.02)
    near("shock", run.x[run["h"] > (0.01 + 0.014177) / 2].max(), 0.7178, within=0.01)


@pytest.mark.parametrize(
    ("case", "elements"),
    [
        ("ssw_manufactured_1d", 16),
        pytest.param("ssw_manufactured", 8, marks=pytest.mark.validation),
    ],
)
def test_manufactured_order(solve, case, elements):
    """The forced equations amplify any error, like exp(20 t) in 2-D, so the runs are short."""
    runs = [solve(case, {"mesh.elements": n, "time.end": 0.1}) for n in (elements, 2 * elements)]
    for name in ("h", "m1", "E11"):
        above(f"order of {name}", order(*runs, name), 3.7)


@pytest.mark.validation
@pytest.mark.parametrize(
    ("case", "crest", "trough"),
    [
        ("ssw_roll_wave_1", (1.4, 1.56), (0.65, 0.73)),
        ("ssw_roll_wave_2", (2.48, 2.98), (0.4, 0.56)),
    ],
)
def test_roll_wave_height(solve, case, crest, trough):
    height = solve(case)["h"] / ROLL_WAVE_SCALES[case][1]
    between("largest h/h0", height.max(), *crest)
    between("least h/h0", height.min(), *trough)


@pytest.mark.validation
@pytest.mark.parametrize(("case", "bound"), [("ssw_roll_wave_1", 0.05), ("ssw_roll_wave_2", 0.2)])
def test_roll_wave_against_brock(solve, outside_data, case, bound):
    data, run = outside_data(case), solve(case)
    length, depth = ROLL_WAVE_SCALES[case]
    before_bore = data["x"] < 0.9 * length

    def distance(shift):
        x = (data["x"][before_bore] + shift * length) % length
        misfit = interpolate(run.last, run["h"], "x", x) - data["h"][before_bore]
        return np.sqrt(np.mean(misfit**2)) / depth

    print(f"RMS distance without a shift = {distance(0):.6g}")
    below("RMS distance", min(map(distance, np.linspace(-0.03, 0.03, 61))), bound)


@pytest.mark.validation
def test_roll_wave_2d_range(solve):
    depth = solve("ssw_roll_wave_2d")["h"]
    near("least h", depth.min(), 0.00516, relative=0.15)
    near("largest h", depth.max(), 0.01222, relative=0.15)

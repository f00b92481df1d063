"""The reader and the plots, on what the command writes for refined and curved meshes."""

import numpy as np
import pytest

from run_support import needs_p4est
from small_cases import SIDES, box, last, run_case

pytestmark = needs_p4est

AT_REST = {
    "equation": {"name": "euler"},
    "initial": {"rho": "5 + x - 2*y", "p": 1},
    "limiter": {"kind": "none"},
    "refinement": {"levels": 1, "adapt": False, "regions": [{"where": "x > 0", "level": 1}]},
    "time": {"end": 0},
}


@pytest.mark.parametrize("points", ["gauss", "lobatto"])
def test_refined_boxes_are_resampled_around_a_solid(tmp_path, points):
    mesh = box(4, 4) | {"solids": [{"lower": [0, 0], "upper": [0.5, 0.5]}]}
    run_case(tmp_path / "run", AT_REST | {"mesh": mesh, "scheme": {"points": points}})
    snapshot = last(tmp_path / "run")
    grid = snapshot.uniform_grid(x=24, y=12)
    x, y = np.meshgrid(*grid.values())
    fluid = np.where((np.abs(x - 0.25) < 0.25) & (np.abs(y - 0.25) < 0.25), np.nan, 1)
    np.testing.assert_allclose(snapshot.resample("rho", **grid), fluid * (5 + x - 2 * y))
    np.testing.assert_array_equal(snapshot.resample("level", **grid), fluid * (x > 0))


def test_a_ring_is_drawn_as_a_ring(tmp_path, panels):
    ring = {"lower": [1, 0], "upper": [2, "pi"], "elements": [2, 8]}
    ring["mapping"] = ["x*cos(y)", "x*sin(y)"]
    run_case(tmp_path / "run", AT_REST | {"mesh": ring, "boundary": dict.fromkeys(SIDES, "wall")})
    (panel,) = panels(tmp_path / "run", "--dpi", 30, "--mesh")
    rho = panel.images[0].get_array().filled(np.nan)
    grid = last(tmp_path / "run").uniform_grid(x=rho.shape[1], y=rho.shape[0])
    x, y = np.meshgrid(*grid.values())
    depth = 0.5 - np.abs(np.hypot(x, y) - 1.5)
    np.testing.assert_allclose(rho[depth > 1e-4], (5 + x - 2 * y)[depth > 1e-4])
    assert np.isnan(rho[depth < -1e-4]).all()

"""The shipped cases that refine, against exact values and against our uniform meshes."""

import numpy as np
import pytest

from acceptance import below, near

pytestmark = pytest.mark.validation


def on_grid(run, name, cells):
    return run.last.resample(name, **run.last.uniform_grid(**dict.fromkeys(run.last.axes, cells)))


@pytest.mark.parametrize(
    ("case", "finest"),
    [
        ("euler_double_mach_refined", [192, 48]),
        ("euler_forward_step", [60, 20]),
        ("euler_sedov_3d_refined", [12, 12, 12]),
        ("mhd_rotor_refined", [64, 64]),
    ],
)
def test_it_has_most_of_the_gain_of_its_finest_level_for_less_work(solve, case, finest):
    refined = solve(case)
    fine, coarse = (
        solve(case, {"refinement.levels": 0, "mesh.elements": [n // factor for n in finest]})
        for factor in (1, 2)
    )
    cells = 100 if len(finest) == 3 else 700
    expected = on_grid(fine, "rho", cells)
    distance, distance_of_coarse = (
        np.nansum(abs(on_grid(run, "rho", cells) - expected)) / np.nansum(expected)
        for run in (refined, coarse)
    )
    below("distance of rho from the uniform run", distance, distance_of_coarse / 2)
    below("share of its work", refined.summary["element_steps"] / fine.summary["element_steps"], 1)


def test_the_incident_shock_of_the_double_mach_reflection_is_in_place(solve):
    x = np.linspace(2, 4, 2001)
    rho = solve("euler_double_mach_refined").last.resample("rho", x=x, y=0.9)
    exact = 1 / 6 + 4.9 / np.sqrt(3)
    near("shock at y = 0.9", x[rho > (1.4 + 8) / 2].max(), exact, within=4 / 192)


def test_the_foot_of_the_step_has_the_pitot_pressure(solve):
    """Rayleigh's formula for Mach 3. The bow shock has nearly come to rest."""
    pressure = solve("euler_forward_step").last.resample("p", x=0.59, y=0.01)
    near("pressure", float(pressure), 12.061, relative=0.02)


def test_the_blast_reaches_the_exact_radius(solve):
    run = solve("euler_sedov_3d_refined")
    near("energy", 8 * run.history["total_E"][-1], 0.851072, relative=1e-9)
    rho = on_grid(run, "rho", 120)
    rays = {1: rho[0, 0], 2: rho[0].diagonal(), 3: np.einsum("iii->i", rho)}
    for axes, line in rays.items():
        radius = np.sqrt(axes) * (line.argmax() + 0.5) / 100
        near(f"peak along {axes} axes", radius, 1, within=1.2 / 12 / 2)

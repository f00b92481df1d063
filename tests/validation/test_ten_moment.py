"""The ten-moment equations, with and without the stiff laser source."""

import pytest

from acceptance import at, below, between, distance_to_data, near, relative_l1

# rho and P11 by position: our own stored values, from second-order finite volumes on 4000 cells.
STIFF_1D = {
    2: (0.0037, 7.4),
    2.25: (0.0095, 12.5),
    2.5: (0.0498, 18.5),
    2.75: (0.174, 19.1),
    3.5: (0.763, 48.4),
}


@pytest.mark.parametrize("case", ["ten_moment_sod", "ten_moment_two_shock"])
def test_riemann_problem(solve, outside_data, case):
    data, run = outside_data(case), solve(case)
    for names, bound in ((("rho", "v1", "P11"), 0.02), (("v2", "P12", "P22"), 0.15)):
        for name in names:
            below(f"relative L1 error of {name}", distance_to_data(run, data, name), bound)


@pytest.mark.parametrize(
    ("case", "mass"), [("ten_moment_sod", 0.5625), ("ten_moment_two_shock", 1 + 2 * 0.125)]
)
def test_mass_changes_by_the_inflow(solve, case, mass):
    near("mass", solve(case).history["total_rho"][-1], mass, relative=1e-9)


@pytest.mark.validation
def test_stiff_1d(solve):
    run = solve("ten_moment_stiff_1d")
    for x, (rho, p11) in STIFF_1D.items():
        near(f"rho at {x}", at(run, "rho", x), rho, relative=0.15)
        near(f"P11 at {x}", at(run, "P11", x), p11, relative=0.15)
    # Further out a shock has left, and the result depends on the boundary condition.
    rho = run["rho"][abs(run.x - 2) <= 1.5]
    between("largest rho", rho.max(), 1.3, 1.6)
    below("asymmetry", abs(rho - rho[::-1]).max(), 1e-3)


@pytest.mark.validation
def test_stiff_2d(solve):
    run = solve("ten_moment_stiff_2d")
    rho = run.means(run["rho"])
    between("least mean rho", rho.min(), 0, 0.02)
    between("largest mean rho", rho.max(), 1.4, 2.6)
    between("largest mean |v1|", abs(run.means(run["m1"]) / rho).max(), 18, 28)
    below("asymmetry in x and y", relative_l1(run, run["rho"].T, run["rho"]), 1e-6)
    below("asymmetry in a half turn", relative_l1(run, run["rho"][::-1, ::-1], run["rho"]), 1e-6)

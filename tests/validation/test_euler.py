"""The Euler cases, against exact solutions and fine-mesh data."""

import numpy as np
import pytest

import riemann
from acceptance import (
    above,
    below,
    between,
    distance_to_data,
    drift,
    near,
    order,
    relative_l1,
)
from crkfr_paper.polynomials import interpolate


@pytest.mark.parametrize(
    ("case", "jump", "time", "left", "right", "bound"),
    [
        ("euler_sod", 0.5, 0.2, (1, 0, 1), (0.125, 0, 0.1), 0.01),
        ("euler_leblanc", 0, 1e-4, (2, 0, 1e9), (0.001, 0, 1), 0.004),
        ("euler_double_rarefaction", 0, 0.6, (7, -1, 0.2), (7, 1, 0.2), 0.025),
    ],
)
def test_riemann_problem(solve, case, jump, time, left, right, bound):
    run = solve(case)
    exact = riemann.density((run.x - jump) / time, left, right)
    below("relative L1 error of rho", relative_l1(run, run["rho"], exact), bound)
    np.testing.assert_allclose(run.last.exact("rho"), exact, rtol=1e-9, atol=1e-12)


def test_leblanc_shock_position(solve):
    run = solve("euler_leblanc")
    between("shock", run.x[run["rho"] > (0.001 + 0.006) / 2].max(), 8, 9)


def test_double_rarefaction_nears_vacuum(solve):
    between("least rho", solve("euler_double_rarefaction")["rho"].min(), 0, 0.05)


@pytest.mark.parametrize(
    ("case", "bound"), [("euler_shu_osher", 0.008), ("euler_blast_wave", 0.09)]
)
def test_against_a_fine_mesh(solve, outside_data, case, bound):
    data = outside_data(case)
    below("relative L1 error of rho", distance_to_data(solve(case), data, "rho"), bound)


def test_shu_osher_inflow_does_not_drift_at_an_outflow_boundary(solve):
    run = solve("euler_shu_osher")
    assert run.last.case.count("outflow") == 2
    below("change of rho", abs(run["rho"][run.x < -4.5] / 3.857143 - 1).max(), 1e-6)


def test_blast_wave_keeps_its_energy(solve):
    below("drift of E", drift(solve("euler_blast_wave").history["total_E"]), 1e-11)


def test_sedov_1d(solve):
    run = solve("euler_sedov_1d")
    shocked = run.x[run["rho"] > 3.5]
    near("left shock", shocked.min(), -1.435, within=0.04)
    near("right shock", shocked.max(), 1.435, within=0.04)
    between("peak rho", run["rho"].max(), 4.5, 6.2)


@pytest.mark.validation
def test_sedov_3d_reaches_the_exact_radius(solve):
    run = solve("euler_sedov_3d")
    rho, width = run["rho"], 1.2 / run.elements[0]
    near("energy", 8 * run.history["total_E"][-1], 0.851072, relative=1e-9)
    rays = {"axis": (1, rho[0, 0]), "face diagonal": (2, rho[0].diagonal())}
    rays["space diagonal"] = (3, np.einsum("iii->i", rho))
    for name, (axes, line) in rays.items():
        # The exact density peaks at the shock. The smeared front reaches further, by O(width).
        radius = np.sqrt(axes) * run.x
        near(f"peak on the {name}", radius[line.argmax()], 1, within=width / 2)
        near(f"front on the {name}", radius[line > (1 + line.max()) / 2].max(), 1, within=width)
    for swap in ((1, 0, 2), (0, 2, 1)):
        below("asymmetry", relative_l1(run, rho.transpose(swap), rho), 1e-6)


@pytest.mark.validation
def test_the_vortex_comes_back(solve):
    run = solve("euler_isentropic_vortex")
    start = run.snapshots[0].field("rho")
    below("change of rho over the dip", abs(run["rho"] - start).max() / (1 - start.min()), 0.01)


@pytest.mark.validation
@pytest.mark.parametrize("limiter", ["none", "blend"])
@pytest.mark.parametrize("degree", [1, 2, 3])
def test_the_vortex_keeps_its_order(solve, degree, limiter):
    settings = {"time.end": 1, "scheme.degree": degree, "limiter.kind": limiter}
    runs = [solve("euler_isentropic_vortex", settings | {"mesh.elements": n}) for n in (64, 128)]
    for name in runs[0].last.conserved:
        above(f"order of {name}", order(*runs, name), degree + 0.5)


@pytest.mark.validation
def test_double_mach_reflection(solve):
    run = solve("euler_double_mach")
    rho = run["rho"]
    incident = run.x[run.last.field("rho", y=0.9) > (1.4 + 8) / 2].max()
    near("shock at y = 0.9", incident, 1 / 6 + 4.9 / np.sqrt(3), within=2 * 4 / run.elements[0])
    between("largest rho", rho.max(), 18, 25)
    between("foot of the Mach stem", run.x[rho[0] > (1.4 + 8) / 2].max(), 2.7, 2.85)


@pytest.mark.validation
def test_mach_2000_jet(solve):
    run = solve("euler_jet_mach_2000")
    on_axis = interpolate(run.last, run["v1"], "y", 0)[:, 0]
    between("head", run.x[on_axis > 400].max(), 0.55, 0.95)

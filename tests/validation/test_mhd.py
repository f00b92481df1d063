"""GLM-MHD, from smooth waves to blasts at low plasma beta."""

import numpy as np
import pytest

from acceptance import above, at, below, between, near, order, relative_l1
from crkfr_paper.polynomials import interpolate

# rho, p and B2 on three plateaus: our own stored values, from 1000 elements.
BRIO_WU = {0.52: (0.698, 0.516, -0.535), 0.6: (0.235, 0.516, -0.533), 0.7: (0.117, 0.0875, -0.901)}


# At t = 2 a wave that went the wrong way would be back in place too.
@pytest.mark.parametrize("end", [0.25, 2])
@pytest.mark.parametrize(("elements", "expected"), [(8, 8.8e-6), (16, 5.1e-7)])
def test_alfven_wave(solve, elements, expected, end):
    run = solve("mhd_alfven_wave", {"mesh.elements": elements, "time.end": end})
    phase = 2 * np.pi * (np.add.outer(run.x, run.x) / np.sqrt(2) + end)
    below("RMS error of B3", np.sqrt(np.mean((run["B3"] - 0.1 * np.cos(phase)) ** 2)), 3 * expected)


def test_gauss_points_beat_lobatto_points(solve):
    gauss, lobatto = (
        solve("mhd_alfven_wave", {"mesh.elements": 8, "scheme.points": points})
        for points in ("gauss", "lobatto")
    )
    below("ratio of the errors", gauss.error("B3") / lobatto.error("B3"), 1)


@pytest.mark.validation
def test_alfven_wave_3d_order(solve):
    runs = [solve("mhd_alfven_wave_3d", {"mesh.elements": n}) for n in (4, 8)]
    for name in ("m1", "m2", "m3", "B1", "B2", "B3"):
        above(f"order of {name}", order(*runs, name), 3.7)


def test_brio_wu(solve):
    run = solve("mhd_brio_wu")
    for x, state in BRIO_WU.items():
        for name, expected in zip(("rho", "p", "B2"), state, strict=True):
            near(f"{name} at {x}", at(run, name, x), expected, relative=0.03)
    below("change of B1", abs(run["B1"] - 0.75).max(), 1e-5)


@pytest.mark.validation
@pytest.mark.parametrize("settings", [{"mesh.elements": 32}, {}])
def test_orszag_tang_against_athena(solve, outside_data, settings):
    data = outside_data("mhd_orszag_tang")
    run = solve("mhd_orszag_tang", settings)
    bound = {32: 0.025, 64: 0.016, 128: 0.012}[run.elements[0]]
    cut = interpolate(run.last, run["p"], "y", 0.3125)[:, 0]
    below(
        "mean distance", abs(interpolate(run.last, cut, "x", data["x"]) - data["p"]).mean(), bound
    )


@pytest.mark.validation
def test_orszag_tang_range(solve):
    """The least values lie in thin layers, which take 128 elements to resolve."""
    run = solve("mhd_orszag_tang")
    for name, least, largest in (("rho", 0.0848, 0.495), ("p", 0.0267, 0.532)):
        ceiling = 1.1 * least if run.elements[0] >= 128 else np.inf
        between(f"least {name}", run[name].min(), 0.9 * least, ceiling)
        near(f"largest {name}", run[name].max(), largest, relative=0.1)


@pytest.mark.validation
@pytest.mark.parametrize("case", ["mhd_rotor", "mhd_rotor_refined"])
def test_rotor(solve, case):
    run = solve(case)
    between("largest Mach number", run.mach_number(1.4).max(), 2.8, 4)
    between("least p", run["p"].min(), 0.02, 0.06)
    between("largest p", run["p"].max(), 1.7, 2.1)
    between("largest rho", run["rho"].max(), 6.5, 13)
    rho = run.last.resample("rho", **run.last.uniform_grid(x=512, y=512))
    below("asymmetry", abs(rho[::-1, ::-1] - rho).sum() / rho.sum(), 1e-6)


@pytest.mark.validation
def test_low_beta_blast(solve):
    run = solve("mhd_blast_low_beta")
    between("least rho", run["rho"].min(), 0.15, 0.3)
    between("largest rho", run["rho"].max(), 2.5, 5)
    between("largest p", run["p"].max(), 210, 280)
    between("largest speed", run.speed().max(), 14, 19)


@pytest.mark.validation
def test_blast_3d_is_symmetric_and_follows_the_field(solve):
    run = solve("mhd_blast_3d")
    rho = run["rho"]
    images = {"z": rho[::-1], "x and y": rho.transpose(0, 2, 1), "a half turn": rho[:, ::-1, ::-1]}
    for name, image in images.items():
        below(f"asymmetry in {name}", relative_l1(run, image, rho), 1e-6)
    along, across = (run.integral(rho * (run["v1"] + sign * run["v2"]) ** 2) for sign in (1, -1))
    above("kinetic energy along the field over that across", along / across, 2)

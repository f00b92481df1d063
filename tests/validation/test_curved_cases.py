"""Mapped meshes and unstructured ones from Gmsh, against exact solutions and invariants."""

import shutil
import subprocess
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from acceptance import above, below, between, drift, near

MESHES = Path(__file__).parent / "meshes"
SIDES = ("x_lower", "x_upper", "y_lower", "y_upper")
STREAKS = pytest.mark.xfail(
    reason="a shock that crosses this mesh at an angle sheds vorticity",
    raises=AssertionError,
    strict=False,
)


def long(value, *marks):
    return pytest.param(value, marks=[pytest.mark.validation, *marks])


@pytest.fixture(scope="session")
def meshed(tmp_path_factory):
    """The setting that puts a case on a mesh made by Gmsh."""

    @cache
    def meshed(name, **numbers):
        if not shutil.which("gmsh"):
            pytest.skip("gmsh is not installed")
        file = tmp_path_factory.mktemp("meshes") / f"{name}.msh"
        options = [word for key in numbers for word in ("-setnumber", key, str(numbers[key]))]
        command = ["gmsh", "-2", MESHES / f"{name}.geo", *options, "-o", file]
        subprocess.run(command, check=True, capture_output=True)
        return {"mesh.file": file}

    return meshed


def order_by_points(coarse, fine, name):
    refinement = np.sqrt(fine.summary["points"] / coarse.summary["points"])
    return np.log(coarse.error(name) / fine.error(name)) / np.log(refinement)


def crossing(positions, values, level):
    """Where a profile first rises through a level."""
    i = np.argmax(values > level)
    assert i > 0
    return np.interp(level, values[i - 1 : i + 1], positions[i - 1 : i + 1])


def test_the_vortex_keeps_its_order_on_the_warp(solve):
    short = {"time.end": 0.2}
    runs = [solve("euler_warped_vortex", short | {"mesh.elements": n}) for n in (16, 32, 64)]
    for run, stored in zip(runs, (2.4e-4, 1.9e-5, 9.0e-7), strict=True):
        below("L2 error", run.error("rho"), 1.1 * stored)
    above("order", order_by_points(*runs[1:], "rho"), 3.7)


def test_the_supersonic_vortex_converges_between_curved_walls(solve):
    runs = [solve("euler_supersonic_vortex", {"mesh.elements": [n, 4 * n]}) for n in (1, 2, 4)]
    for run, stored in zip(runs, (1.6e-3, 1.1e-4, 7.8e-6), strict=True):
        below("L2 error", run.error("rho"), 1.1 * stored)
    above("order", order_by_points(*runs[1:], "rho"), 3.7)
    # The pressure on the inner wall is 1/gamma, and the wall spans 1 along each axis.
    for axis in "xy":
        near("force", runs[-1].history[f"force_x_lower_{axis}"][-1], -1 / 1.4, relative=1e-4)


def test_the_supersonic_vortex_converges_on_unstructured_meshes(solve, meshed):
    runs = [solve("euler_supersonic_vortex", meshed("bend", h=h)) for h in (0.2, 0.07)]
    above("order", order_by_points(*runs, "rho"), 3.5)


@pytest.mark.validation
def test_the_vortex_keeps_its_order_on_unstructured_meshes(solve, meshed):
    short = {"time.end": 0.2}
    runs = [solve("euler_warped_vortex", short | meshed("square", h=h)) for h in (1, 0.25)]
    above("order", order_by_points(*runs, "rho"), 3.7)


@pytest.mark.validation
@pytest.mark.parametrize("degree", [1, 2, 3])
def test_the_alfven_wave_keeps_its_order_on_the_warp(solve, degree):
    settings = {"scheme.degree": degree, "time.end": 0.25}
    runs = [solve("mhd_warped_alfven_wave", settings | {"mesh.elements": n}) for n in (16, 32)]
    for name in ("B1", "B3"):
        above(f"order of {name}", order_by_points(*runs, name), degree + 0.7)


@pytest.mark.validation
def test_the_alfven_wave_keeps_its_order_on_unstructured_meshes(solve, meshed):
    meshes = [meshed("square", L=2**0.5, h=2**0.5 / n) for n in (8, 32)]
    runs = [solve("mhd_warped_alfven_wave", mesh | {"time.end": 0.1}) for mesh in meshes]
    above("order", order_by_points(*runs, "B3"), 3.7)


def wall_pressure(run, angles):
    """On the cylinder, by the angle from its nose."""
    radius = 1 + 1e-4
    return np.array(
        [run.last.resample("p", x=-radius * np.cos(a), y=radius * np.sin(a)) for a in angles]
    )


def cylinder(solve, meshed, mesh):
    """A mesh is a number of mapped elements, or the size of unstructured ones."""
    is_mapped = isinstance(mesh, int)
    settings = {"mesh.elements": [mesh, 2 * mesh]} if is_mapped else meshed("cylinder", h=mesh)
    return solve("euler_cylinder", settings)


@pytest.mark.parametrize("mesh", [8, long(16), long(0.25), long(0.16, STREAKS)])
def test_the_cylinder_has_the_pitot_pressure_at_its_nose(solve, meshed, mesh):
    (nose,) = wall_pressure(cylinder(solve, meshed, mesh), [0])
    near("nose pressure", nose, 12.06, relative=0.02)


@pytest.mark.parametrize("mesh", [8, long(16), long(0.25), long(0.16)])
def test_the_cylinder_has_its_bow_shock_and_its_drag(solve, meshed, mesh):
    run = cylinder(solve, meshed, mesh)
    x = np.linspace(-2.1, -1.01, 1000)
    shock = crossing(x, run.last.resample("p", x=x, y=0), (1 + 31 / 3) / 2)
    near("stand-off", -1 - shock, 0.386 * np.exp(4.67 / 9), relative=0.12)
    angles = (np.arange(200) + 0.5) * np.pi / 200 - np.pi / 2
    wall = wall_pressure(run, angles)
    drag, lift = np.pi * np.mean(wall * np.cos(angles)), -np.pi * np.mean(wall * np.sin(angles))
    near("drag", run.history["force_x_lower_x"][-1], drag, relative=0.005)
    near("lift", run.history["force_x_lower_y"][-1], lift, within=0.005 * drag)


@pytest.mark.parametrize("mesh", ["mapped", long("gmsh")])
def test_the_wedge_has_its_oblique_shock(solve, meshed, mesh):
    run = solve("euler_wedge", meshed("wedge") if mesh == "gmsh" else {})
    x, heights = np.linspace(0, 1.5, 1500), np.linspace(0.35, 0.7, 15)
    shock = [crossing(x, row, 1.911) for row in run.last.resample("p", x=x, y=heights)]
    angle = np.degrees(np.arctan(1 / np.polyfit(heights, shock, 1)[0]))
    near("shock angle", angle, 32.24, relative=0.01)
    slope = np.degrees(np.arctan2(run.last.points["y"], run.x - 0.25))
    behind = (run.x > 0.8) & (slope > 18) & (slope < 28)
    near("pressure ratio", run["p"][behind].mean(), 2.822, relative=0.01)
    near("density ratio", run["rho"][behind].mean() / 1.4, 2.032, relative=0.01)


@pytest.mark.parametrize("mesh", ["mapped", long("gmsh")])
def test_a_refined_blast_stays_round_and_conserves(solve, meshed, mesh):
    run = solve("euler_warped_sedov", meshed("square", L=2, h=0.3) if mesh == "gmsh" else {})
    assert run["level"].max() == 2
    radius, angle = np.hypot(run.x, run.last.points["y"]), np.arctan2(run.last.points["y"], run.x)
    sector = np.floor(angle * 8 / np.pi)
    peaks = [radius[sector == k][run["rho"][sector == k].argmax()] for k in range(-8, 8)]
    # The density peaks just behind the shock, which is at 0.550.
    between("least radius", min(peaks), 0.52, 0.555)
    between("greatest radius", max(peaks), 0.52, 0.555)
    for name in ("total_rho", "total_E"):
        below(name, drift(run.history[name]), 1e-13)


@pytest.mark.validation
@pytest.mark.parametrize("mesh", ["mapped", "gmsh"])
def test_a_lake_stays_at_rest(solve, meshed, mesh):
    if mesh == "mapped":
        settings = {"mesh.mapping": '["x + 2*sin(y/5)", "y + 2*sin(x/6)"]'}
    else:
        settings = meshed("disc") | {f"boundary.{side}": "default" for side in SIDES}
        ground = "0.3*exp(-8*(x^2 + y^2)) - (x > 0.6 ? 0.1 : 0.2)"
        settings |= {"boundary.outer_rim": "wall", "define.ground": ground, "time.end": 1}
    run = solve("water_lake", settings)
    assert run["h"].min() == 0
    below("change of h", abs(run["h"] - run.snapshots[0].field("h")).max(), 1e-13)
    below("discharge", np.hypot(run["m1"], run["m2"]).max(), 1e-13)


def test_sound_leaves_through_a_round_outlet(solve, meshed):
    pulse = {
        "exact": "default",
        "initial.rho": "(1 + 1e-3*exp(-20*(x^2 + y^2)))^(1/gamma)",
        "initial.p": "1 + 1e-3*exp(-20*(x^2 + y^2))",
        "time.end": 2,
    }

    def energy(boundary):
        run = solve(
            "euler_warped_vortex", meshed("disc") | pulse | {"boundary.outer_rim": boundary}
        )
        density = (run["p"] - 1) ** 2 / 1.4 + run["v1"] ** 2 + run["v2"] ** 2
        return (run.last.weights() * density).sum() / (1e-6 / 1.4 * np.pi / 40)

    near("share that a wall keeps", energy("wall"), 1, within=0.02)
    below("share that an outlet keeps", energy('{kind = "outlet", p = 1}'), 0.05)


@pytest.mark.validation
def test_tracers_a_source_and_an_indicator_on_a_turned_box_act_as_on_the_box(solve):
    """The vortex and the source are round, so a quarter turn of the box changes nothing."""
    settings = {
        "mesh.elements": 8,
        "time.end": 0.5,
        "time.max_dt": 0.02,
        "equation.tracers": '["dye"]',
        "exact.dye": "0.5 + 0.4*exp(-(x^2 + y^2)/9)",
        "source.rho_dye": "-rho_dye*t*exp(-(x^2 + y^2)/4)",
        "refinement.levels": 1,
        "refinement.indicator": "dye > 0.7",
    }
    box = solve("euler_isentropic_vortex", settings)
    turned = solve("euler_isentropic_vortex", settings | {"mesh.mapping": '["-y", "x"]'})
    assert turned.summary["elements"] == box.summary["elements"] > 64
    grid = box.last.uniform_grid(x=32, y=32)
    for name in ("rho", "dye"):
        difference = turned.last.resample(name, **grid) - box.last.resample(name, **grid)
        below(f"difference of {name}", abs(difference).max(), 1e-12)

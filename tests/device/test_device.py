"""A few steps of cases that between them reach every kernel, on the device and on the CPU."""

import csv
import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

from crkfr_plot import Snapshot
from run_support import (
    assert_same_bits,
    assert_same_run,
    crkfr_command,
    launch,
    needs_mpi,
    snapshots,
)

ROOT = Path(__file__).resolve().parents[2]
LAUNCHER = os.environ["CRKFR_LAUNCHER"].splitlines()
SECOND_LAUNCHER = os.environ["CRKFR_SECOND_LAUNCHER"].splitlines()
CPU_COMMAND = os.environ.get("CRKFR_CPU_COMMAND")
STEPS = 4

if not LAUNCHER and subprocess.run([os.environ["CRKFR_WITH_DEVICE"]]).returncode != 0:
    pytest.skip("there is no device and no launcher", allow_module_level=True)


def small(case, elements, *settings):
    return case, dict(setting.split("=", 1) for setting in (f"mesh.elements={elements}", *settings))


SHARP = "limiter.kind=blend", "limiter.reconstruction=sharp"
# No number of elements fills the last team.
CASES = {
    "near_vacuum": small("euler_leblanc", 37, *SHARP),
    "muscl_hancock": small("euler_sod", 11, "limiter.reconstruction=muscl_hancock"),
    "moving_boundary": small("euler_double_mach", [13, 3], *SHARP),
    "plasma": small("mhd_orszag_tang", [5, 7], *SHARP),
    "plasma_with_sides": small("mhd_blast_low_beta", [5, 5], *SHARP, "boundary.x_lower=wall",
                               "boundary.x_upper=outflow"),
    "no_limiter": small("mhd_alfven_wave", [3, 3]),
    "blast": small("euler_sedov_3d", [3, 3, 3], *SHARP),
    "scratch_in_level_1": small("euler_sedov_3d", [2, 1, 1], *SHARP, "scheme.degree=5"),
    "solids": small(ROOT / "tests/run/data/blast_3d.toml", [7, 3, 3]),
    "newton": small("multi_ion_shock_tube", 9, *SHARP),
    "fast_source": small("ssw_roll_wave_1", 5, *SHARP, "equation.C_f=1"),
    "first_order": small("reactive_detonation_1d", 19),
    "closed_form": small("jin_xin_burgers", 7, *SHARP),
    "auxiliaries": small("burgers_stiff_shock", 9, *SHARP),
    # Not water against air: its traces of 1e-6 amplify round-off beyond the bound.
    "two_phases": small("two_phase_riemann", 9, *SHARP, "equation.drag=1e6",
                        "equation.pressure_relaxation=1e3"),
    "tensor": small("ten_moment_stiff_1d", 9, *SHARP),
    "forcing": small("ssw_manufactured_1d", 5, *SHARP),
    "typed": small("custom_traffic", 7, *SHARP, "forcing.rho=sin(x + t)/100"),
    "dry_land": small("water_run_up", 13, *SHARP, "equation.manning=0.01"),
    "moving_field": small("variable_advection", 7, *SHARP, 'equation.velocity="1/x^2 + t"'),
    "atmosphere": small("euler_rayleigh_taylor", [3, 7], *SHARP, "define.thickness=0.01"),
    "curved": small("euler_cylinder", [3, 5]),
}  # fmt: skip
ADAPTS = "refinement.levels=1", "refinement.interval=2"
MOVING = """refinement.regions=[{where = "t == 0 ? x < 0.1 : x > 0.1", level = 1}]"""
REFINED = {
    "adapts": small("euler_double_mach", [5, 2], *SHARP, *ADAPTS, "refinement.levels=2"),
    "adapts_in_3d": small(ROOT / "tests/run/data/blast_3d.toml", [4, 2, 2], *ADAPTS),
    "adapts_to_a_vortex": small("euler_isentropic_vortex", [4, 4], *ADAPTS, "refinement.levels=3"),
    "adapts_a_bed": small("water_bump", 5, *SHARP, *ADAPTS, MOVING.replace("0.1", "12")),
    "adapts_an_atmosphere": small("euler_rayleigh_taylor", [2, 5], *SHARP, *ADAPTS, MOVING),
    "adapts_as_typed": small("custom_traffic", 7, *SHARP, *ADAPTS, 'refinement.indicator="rho"'),
    "turned": (ROOT / "tests/device/hexagon.toml", {}),
}
if HAS_P4EST := "CRKFR_P4EST" in os.environ:
    CASES |= REFINED


def command(name, folder, *arguments, steps=STEPS):
    case, settings = CASES[name]
    return crkfr_command(case, folder, *arguments, settings=settings | {"time.max_steps": steps})


def quietly(words, **options):
    """The launcher must have nothing to say. The command may speak of the flow, or of a build."""
    result = launch(words, **options)
    own = "warning: ", "building "
    assert [line for line in result.stderr.splitlines() if not line.startswith(own)] == []
    return result


class Runs:
    """Does each run once. The second runs log their kernels, which makes Kokkos fence each."""

    def __init__(self, folder):
        self.folder = folder
        self.log = folder / "kernels.log"
        tool = os.environ["CRKFR_KERNEL_LOG_TOOL"]
        self.logged = ["env", f"CRKFR_KERNEL_LOG={self.log}", tool, *SECOND_LAUNCHER]
        self.done = {}

    def once(self, label, words, ranks=1):
        if label not in self.done:
            self.done[label] = quietly(words(self.folder / label), ranks=ranks).stdout
        return self.folder / label

    def first(self, name):
        return self.once(name, lambda folder: LAUNCHER + command(name, folder))

    def second(self, name, ranks=1):
        label = f"{name}_again_on_{ranks}"
        return self.once(label, lambda folder: self.logged + command(name, folder), ranks)

    def on_cpu(self, name):
        return self.once(f"{name}_cpu", lambda folder: [CPU_COMMAND, *command(name, folder)[1:]])

    def restarted(self):
        def words(folder):
            quietly(LAUNCHER + command("plasma", folder, steps=STEPS // 2))
            return self.logged + command("plasma", folder, "--restart=latest")

        return self.once("restarted", words)

    def implicit_solve(self):
        self.once("solve", lambda _: [*self.logged, os.environ["CRKFR_IMPLICIT_SOLVE"]])
        return self.done["solve"]


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    return Runs(tmp_path_factory.mktemp("device"))


def last_state(folder):
    snapshot = Snapshot(snapshots(folder)[-1])
    return np.array([snapshot.field(name) for name in snapshot.conserved])


def last_row(folder):
    with (folder / "history.csv").open() as file:
        return {name: float(value) for name, value in list(csv.DictReader(file))[-1].items()}


@pytest.mark.skipif(not CPU_COMMAND, reason="there is no CPU build to compare with")
@pytest.mark.parametrize("name", CASES)
def test_the_device_agrees_with_the_cpu(runs, name):
    found, expected = last_state(runs.first(name)), last_state(runs.on_cpu(name))
    # A variable that is nearly zero is judged by the smallest positive one, such as a density.
    least = min((np.nanmax(values) for values in expected if np.nanmin(values) > 0), default=0)
    for values, wanted in zip(found, expected, strict=True):
        size = max(np.nanmax(np.abs(wanted)), least)
        np.testing.assert_allclose(values, wanted, rtol=0, atol=1e-12 * size)

    found, expected = last_row(runs.first(name)), last_row(runs.on_cpu(name))
    assert found["step"] == STEPS
    totals = [name for name in expected if name.startswith("total_")]
    size = max(abs(expected[name]) for name in totals)
    for column in totals:
        assert found[column] == pytest.approx(expected[column], rel=0, abs=1e-12 * size)


@pytest.mark.parametrize("name", CASES)
def test_a_second_run_gives_the_same_bits(runs, name):
    assert_same_run(runs.second(name), runs.first(name))


@needs_mpi
@pytest.mark.parametrize("name", ["plasma", "solids", *(["adapts", "turned"] if HAS_P4EST else [])])
def test_two_ranks_give_the_same_bits(runs, name):
    assert_same_run(runs.second(name, ranks=2), runs.first(name))


def test_a_restart_gives_the_same_bits(runs):
    assert_same_bits(snapshots(runs.restarted())[-1], snapshots(runs.first("plasma"))[-1])


def test_the_implicit_solve_works_alone(runs):
    assert "0 failures, m = 0.100000000000" in runs.implicit_solve()


@pytest.mark.skipif(not HAS_P4EST, reason="some kernels need MPI and p4est")
def test_the_set_reaches_every_kernel(runs):
    for name in CASES:
        runs.second(name)
    runs.second("plasma", ranks=2)
    runs.restarted()
    runs.implicit_solve()
    headers = [*ROOT.glob("core/include/**/*.hpp"), *ROOT.glob("kernels/include/**/*.hpp")]
    labels = {
        label for path in headers for label in re.findall(r'"(crkfr::\w+)"', path.read_text())
    }
    assert "crkfr::stages" in labels
    assert labels - set(runs.log.read_text().split()) == {"crkfr::copy"}, "that one is no kernel"

"""Physics typed into a case file. Each structure of formulas costs a build, so they are few."""

import os
from pathlib import Path

import h5py
import numpy as np
import pytest

from run_support import (
    assert_same_bits,
    assert_same_run,
    crkfr,
    history,
    launch,
    needs_mpi,
    snapshots,
    summary,
    the_error,
)

DATA = Path(__file__).parent / "data"
EULER, COOLING, DRIVEN = (DATA / f"{name}.toml" for name in ("euler", "cooling", "driven"))


def final(folder, group="conserved"):
    with h5py.File(snapshots(folder)[-1]) as file:
        return {name: values[:] for name, values in file[group].items()}


def largest_difference(folder, other):
    found, expected = final(folder), final(other)
    return max(abs(found[name] - expected[name]).max() for name in expected)


def check(case, *assignments, status=0):
    options = [f"--set={text}" for text in assignments]
    return launch([os.environ["CRKFR"], "check", case, *options], status=status)


def skip_without_p4est():
    if "with p4est" not in launch([os.environ["CRKFR"], "info"]).stdout:
        pytest.skip("built without p4est")


@pytest.mark.parametrize("side", ["periodic", "wall"])
def test_typed_euler_agrees_with_the_built_in_one(tmp_path, side):
    text = EULER.read_text()
    rest = text[text.index("[mesh]") :].replace("gamma = 1.4", "")
    (tmp_path / "plain.toml").write_text('equation.name = "euler"\n' + rest)
    sides = {"boundary.x_lower": side, "boundary.x_upper": side}
    crkfr(EULER, tmp_path / "typed", settings=sides)
    crkfr(tmp_path / "plain.toml", tmp_path / "plain", settings=sides)
    assert largest_difference(tmp_path / "typed", tmp_path / "plain") < 1e-12


def test_typed_euler_stays_positive_and_conserves_between_walls(tmp_path):
    blast = {"initial.rho": 1, "initial.v1": 0, "initial.p": "x < 0.3 ? 1e6 : 1e-4"}
    walls = {"boundary.x_lower": "wall", "boundary.x_upper": "wall", "time.end": 0.002}
    crkfr(EULER, tmp_path, settings=blast | walls)
    assert min(history(tmp_path, "min_p")) > 0
    assert max(history(tmp_path, "max_alpha")) == 1
    for name in ("total_rho", "total_E"):
        totals = history(tmp_path, name)
        assert totals[-1] == pytest.approx(totals[0], rel=1e-12)


def test_an_indicator_must_be_finite_on_the_initial_data():
    skip_without_p4est()
    refused = check(EULER, "refinement.levels=1", "refinement.indicator=log(m1)", status=2)
    assert "refinement.indicator: in 'log(m1)': not finite" in the_error(refused)


def test_a_convergence_study_and_a_pipe_reach_the_built_command():
    command = [os.environ["CRKFR"], "convergence", "/dev/stdin", "--set=initial=default"]
    wave = ["--set=exact.rho=2 + sin(2*pi*(x - t))", "--set=exact.v1=1", "--set=exact.p=1"]
    table = launch([*command, *wave], input=EULER.read_text()).stdout
    finest = [line.split() for line in table.splitlines() if line.startswith("rho")][-1]
    assert float(finest[5]) == pytest.approx(4, abs=0.3)


@needs_mpi
def test_ranks_and_restarts_leave_the_bits_alone(tmp_path):
    whole, ranks, parts = (tmp_path / name for name in ("whole", "a 'b'\n\"c\" $(d)", "parts"))
    crkfr("custom_traffic", whole)
    crkfr("custom_traffic", ranks, ranks=3)
    assert_same_run(ranks, whole)
    crkfr("custom_traffic", parts, settings={"time.max_steps": 50})
    crkfr("custom_traffic", parts, "--restart=latest")
    assert_same_bits(snapshots(parts)[-1], snapshots(whole)[-1])


@pytest.mark.parametrize("slope", [0.5, 1, 4.5])
@pytest.mark.parametrize("start", [0.01, 100])
def test_very_fast_cooling_reaches_its_equilibrium_in_full_steps(tmp_path, start, slope):
    settings = {"define.start": start, "define.slope": slope, "time.max_dt": 5e-4}
    crkfr(COOLING, tmp_path, settings=settings)
    result = summary(tmp_path)
    assert (result["steps"], history(tmp_path, "rejected_steps")[-1]) == (100, 0)
    state = final(tmp_path, "primitive")
    assert state["p"] / state["rho"] == pytest.approx(1, rel=1e-6)


def test_a_source_follows_position_and_time_and_acts_on_a_tracer(tmp_path):
    """The dye decays at the rate 1 + t cos(2 pi x), in gas at rest."""
    crkfr(COOLING, tmp_path, settings={"define.start": 1, "time.end": 1})
    x = final(tmp_path, "points")["x"]
    exact = 0.5 * np.exp(-1 - np.cos(2 * np.pi * x) / 2)
    assert final(tmp_path, "primitive")["dye"] == pytest.approx(exact, rel=1e-4)


def test_an_indicator_reads_position_time_and_the_state(tmp_path):
    """In gas at rest E is 2.5 p, so the fine elements follow a front at x = speed t."""
    skip_without_p4est()
    settings = {"define.start": 1, "time.end": 0.5, "refinement.levels": 2}
    # Only numbers differ, so there is one build.
    for speed, ratio, front in ((1, 2, 0.5), (0.5, 2, 0.25), (1, 3, 0)):
        folder = tmp_path / str(front)
        formula = f"x < {speed}*t && E > {ratio}*p && dye > 0.01"
        crkfr(COOLING, folder, settings=settings | {"refinement.indicator": formula})
        with h5py.File(snapshots(folder)[-1]) as file:
            x, level = file["points/x"][:].mean(axis=1), file["level"][:]
        assert set(level[x < front]) <= {2}
        assert set(level[(front + 0.15 < x) & (x < 0.85)]) == {0}
        assert level.any() == (front > 0)


def test_compiled_formulas_agree_with_those_on_the_host(tmp_path):
    crkfr(DRIVEN, tmp_path / "host", settings={"scheme.formulas": "host"})
    crkfr(DRIVEN, tmp_path / "compiled", settings={"scheme.formulas": "compiled"})
    assert 0 < largest_difference(tmp_path / "host", tmp_path / "compiled") < 1e-10


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("equation.wave_speed=abs(v1) + sqrt(p/rho)", "in 'abs(v1) + sqrt(p/rho)': this is"),
        ("equation.wave_speed=['1', '1']", "one for each axis"),
        ("equation.flux=[['m1', 'p']]", "expected 3 values"),
        ("equation.flux=[['m1', 'p +', 0]]", "flux[1][2]: in 'p +': the formula ends too early"),
        ("equation.flux=[['m1', 'rh0', 0]]", "did you mean 'rho'"),
        ("equation.flux=[['m1', 'log(-p)', 0]]", "in 'log(-p)': not finite"),
        ("equation.flux=[['m1', 'd(p)', 0]]", "unknown function 'd'"),
        ("equation.nonconservative=[0, 'p', 0]", "belongs in [source]"),
        ("equation.nonconservative=[0, 'd(p)*d(p)', 0]", "one factor d(...)"),
        ("equation.nonconservative=[0, 'd(d(p))', 0]", "no second derivatives"),
        ("equation.nonconservative=[0, '9*d(p)', 0]", "the fastest wave"),
        ("equation.variables=['rho', 'x', 'E']", "'x' has a meaning of its own"),
        ("equation.variables=['rho', 'rho', 'E']", "already a variable"),
        ("equation.positive=['p - 5']", "in 'p - 5': must be positive"),
        ("equation.positive=['gamma']", "expected a variable"),
        ("equation.conserved.E=p/(gamma - 1)", "not the inverse"),
        ("equation.conserved=default", "the way back"),
        ("equation.primitive.rho=2*rho", 'must be "rho"'),
        ("equation.primitive.v1=v1", "cycle"),
        ("equation.primitive.v1=x*m1", "cannot depend on position"),
        ("equation.walls=[['m2']]", "unknown variable 'm2'"),
        ("equation.gamma=1.4", "unknown key 'gamma'"),
        ("define.p=1", "both a variable and define.p"),
        ("initial.p=rho", "depends on the variable 'rho'"),
        ("source.p=1", "takes the conserved variables"),
        ("source.stiff=true", "there is no source"),
        ("source.E=sqrt(-p)", "source.E: in 'sqrt(-p)': not finite"),
    ],
)
def test_a_mistake_is_refused_at_its_place(change, cause):
    assert cause in the_error(check(EULER, change, status=2))


@pytest.mark.parametrize(
    ("change", "doubt"),
    [
        ("equation.flux=['m1', 'm1*v1 - p/2', '(E + p)*v1']", "not hyperbolic"),
        ("equation.walls=[[]]", "no plane of symmetry"),
        ("source.E=-1e6*(p - 1)", "set stiff = true"),
    ],
)
def test_a_likely_mistake_gets_a_warning(change, doubt):
    assert check(EULER).stderr == ""
    assert doubt in check(EULER, change).stderr

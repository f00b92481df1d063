"""The command lines, case files and snapshots of release 0.1.0, under the present command."""

import json
import os
import re
import shlex
from pathlib import Path

import h5py
import numpy as np
import pytest
import tomllib

from crkfr_plot import ReadError, Snapshot, read_history, snapshot_paths
from run_support import launch

HERE = Path(__file__).resolve().parent
TOOLS = {"crkfr": os.environ["CRKFR"], "crkfr-plot": os.environ["CRKFR_PLOT"]}
COMMAND = tomllib.loads((HERE / "command.toml").read_text())
CASES = [
    "advection",
    "burgers",
    "euler_boundaries",
    "formulas",
    "glm_mhd",
    "jin_xin",
    "multi_ion_mhd",
    "quartic",
    "reactive_euler",
    "shear_shallow_water",
    "ten_moment",
    "variable_advection",
]
RUNS = ["euler_1d", "stiff_1d", "mhd_2d", "mhd_2d_smooth", "solids_3d"]
ROUND_OFF = 1e-10


@pytest.fixture(autouse=True)
def empty_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(case, *options):
    """The summary of a run into the folder `out`."""
    launch([TOOLS["crkfr"], "run", case, "--output", "out", *options])
    summary = json.loads(Path("out/summary.json").read_text())
    assert summary["status"] == "done"
    return summary


def leaves(tree, path=()):
    """The values of nested tables by their paths. A list of one stands for its item."""
    if isinstance(tree, list):
        if len(tree) == 1:
            return leaves(tree[0], path)
        tree = dict(enumerate(tree))
    if not isinstance(tree, dict):
        return {path: tree}
    return {k: v for key, item in tree.items() for k, v in leaves(item, (*path, key)).items()}


def contents(path):
    """The datasets and attributes of a snapshot by name, without the text of the case."""
    found = {}

    def add(name, item):
        found.update({f"{name}@{key}": np.asarray(value) for key, value in item.attrs.items()})
        if isinstance(item, h5py.Dataset):
            found[name] = item[...]

    with h5py.File(path) as file:
        add("", file)
        file.visititems(add)
    del found["@case"]
    return found


def assert_ends_as_released(folder):
    released, present = contents(folder / "end.h5"), contents(snapshot_paths("out")[-1])
    assert present.pop("@format_version") >= released.pop("@format_version") == 1
    scale = max(np.nanmax(abs(x)) for name, x in released.items() if name.startswith("conserved/"))
    for name, expected in released.items():
        assert (present[name].shape, present[name].dtype.kind) == (
            expected.shape,
            expected.dtype.kind,
        )
        if expected.dtype.kind == "f":
            # The indicator is steep, and so magnifies round-off.
            tolerance = 1e-7 if name == "alpha" else ROUND_OFF * scale
            np.testing.assert_allclose(
                present[name], expected, rtol=0, atol=tolerance, err_msg=name
            )
        else:
            np.testing.assert_array_equal(present[name], expected, err_msg=name)


@pytest.mark.parametrize("session", COMMAND["sessions"])
def test_flags_and_exit_statuses(session):
    for call in COMMAND["sessions"][session]:
        tool, *arguments = shlex.split(call["line"])
        output = launch([TOOLS[tool], *arguments], status=call.get("status", 0)).stdout
        if "prints" in call:
            assert re.search(call["prints"], output), call["line"]
        if "writes" in call:
            assert Path(call["writes"]).is_file(), call["line"]


def test_the_shipped_cases_keep_their_names():
    assert set(COMMAND["shipped_cases"]) <= set(launch([TOOLS["crkfr"], "list"]).stdout.split())


@pytest.mark.parametrize("name", CASES)
def test_a_case_keeps_its_keys_and_meets_its_exact_solution(name):
    case = HERE / f"cases/{name}.toml"
    errors = run(case)["errors"]
    assert max(norms["linf"] for norms in errors.values()) < 0.01
    in_force = leaves(tomllib.loads(Snapshot("out/snapshot_0000.h5").case))
    given = leaves(tomllib.loads(case.read_text()))
    assert {key: in_force.get(key) for key in given} == given


def test_loose_spelling_is_forgiven():
    assert run(HERE / "cases/loose_spelling.toml")["errors"]["v"]["linf"] < 1e-12
    in_force = tomllib.loads(Snapshot("out/snapshot_0000.h5").case)
    assert in_force["scheme"]["tableau"] == "ssp433"
    assert in_force["limiter"]["reconstruction"] == "muscl_hancock"


def test_a_snapshot_serves_as_initial_data():
    run(HERE / "cases/from_file.toml")
    given = Snapshot(HERE / "runs/defaults_1d/middle.h5").field("u")
    np.testing.assert_allclose(Snapshot("out/snapshot_0000.h5").field("u"), given, rtol=ROUND_OFF)


@pytest.mark.parametrize("name", RUNS)
def test_a_restart_reaches_the_released_end_state(name):
    folder = HERE / "runs" / name
    summary = run(folder / "case.toml", "--restart", folder / "middle.h5")
    assert_ends_as_released(folder)

    assert set(leaves(json.loads((folder / "summary.json").read_text()))) <= set(leaves(summary))
    columns = list(read_history(folder))
    assert list(read_history("out"))[: len(columns)] == columns


@pytest.mark.parametrize("name", RUNS)
def test_a_whole_run_reaches_it_too(name):
    run(HERE / "runs" / name / "case.toml")
    assert_ends_as_released(HERE / "runs" / name)


@pytest.mark.parametrize("name", [*RUNS, "defaults_1d"])
def test_the_case_in_a_snapshot_continues_it(name):
    folder = HERE / "runs" / name
    Path("case.toml").write_text(Snapshot(folder / "middle.h5").case)
    run("case.toml", "--restart", folder / "middle.h5")
    assert_ends_as_released(folder)


def test_a_snapshot_made_with_the_old_defaults_restarts_under_the_new():
    folder = HERE / "runs/defaults_1d"
    summary = run(folder / "case.toml", "--restart", folder / "middle.h5")
    assert summary["time"] == 0.2
    history = read_history("out")
    assert history["time"][0] >= 0.1
    assert history["total_u"][-1] == pytest.approx(read_history(folder)["total_u"][-1], rel=1e-12)


def test_the_python_reader_opens_the_snapshots():
    path = HERE / "runs/solids_3d/middle.h5"
    block = Snapshot(path)
    assert (block.time, block.degree, block.equation) == (0.05, 2, "euler")
    assert block.step == contents(path)["@step"]
    assert list(block.axes) == ["x", "y", "z"]
    assert (len(block.points["x"]), len(block.edges["x"])) == (9, 10)
    assert list(block.primitive) == ["rho", "v1", "v2", "v3", "p"]
    assert list(block.conserved) == ["rho", "m1", "m2", "m3", "E"]
    assert {"p", "E"} <= set(block.variables)
    assert np.isnan(block.field("rho")).sum() == 27
    assert block.point_index("z", 0.75) == 4
    np.testing.assert_array_equal(block.field("p", z=0.75), block.field("p")[4])
    assert block.exact("rho") is None
    assert set(Snapshot(HERE / "runs/stiff_1d/middle.h5").exact("u")) == {0, 1}
    with pytest.raises(ReadError):
        Snapshot("missing.h5")

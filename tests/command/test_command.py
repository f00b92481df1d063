"""The crkfr command as a user drives it."""

import json
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
import tomllib

from run_support import ENVIRONMENT, MPIEXEC, needs_mpi

CRKFR = Path(os.environ["CRKFR"]).resolve()
ROOT = Path(__file__).resolve().parents[2]
CASES = sorted((ROOT / "apps/cases").glob("*.toml"))
SMALL = ("euler_sod", "--set", "mesh.elements=8", "--set", "time.end=0.05")


@pytest.fixture(autouse=True)
def empty_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def crkfr(*arguments, status=0, command=(CRKFR,), **options):
    done = subprocess.run(
        [*command, *arguments],
        env=ENVIRONMENT,
        capture_output=True,
        text=True,
        timeout=300,
        **options,
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done


def refusal(*arguments, status=2):
    """The message, which is one line."""
    lines = crkfr(*arguments, status=status).stderr.splitlines()
    (line,) = (line for line in lines if not line.startswith("building a command"))
    assert line.count("error: ") == 1
    return line


def last_snapshot(folder):
    return h5py.File(max(Path(folder).glob("snapshot_*.h5")))


def skip_if_it_cannot_refine(case_text):
    if "[refinement]" in case_text and "with p4est" not in crkfr("info").stdout:
        pytest.skip("built without p4est")


def code_blocks(page, language):
    blocks = re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S)
    assert blocks
    return blocks


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_shipped_case_checks_and_its_report_is_the_same_case(case):
    skip_if_it_cannot_refine(case.read_text())
    checked = crkfr("check", case.stem)
    assert checked.stderr == ""
    assert crkfr("check", "/dev/stdin", input=checked.stdout).stdout == checked.stdout


@pytest.mark.parametrize("case", ["euler_sod", "euler_leblanc", "euler_double_rarefaction"])
def test_exact_riemann_solution_conserves_what_the_initial_data_hold(case):
    """Mass, momentum and energy change only by the fluxes of the two outer states."""
    setup = tomllib.loads(crkfr("check", case).stdout)
    (lower,), (upper,), end = setup["mesh"]["lower"], setup["mesh"]["upper"], setup["time"]["end"]

    def state(folder, *assignments):
        options = [f"--set={text}" for text in (*assignments, "time.end=0", "scheme.degree=0")]
        crkfr("run", case, "-o", folder, "--set=mesh.elements=20000", *options)
        with last_snapshot(folder) as file:
            conserved = np.array([file["conserved"][name] for name in ("rho", "m1", "E")])
            v, p = file["primitive/v1"][:], file["primitive/p"][:]
        return conserved, conserved * v + np.array([0 * p, p, p * v])

    before, flux = state("before")
    frozen = [
        f"define.{name}=" + re.sub(r"\bt\b", str(end), formula)
        for name, formula in setup["define"].items()
        if re.search(r"\bt\b", str(formula))
    ]
    as_initial = [f"initial.{name}={formula}" for name, formula in setup["exact"].items()]
    # The solver takes no vacuum as initial data.
    after, _ = state("after", *frozen, *as_initial[:-1], as_initial[-1] + " + 1e-12")
    change = (after - before).mean(axis=1) * (upper - lower)
    scale = np.abs(after).mean(axis=1) * (upper - lower)
    assert np.all(np.abs(change - end * (flux[:, 0] - flux[:, -1])) < 1e-4 * scale)


@pytest.mark.parametrize("points", ["gauss", "lobatto"])
@pytest.mark.parametrize("elements", [10, 11])
def test_sedov_energy_does_not_depend_on_the_mesh(points, elements):
    options = [f"scheme.points={points}", f"mesh.elements={elements}", "time.end=0"]
    crkfr("run", "euler_sedov_1d", "-o", "out", *[f"--set={text}" for text in options])
    with last_snapshot("out") as file:
        assert np.diff(file["edges/x"]) @ file["conserved/E"] == pytest.approx(3.2e6, rel=1e-12)


def test_list_shows_equations_tableaux_and_the_summary_of_every_case():
    text = crkfr("list").stdout
    assert re.search(r"ssp433 +IMEX, order 3", text)
    assert "primitive" in text
    for case in CASES:
        summary = case.read_text().splitlines()[0].removeprefix("# ")
        assert re.search(rf"{case.stem} +{re.escape(summary)}\n", text)


def test_info_version_and_help():
    version = crkfr("--version").stdout.split()[1]
    assert re.search(rf"version +{version}\n.*lane width +\d+", crkfr("info").stdout, re.S)
    assert "convergence" in crkfr("--help").stdout
    assert "--wall-time" in crkfr("run", "--help").stdout


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "name a command"),
        ("chek euler_sod", "did you mean 'check'"),
        ("run", "CASE needs a value"),
        ("run euler_sod --ouput here", "did you mean '--output'"),
        ("run euler_sod --output ''", "--output needs a value"),
        ("run euler_sod --set time.end=1 scheme.degree=2", "its own --set"),
        ("run euler_sod --set scheme.degre=2", "did you mean 'degree'"),
        ("run euler_sod --wall-time 1:30", "1:30:00"),
        ("run euler_sod --wall-time 1,5h", "duration"),
        ("run euler_sod --wall-time=-1", "positive"),
        ("run euler_sod --set initial.p=x-0.5", "not admissible"),
        ("run sod", "did you mean 'euler_sod' or 'ten_moment_sod'?"),
        ("run tsunami", "'tsunami' (one of: advection_decay, "),
        ("simulate euler_sod", "'simulate' (one of: run, "),
        ("run euler_sod --verbose", "'--verbose' (one of: "),
        ("run euler_sod.toml", "the shipped case is named euler_sod"),
        ("run missing/case.toml", "cannot read missing/case.toml"),
        ("run .", "is a folder"),
        ("check /dev/zero", "larger than the limit"),
        ("check euler_sod --set initial.file=absent.h5", "absent.h5"),
        ("convergence euler_shu_osher", "[exact]"),
        ("convergence euler_sod --levels 0", "--levels"),
        ("convergence euler_sod --set time.max_steps=3", "max_steps"),
        ("run euler_isentropic_vortex --set mesh.elements=1e6", "iB of memory"),
        ("check euler_isentropic_vortex --set mesh.elements=1e6", "iB of memory"),
        ("convergence euler_isentropic_vortex --levels 16", "iB of memory"),
    ],
)
def test_bad_input_gets_status_2_and_one_line_and_writes_nothing(line, cause):
    assert cause in refusal(*shlex.split(line))
    assert list(Path().iterdir()) == []


def test_a_constraint_that_no_single_variable_shows_is_refused_by_the_run():
    line = refusal("run", "ten_moment_sod", "--set", "initial.P12=x > 0.25 ? 1 : 0")
    assert re.search(r"det.*0\.25", line)


def test_a_run_keeps_earlier_output_unless_told_otherwise():
    crkfr("run", *SMALL)
    summary = Path("output/euler_sod/summary.json")
    assert "--overwrite" in refusal("run", *SMALL, "--set", "time.end=0.01")
    assert json.loads(summary.read_text())["time"] == 0.05
    crkfr("run", *SMALL, "--set", "time.end=0.01", "--overwrite")
    assert json.loads(summary.read_text())["time"] == 0.01


def test_a_stopped_run_and_the_case_in_its_snapshot_both_end_on_the_same_bits():
    crkfr("run", *SMALL, "-o", "whole")
    crkfr("run", *SMALL, "-o", "parts", "--wall-time", "1e-9s", status=4)
    with last_snapshot("parts") as file:
        assert 0 < file.attrs["time"] < 0.05
        text = file.attrs["case"]
    crkfr("run", *SMALL, "-o", "parts", "--restart", "latest")
    Path("stored.toml").write_text(text if isinstance(text, str) else text.decode())
    crkfr("run", "stored.toml")
    with last_snapshot("whole") as whole:
        for folder in ("parts", "output/stored"):
            with last_snapshot(folder) as other:
                assert np.array_equal(whole["conserved/E"], other["conserved/E"])


def test_a_windows_case_finds_its_initial_data_in_a_folder_with_an_awkward_name():
    folder = Path("Alfvén & co")
    folder.mkdir()
    density = np.linspace(1, 2, 16)
    with h5py.File(folder / "début.h5", "w") as file:
        file["primitive/rho"], file["primitive/p"] = density, np.ones(16)
    text = """equation.name = "Euler"
              mesh = { lower = 0, upper = 1, elements = 4.0 }
              time.end = 0
              initial.file = "début.h5"
           """
    (folder / "my case.toml").write_text(text, encoding="utf-16", newline="\r\n")
    crkfr("run", folder / "my case.toml")
    with last_snapshot("output/my case") as file:
        assert np.array_equal(file["primitive/rho"], density)


def test_convergence_shows_the_design_order_and_writes_nothing():
    table = crkfr("convergence", "advection_decay", "--set", "scheme.degree=2").stdout
    rows = [line.split() for line in table.splitlines() if line.startswith("u ")]
    assert [row[1] for row in rows] == ["16", "32", "64"]
    assert float(rows[2][5]) == pytest.approx(np.log2(float(rows[1][4]) / float(rows[2][4])), 0.01)
    assert float(rows[2][5]) == pytest.approx(3, abs=0.3)
    assert list(Path().iterdir()) == []


def test_a_moved_installation_finds_its_cases():
    Path("prefix/bin").mkdir(parents=True)
    Path("prefix/share/crkfr/cases").mkdir(parents=True)
    shutil.copy(CRKFR, "prefix/bin/crkfr")
    shutil.copy(ROOT / "apps/cases/euler_sod.toml", "prefix/share/crkfr/cases/only_here.toml")
    Path("link").symlink_to("prefix/bin/crkfr")
    assert "euler" in crkfr("check", "only_here", command=["./link"]).stdout


@needs_mpi
def test_only_one_rank_prints():
    ranks = [MPIEXEC, "-n", "2", CRKFR]
    assert crkfr("check", *SMALL, command=ranks).stdout == crkfr("check", *SMALL).stdout
    refused = crkfr("run", "euler_sod", "--set", "time.edn=1", command=ranks, status=2)
    assert refused.stderr.count("unknown key") == 1


def sections(text):
    """The text of each top-level section, with its subtables."""
    found = {}
    for part in re.split(r"^(?=\[)", text, flags=re.M)[1:]:
        name = re.match(r"\[(\w+)", part)[1]
        found[name] = found.get(name, "") + part
    return found


@pytest.mark.parametrize(
    "example",
    [
        block
        for page in ("case-files.md", "typed-physics.md", "refinement.md", "meshes.md")
        for block in code_blocks(page, "toml")
    ],
)
def test_case_file_example_runs(example):
    skip_if_it_cannot_refine(example)
    first = code_blocks("case-files.md", "toml")[0]
    Path("example.toml").write_text("\n".join((sections(first) | sections(example)).values()))
    # A build for each would take too long.
    if "built on demand" not in crkfr("check", "example.toml").stdout:
        crkfr("run", "example.toml", "--set", "time.max_steps=1")


@pytest.mark.parametrize("example", code_blocks("command.md", "sh"))
def test_command_example_runs(example):
    for line in example.splitlines():
        crkfr(*shlex.split(line)[1:])

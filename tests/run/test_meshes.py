"""The real solver on refined, mapped and unstructured meshes: ranks, restarts and limits."""

import random
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

from crkfr_plot import Snapshot
from run_support import (
    MPIEXEC,
    assert_same_bits,
    assert_same_run,
    attribute,
    crkfr,
    flip_a_bit_of,
    history,
    needs_p4est,
    skip_unless_built,
    snapshots,
    summary,
    the_error,
)
from small_cases import SIDES, box, run_case

MANY, SOME = (3, 2) if MPIEXEC else (1, 1)
STEPS = {"time": {"end": 100, "max_steps": 60}, "output": {"history_interval": 1}}
ADAPTS = {"refinement": {"levels": 2, "interval": 3}}
WALLS = {"boundary": dict.fromkeys(SIDES, "wall")}
INSIDE = "(x - 0.6)^2 + (y - 0.5)^2 + z^2 < 0.07"
BLAST = {"equation": {"name": "euler"}, "initial": {"rho": 1, "p": f"{INSIDE} ? 10 : 0.1"}}
SOLID = {"solids": [{"lower": [-1 / 3, 0.2], "upper": [0, 0.6]}]}
WARP = {"mapping": ["x + 0.08*sin(pi*y)", "y + 0.08*sin(pi*x)"]}
SQUARE = {"mesh": {"file": "square.msh"}, "boundary": {"rim": "wall", "floor": "wall"}}

# Each has the fluid's volume, and the totals that it keeps.
CASES = {
    "blast": (BLAST | ADAPTS | {"mesh": box(6, 5) | SOLID}, 4 - 2 / 15, ["rho", "E"]),
    "plasma": (
        ADAPTS
        | {
            "equation": {"name": "glm_mhd"},
            "mesh": box(5, 5) | {"stretching": [2, 1]},
            "initial": BLAST["initial"] | {"B1": 1, "B2": 0.5},
        },
        4,
        ["rho"],
    ),
    "water": (
        ADAPTS
        | WALLS
        | {
            "equation": {"name": "shallow_water", "bed": "ground"},
            "mesh": box(6, 5),
            "define": {"ground": "1.3*exp(-9*(x^2 + y^2)) + (x < -0.55 ? 0.3 : 0)"},
            "initial": {"h": f"max(0, ({INSIDE} ? 2 : 1) - ground)"},
        },
        4,
        ["h"],
    ),
    "atmosphere": (
        ADAPTS
        | WALLS
        | {
            "equation": {"name": "euler", "gravity": [0, -1]},
            "mesh": box(6, 5),
            "equilibrium": {"rho": "exp(-y)", "p": "exp(-y)"},
            "initial": {"rho": "exp(-y)", "p": f"exp(-y) + ({INSIDE} ? 1 : 0)"},
        },
        4,
        ["rho"],
    ),
    "line": (
        BLAST
        | ADAPTS
        | {"mesh": box(13), "initial": {"rho": 1, "p": "abs(x - 0.7) < 0.2 ? 9 : 1"}},
        2,
        ["rho", "m1", "E"],
    ),
    "cube": (
        BLAST
        | {
            "mesh": box(4, 4, 3),
            "scheme": {"degree": 2},
            "refinement": {"levels": 1, "interval": 3},
        },
        8,
        ["rho", "m3", "E"],
    ),
    # It begins with one family and two roots, which leaves one of three ranks without elements.
    "tiny": (
        BLAST
        | {
            "mesh": box(3, 1),
            "initial": {"rho": "2 + sin(pi*x)/100", "v1": 1, "p": 1},
            "refinement": {
                "levels": 1,
                "interval": 3,
                "threshold": 100,
                "regions": [{"where": "x < -0.4 or (t > 0.2 and t < 0.3)", "level": 1}],
            },
        },
        4,
        ["rho", "m1", "E"],
    ),
    "subcells alone": (
        BLAST | ADAPTS | {"mesh": box(5, 3), "limiter": {"kind": "subcell"}},
        4,
        ["rho", "m1", "E"],
    ),
    "mapped": (BLAST | {"mesh": box(6, 5) | WARP}, 4, ["rho", "m1", "E"]),
    "mapped and refined": (BLAST | ADAPTS | {"mesh": box(6, 5) | WARP}, 4, ["rho", "m1", "E"]),
    "gmsh": (BLAST | SQUARE, 4, ["rho", "E"]),
    "gmsh and refined": (BLAST | ADAPTS | SQUARE, 4, ["rho", "E"]),
}


def write_square(folder, seed=1):
    """A Gmsh file of 5 x 5 quadrilaterals, jiggled and turned at random, from -1 to 1."""
    chance = random.Random(seed)

    def place(i):
        return 0.4 * i - 1 + (chance.uniform(-0.08, 0.08) if 0 < i < 5 else 0)

    nodes = [f"{place(i)} {place(j)} 0" for j in range(6) for i in range(6)]
    elements = []
    for k in range(5):
        elements.append(f"1 2 1 1 {k + 1} {k + 2}")
        for first, step in [(31 + k, 1), (1 + 6 * k, 6), (6 + 6 * k, 6)]:
            elements.append(f"1 2 2 2 {first} {first + step}")
    for first in (1 + i + 6 * j for j in range(5) for i in range(5)):
        corners = np.roll([first, first + 1, first + 7, first + 6], chance.randrange(4))
        elements.append("3 2 3 1 " + " ".join(map(str, corners)))

    def numbered(lines):
        return [len(lines), *(f"{number} {line}" for number, line in enumerate(lines, 1))]

    sections = {
        "MeshFormat": ["2.2 0 8"],
        "PhysicalNames": [2, '1 1 "floor"', '1 2 "rim"'],
        "Nodes": numbered(nodes),
        "Elements": numbered(elements),
    }
    lines = [line for name, body in sections.items() for line in [f"${name}", *body, f"$End{name}"]]
    (folder / "square.msh").write_text("".join(f"{line}\n" for line in lines))


@pytest.fixture(
    scope="module",
    params=[
        pytest.param(name, marks=[needs_p4est] if "refinement" in case else [])
        for name, (case, _, _) in CASES.items()
    ],
)
def reference(request, tmp_path_factory):
    """The name of a case, and the folder of its run on one rank."""
    folder = tmp_path_factory.mktemp("meshes")
    write_square(folder)
    run_case(folder / "one", STEPS | CASES[request.param][0])
    return request.param, folder / "one"


def test_totals_hold_and_the_files_agree(reference):
    name, folder = reference
    case, volume, kept = CASES[name]
    elements = history(folder, "elements")
    assert (len(set(elements)) > 1) == ("refinement" in case)
    assert summary(folder)["elements"] == elements[-1]
    assert summary(folder)["element_steps"] == sum(elements[1:])
    assert (summary(folder)["adapt_seconds"] > 0) == ("refinement" in case)

    scale = history(folder, f"total_{kept[0]}")[0]
    with h5py.File(snapshots(folder)[-1]) as file:
        weights = file["weights"][()]
        assert len(weights) == elements[-1]
        assert weights.sum() == pytest.approx(volume, rel=1e-13)
        assert ("shifts" in file["restart"]) == (name in ("water", "atmosphere"))
        for variable in kept:
            first, *later = history(folder, f"total_{variable}")
            later.append((weights * file["conserved"][variable]).sum())
            np.testing.assert_allclose(later, first, rtol=0, atol=1e-12 * scale, err_msg=variable)


def test_ranks_and_restarts_change_no_bit(reference, tmp_path):
    """The mesh is due to adapt at the first restart, and not at the second."""
    _, expected = reference
    case = expected.with_suffix(".toml")
    crkfr(case, tmp_path, settings={"time.max_steps": 21}, ranks=MANY)
    crkfr(case, tmp_path, "--restart", "latest", settings={"time.max_steps": 40}, ranks=SOME)
    crkfr(case, tmp_path, "--restart", "latest", ranks=MANY)
    assert [attribute(path, "step") for path in snapshots(tmp_path)] == [0, 21, 40, 60]
    assert (tmp_path / "history.csv").read_text() == (expected / "history.csv").read_text()
    for index in (0, -1):
        assert_same_bits(snapshots(tmp_path)[index], snapshots(expected)[index])


@needs_p4est
def test_a_mesh_at_its_limit_warns_once_and_goes_on(tmp_path):
    case = STEPS | CASES["blast"][0]
    case["refinement"] = case["refinement"] | {"max_elements": 100}
    for name, ranks in [("one", 1), ("many", MANY)]:
        result = run_case(tmp_path / name, case, ranks=ranks)
        assert result.stderr.count("warning") == result.stderr.count("limit of 100 elements") == 1
    assert_same_run(tmp_path / "many", tmp_path / "one")
    assert 90 < max(history(tmp_path / "one", "elements")) <= 100
    assert summary(tmp_path / "one")["steps"] == 60


@needs_p4est
@pytest.mark.parametrize("name", ["blast", "water"])
@pytest.mark.parametrize("way", ["restart", "initial data"])
def test_an_unrefined_snapshot_can_be_refined(tmp_path, name, way):
    case, _, (mass, *_) = CASES[name]
    plain = {key: section for key, section in case.items() if key != "refinement"}
    run_case(tmp_path / "plain", plain | {"time": {"end": 100, "max_steps": 10}})
    source = snapshots(tmp_path / "plain")[-1]
    if way == "restart":
        run_case(tmp_path / "out", STEPS | case, "--restart", source, ranks=MANY)
    else:
        run_case(tmp_path / "out", STEPS | case | {"initial": {"file": str(source)}}, ranks=MANY)
    with h5py.File(snapshots(tmp_path / "out")[-1]) as file:
        assert max(file["level"]) == 2
    expected = history(tmp_path / "plain", f"total_{mass}")[-1]
    np.testing.assert_allclose(history(tmp_path / "out", f"total_{mass}"), expected, rtol=1e-12)


def test_a_restart_needs_no_mesh_file_but_refuses_another(tmp_path):
    case, out = STEPS | CASES["gmsh"][0], tmp_path / "out"
    write_square(tmp_path)
    run_case(tmp_path / "whole", case)
    run_case(out, case, settings={"time.max_steps": 30})

    write_square(tmp_path, seed=2)
    assert "is for another mesh" in the_error(run_case(out, case, "--restart", "latest", status=2))

    (tmp_path / "square.msh").unlink()
    damaged = shutil.copy(snapshots(out)[-1], tmp_path / "damaged.h5")
    flip_a_bit_of(damaged, "mesh/links")
    assert "corrupted" in the_error(run_case(tmp_path / "no", case, "--restart", damaged, status=3))
    run_case(out, case, "--restart", "latest", ranks=MANY)
    assert_same_bits(snapshots(out)[-1], snapshots(tmp_path / "whole")[-1])


def test_the_history_has_the_force_on_each_wall(tmp_path):
    write_square(tmp_path)
    run_case(tmp_path / "out", STEPS | BLAST | SQUARE | {"initial": {"rho": 1, "p": 3}})
    forces = {"floor_x": 0, "floor_y": -6, "rim_x": 0, "rim_y": 6}
    for name, force in forces.items():
        np.testing.assert_allclose(history(tmp_path / "out", f"force_{name}"), force, atol=1e-12)


@needs_p4est
def test_a_file_of_format_version_2_stays_usable(tmp_path):
    """Never regenerate this file: it stands for the snapshots that users keep."""
    fixture = Snapshot(Path(__file__).parent / "data/version_2.h5")
    case = tmp_path / "case.toml"
    case.write_text(fixture.case)
    skip_unless_built("euler", 2)
    crkfr(case, tmp_path / "out", "--restart", fixture.path, settings={"time.max_steps": 10})

    with h5py.File(fixture.path) as old, h5py.File(tmp_path / "out/snapshot_0000.h5") as new:
        assert old.attrs["format_version"] == 2
        for name in ["level", "leaves/root", "mesh/links", "conserved/rho", "conserved/E"]:
            np.testing.assert_array_equal(new[name], old[name])
        np.testing.assert_allclose(new["points/x"], old["points/x"], rtol=0, atol=1e-14)
    assert history(tmp_path / "out", "step") == [5, 10]
    # The case began with density 2 on a refined Gmsh mesh of area 4, between walls.
    assert history(tmp_path / "out", "total_rho") == pytest.approx([8, 8], rel=1e-13)

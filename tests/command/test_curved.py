"""Curved meshes as a user of the command meets them."""

import os
import re
import shutil
from pathlib import Path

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

SPINNING = Path(__file__).parent / "data/spinning.toml"
CYLINDER = Path(__file__).parents[1] / "validation/meshes/cylinder.geo"


def command(action, case, *assignments, status=0):
    options = [f"--set={text}" for text in assignments]
    return launch([os.environ["CRKFR"], action, case, *options], status=status)


@pytest.fixture(params=["mapped", "gmsh"])
def bow_shock(request, tmp_path):
    """Settings for a few limited steps."""
    if request.param == "mapped":
        return {"mesh.elements": [5, 7], "time.max_steps": 20}
    if not shutil.which("gmsh"):
        pytest.skip("gmsh is not installed")
    launch(["gmsh", "-2", CYLINDER, "-setnumber", "h", "0.5", "-o", tmp_path / "body.msh"])
    return {"mesh.file": tmp_path / "body.msh", "time.max_steps": 20}


def test_check_foretells_the_first_step(tmp_path, bow_shock):
    report = command("check", "euler_cylinder", *(f"{k}={v}" for k, v in bow_shock.items())).stdout
    assert re.search(r"# groups .*x_lower \(\d+ faces\)", report)
    crkfr("euler_cylinder", tmp_path / "run", settings=bow_shock | {"time.max_steps": 1})
    step = float(re.search(r"# step +(\S+)", report)[1])
    assert history(tmp_path / "run", "time")[-1] == pytest.approx(step, rel=0.01)
    assert f"# points    {summary(tmp_path / 'run')['points']}\n" in report


def test_a_restart_gives_the_same_bits_without_the_mesh_file(tmp_path, bow_shock):
    whole, halves = tmp_path / "whole", tmp_path / "halves"
    crkfr("euler_cylinder", whole, settings=bow_shock)
    crkfr("euler_cylinder", halves, settings=bow_shock | {"time.max_steps": 10})
    (tmp_path / "body.msh").unlink(missing_ok=True)
    crkfr("euler_cylinder", halves, "--restart=latest", settings=bow_shock)
    assert_same_bits(snapshots(halves)[-1], snapshots(whole)[-1])


@needs_mpi
def test_three_ranks_give_the_same_bits(tmp_path, bow_shock):
    crkfr("euler_cylinder", tmp_path / "one", settings=bow_shock)
    crkfr("euler_cylinder", tmp_path / "three", settings=bow_shock, ranks=3)
    assert max(history(tmp_path / "one", "blended_fraction")) > 0
    assert_same_run(tmp_path / "three", tmp_path / "one")


def test_a_convergence_study_refines_the_box_under_a_mapping():
    table = command("convergence", "euler_supersonic_vortex", "mesh.elements=[1,4]", "time.end=0.5")
    finest = [line.split() for line in table.stdout.splitlines() if line.startswith("rho")][-1]
    assert finest[1] == "4x16"
    assert float(finest[5]) > 3.5


def test_a_folded_mapping_is_refused_by_check():
    folded = command("check", "euler_warped_vortex", "define.warp=0.3", status=2)
    assert "mesh.mapping" in the_error(folded)


def test_a_typed_equation_with_a_stiff_source_a_wall_and_a_moving_boundary(tmp_path):
    errors = []
    for n in (2, 4):
        crkfr(SPINNING, tmp_path / str(n), settings={"mesh.elements": [n, 4 * n]})
        errors.append(summary(tmp_path / str(n))["errors"]["rho"]["l2"])
    assert errors[1] < min(1e-4, errors[0] / 6)
    # The waves set the step, and not the friction.
    assert summary(tmp_path / "2")["steps"] < 100


def test_walls_that_list_no_vectors_get_a_warning():
    assert command("check", SPINNING).stderr == ""
    swapped = command("check", SPINNING, "equation.walls=[['m2'], ['m1']]")
    assert "walls must lie across an axis" in swapped.stderr
    # A product counts as the flux does, and this one favours x.
    drifting = "equation.nonconservative=[['d(rho)/1000', 0, 0], [0, 0, 0]]"
    assert "walls must lie across an axis" in command("check", SPINNING, drifting).stderr

"""What a run writes, with the toy solver: a = 1 + x + 10 y^2 + 100 z, and steps of 1/64."""

import os
import pty
import re
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest

from run_support import (
    assert_same_bits,
    assert_same_run,
    attribute,
    history,
    launch,
    needs_mpi,
    on_ranks,
    snapshots,
    summary,
    the_error,
    toy,
    toy_command,
    xdmf_times,
)

# Each takes several chunks, of which the last are not full.
MESHES = {
    "1d": {"nx": 11003},
    "2d": {"nx": 91, "ny": 67, "stretching": 3},
    "3d": {"nx": 17, "ny": 13, "nz": 11, "lobatto": 1},
}


def toy_a(file):
    axes = [axis for axis in "zyx" if axis in file["points"]]
    grid = np.meshgrid(*(file["points"][axis][()] for axis in axes), indexing="ij")
    at = {"y": 0, "z": 0} | dict(zip(axes, grid, strict=True))
    return 1 + at["x"] + 10 * at["y"] ** 2 + 100 * at["z"]


@pytest.mark.parametrize("mesh", MESHES)
def test_fields_lie_at_their_points_and_solids_hold_nan(tmp_path, mesh):
    toy(tmp_path, **MESHES[mesh], solid=0.3, max_steps=3)
    with h5py.File(tmp_path / "snapshot_0001.h5") as file:
        a = toy_a(file)
        centres = [file["edges"][axis][::3] for axis in list(file["edges"])[::-1]]
        centres = np.meshgrid(*((c[1:] + c[:-1]) / 2 for c in centres), indexing="ij")
        solid = np.all([centre < 0.3 for centre in centres], axis=0)
        a[np.kron(solid, np.ones([3] * a.ndim)) > 0] = np.nan

        expected = {
            "conserved/a": a,
            "conserved/b": 3 + 3 * a,
            "primitive/c": 1.5 + 1.5 * a,
            "auxiliary/memory": 1 + 3 * a,
            "alpha": np.where(solid, np.nan, np.arange(solid.size).reshape(solid.shape)),
        }
        for name, values in expected.items():
            np.testing.assert_allclose(file[name], values, rtol=1e-14, err_msg=name)
            assert file[name].fletcher32
        assert file["conserved/a"].id.get_num_chunks() > 1


@needs_mpi
@pytest.mark.parametrize(("mesh", "ranks"), [("1d", 4), ("2d", 3), ("3d", 2)])
def test_files_do_not_depend_on_the_rank_count(tmp_path, mesh, ranks):
    toy(tmp_path / "one", **MESHES[mesh], solid=0.6, max_steps=2)
    toy(tmp_path / "many", **MESHES[mesh], solid=0.6, max_steps=2, ranks=ranks)
    assert_same_run(tmp_path / "many", tmp_path / "one")


@pytest.mark.parametrize("ranks", on_ranks(1, 2))
@pytest.mark.parametrize("mesh", MESHES)
def test_a_snapshot_is_written_once_and_with_checksums(tmp_path, mesh, ranks):
    if not Path("/proc/self/io").exists():
        pytest.skip("this kernel does not count a process's writes")
    # A shell's counts include those of the children that it has waited for.
    counted = ["sh", "-c", '"$@" && grep wchar /proc/$$/io', "sh"]
    result = launch([*counted, *toy_command(tmp_path, **MESHES[mesh], max_steps=1)], ranks=ranks)
    written = [int(count) for count in re.findall(r"wchar: (\d+)", result.stdout)]
    assert len(written) == ranks
    assert 0.9 < sum(written) / sum(path.stat().st_size for path in snapshots(tmp_path)) < 1.1

    path = snapshots(tmp_path)[-1]
    with h5py.File(path) as file:
        offset = file["conserved/a"].id.get_chunk_info(1).byte_offset
    damaged = bytearray(path.read_bytes())
    damaged[offset] ^= 1
    path.write_bytes(damaged)
    with h5py.File(path) as file, pytest.raises(OSError, match="read"):
        file["conserved/a"][()]


def test_attributes_coordinates_and_exact_solution(tmp_path):
    toy(tmp_path, nx=2, upper=4, degree=2)
    with h5py.File(tmp_path / "snapshot_0001.h5") as file:
        assert dict(file.attrs) == {
            "format_version": 1,
            "time": 0.25,
            "step": 16,
            "degree": 2,
            "equation": "toy",
            "case": 'name = "Größe"\n',
        }
        x = np.add.outer([1, 3], np.sqrt(0.6) * np.array([-1, 0, 1])).ravel()
        np.testing.assert_allclose(file["points/x"], x, rtol=1e-15)
        np.testing.assert_allclose(file["edges/x"], np.array([0, 5, 13, 18, 23, 31, 36]) / 9)
        np.testing.assert_allclose(file["exact/a"], 1 + 2 * x)


def test_output_times_are_hit_and_all_files_agree(tmp_path):
    folder = tmp_path / "résultats & <données>" / "new"
    toy(folder, end=0.4, interval=0.1)
    times = [0, 0.1, 0.2, 0.3, 0.4]
    assert [attribute(path, "time") for path in snapshots(folder)] == times
    assert xdmf_times(folder) == times
    assert history(folder, "step") == [0, 7, 10, 14, 20, 21, 28]
    assert not list(folder.glob("*.partial"))


def test_totals_and_error_norms_are_integrals_over_the_fluid(tmp_path):
    toy(tmp_path, nx=4, ny=6, solid=0.5)
    # The square without its lower left quarter; the toy's error in a is x.
    area, of_x, of_square = 3 / 4, 1 / 2 - 1 / 16, 1 / 3 - 1 / 48
    assert history(tmp_path, "total_a") == pytest.approx([area + of_x + 10 * of_square] * 3, 1e-14)
    result = summary(tmp_path)
    last_gauss_point = 1 - (1 - np.polynomial.legendre.leggauss(5)[0][-1]) / 8
    assert result["errors"]["a"] == pytest.approx(
        {"l1": of_x / area, "l2": np.sqrt(of_square / area), "linf": last_gauss_point}, rel=1e-13
    )
    expected = {"status": "done", "steps": 16, "rejected_steps": 32, "points": 18 * 9}
    assert {key: result[key] for key in expected} == expected
    assert result["ns_per_point_step"] == pytest.approx(1e9 * result["step_seconds"] / 162 / 16)


def test_a_run_of_no_steps_writes_one_snapshot(tmp_path):
    toy(tmp_path, end=0)
    assert xdmf_times(tmp_path) == [0]
    assert summary(tmp_path)["status"] == "done"


def test_only_a_terminal_gets_a_line_that_updates_itself(tmp_path):
    options = {"nx": 500, "end": 1e6, "wall_time": 0.5}
    assert "\033" not in toy(tmp_path / "log", **options, status=4).stdout

    reader, terminal = pty.openpty()
    command = toy_command(tmp_path / "terminal", **options)
    subprocess.run(command, stdout=terminal, env=os.environ | {"TERM": "xterm"})
    assert " left\033[K\r" in os.read(reader, 4096).decode()


def write_initial_data(path, datasets):
    with h5py.File(path, "w") as file:
        file.update(datasets)
    return path


@pytest.mark.parametrize("ranks", on_ranks(1, 3))
def test_initial_data_from_h5py(tmp_path, ranks):
    a = np.random.default_rng(1).uniform(1, 2, (12, 15)).astype(">f4")
    c = np.arange(180).reshape(12, 15)
    primitive = write_initial_data(tmp_path / "p.h5", {"primitive/a": a, "primitive/c": c})
    conserved = write_initial_data(tmp_path / "c.h5", {"conserved/a": a, "conserved/b": 2 * c})
    toy(tmp_path / "p", ny=4, initial=primitive, ranks=ranks)
    toy(tmp_path / "c", ny=4, initial=conserved)
    with h5py.File(tmp_path / "p/snapshot_0000.h5") as file:
        np.testing.assert_array_equal(file["conserved/a"], a)
        np.testing.assert_array_equal(file["conserved/b"], 2 * c)
    assert_same_bits(tmp_path / "c/snapshot_0001.h5", tmp_path / "p/snapshot_0001.h5")


def test_initial_data_may_leave_out_what_defaults_to_zero(tmp_path):
    initial = write_initial_data(tmp_path / "a.h5", {"primitive/a": np.ones(15)})
    toy(tmp_path / "out", initial=initial)
    assert history(tmp_path / "out", "total_b")[0] == 0


@pytest.mark.parametrize(
    ("datasets", "message"),
    [
        ({"primitive/a": np.ones(14)}, "shape (14), but the mesh and degree need (15)"),
        ({"primitive/c": np.ones(15)}, "lacks the dataset /primitive/a"),
        ({"primitive/a": np.ones(15), "primitive/C": np.ones(15)}, "unknown variable /primitive/C"),
        ({"primitive/a": [b"1"] * 15}, "no array of real numbers"),
        ({"primitive": np.ones(15)}, "must have a group"),
        ({"a": np.ones(15)}, "neither"),
        ({"primitive/a": np.ones(15), "points/x": np.linspace(0, 1, 15)}, "another mesh"),
        ({"primitive/a": -np.ones(15)}, "a is not positive"),
    ],
)
def test_bad_initial_data_are_refused_before_anything_is_written(tmp_path, datasets, message):
    initial = write_initial_data(tmp_path / "initial.h5", datasets)
    assert message in the_error(toy(tmp_path / "out", initial=initial, status=2))
    assert not (tmp_path / "out").exists()

"""Restarts, signals and failures, with the toy solver."""

import fcntl
import os
import resource
import shutil
import signal
import subprocess

import h5py
import numpy as np
import pytest

from run_support import (
    assert_same_bits,
    assert_same_run,
    attribute,
    flip_a_bit,
    flip_a_bit_of,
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

# Snapshots at steps 0, 8, 16, 24 and 32.
CASE = {"nx": 5, "ny": 4, "solid": 0.3, "end": 0.5, "interval": 0.125}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    toy(folder, **CASE)
    return folder


@pytest.fixture
def copy(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "copy")


def file_bytes(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("ranks", on_ranks(1, 3))
def test_a_run_can_be_extended(finished, tmp_path, ranks):
    toy(tmp_path, **CASE | {"end": 0.25})
    toy(tmp_path, **CASE, restart="latest", ranks=ranks)
    assert_same_run(tmp_path, finished)


def test_a_restart_into_a_new_folder_begins_a_new_series(finished, tmp_path):
    toy(tmp_path, **CASE, restart=finished / "snapshot_0002.h5")
    assert xdmf_times(tmp_path) == [0.25, 0.375, 0.5]
    assert history(tmp_path, "step") == [16, 20, 24, 30, 32]
    assert_same_bits(tmp_path / "snapshot_0002.h5", finished / "snapshot_0004.h5")


def test_a_restart_from_an_early_snapshot_sets_the_later_ones_aside(finished, copy):
    toy(copy, **CASE | {"end": 0.3}, restart=copy / "snapshot_0001.h5")
    assert xdmf_times(copy) == [0, 0.125, 0.25, 0.3]
    assert history(copy, "step") == [0, 8, 10, 16, 20]
    aside = file_bytes(copy / "superseded_1")
    assert len(aside) == 5
    assert aside.items() <= file_bytes(finished).items()


def test_restarting_a_finished_run_changes_nothing(finished, copy):
    toy(copy, **CASE, restart="latest")
    assert_same_run(copy, finished)


def set_version(path, version):
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = version


def flip_the_time(path):
    flip_a_bit(path, path.read_bytes().index(np.float64(attribute(path, "time")).tobytes()))


DAMAGE = {
    "missing": (lambda path: path.unlink(), 2, "does not exist"),
    "text": (lambda path: path.write_text("not a snapshot"), 2, "is not an HDF5 file"),
    "empty": (lambda path: os.truncate(path, 0), 3, "is truncated"),
    "stub": (lambda path: os.truncate(path, 20), 3, "is truncated"),
    "short": (lambda path: os.truncate(path, path.stat().st_size - 1), 3, "is truncated"),
    "conserved": (lambda path: flip_a_bit_of(path, "conserved/b"), 3, "is corrupted"),
    "primitive": (lambda path: flip_a_bit_of(path, "primitive/c"), 3, "is corrupted"),
    "points": (lambda path: flip_a_bit_of(path, "points/y"), 3, "is corrupted"),
    "metadata": (flip_the_time, 3, "is corrupted"),
    "newer": (lambda path: set_version(path, 3), 2, "format version 3, newer"),
    "foreign": (lambda path: h5py.File(path, "w").close(), 2, "was not written by crkfr"),
}


@pytest.mark.parametrize("kind", DAMAGE)
def test_each_kind_of_bad_snapshot_gets_its_own_message(copy, kind):
    damage, status, message = DAMAGE[kind]
    path = copy / "snapshot_0002.h5"
    damage(path)
    before = file_bytes(copy)
    error = the_error(toy(copy, **CASE, restart=path, status=status))
    assert message in error
    assert str(path) in error
    assert file_bytes(copy) == before


@pytest.mark.parametrize("ranks", on_ranks(1, 2))
def test_latest_passes_over_what_is_not_whole(finished, copy, ranks):
    DAMAGE["text"][0](copy / "snapshot_0004.h5")
    DAMAGE["conserved"][0](copy / "snapshot_0003.h5")
    (copy / "snapshot_0005.h5.partial").write_text("half")
    os.truncate(copy / "history.csv", (copy / "history.csv").stat().st_size - 5)
    result = toy(copy, **CASE, restart="latest", ranks=ranks)
    assert "continuing from " + str(copy / "snapshot_0002.h5") in result.stdout
    assert result.stderr.count("trying the one before") == 2
    assert_same_run(copy, finished)
    assert not list(copy.glob("*.partial"))


def test_latest_needs_a_run_but_not_a_snapshot(finished, tmp_path):
    assert "no snapshot" in the_error(toy(tmp_path, **CASE, restart="latest", status=2))
    (tmp_path / "history.csv.partial").touch()
    toy(tmp_path, **CASE, restart="latest")
    assert_same_run(tmp_path, finished)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"variant": "2"}, "equation.name is toy, the case's is toy2"),
        ({"gamma": 1.5}, "equation.gamma is 1.4, the case's is 1.5"),
        ({"ny": 5}, "mesh.elements is [5, 4], the case's is [5, 5]"),
        ({"nz": 2}, "mesh.elements"),
        ({"degree": 3}, "scheme.degree"),
        ({"lobatto": 1}, "scheme.points"),
        ({"solid": 0.6}, "solid boxes"),
        ({"upper": 1.000001}, "another mesh"),
        ({"stretching": 1.01}, "another mesh"),
        ({"end": 0.1}, "beyond time.end"),
        ({"max_steps": 3}, "beyond time.max_steps"),
    ],
)
def test_another_case_is_refused_by_name(copy, change, message):
    assert message in the_error(toy(copy, **CASE | change, restart="latest", status=2))


def test_earlier_output_is_replaced_only_on_request(finished, copy):
    (copy / "snapshot_notes.h5").write_text("mine")
    before = file_bytes(copy)
    assert "--overwrite" in the_error(toy(copy, status=2))
    toy(copy, **CASE, restart=finished / "snapshot_0001.h5", status=2)
    toy(copy, overwrite=1, offset=-5, status=2)
    assert file_bytes(copy) == before

    toy(copy, overwrite=1)
    assert [path.stem[9:] for path in snapshots(copy)] == ["0000", "0001", "notes"]
    assert history(copy, "step") == [0, 10, 16]


def test_two_runs_cannot_share_a_folder(copy):
    other_run = os.open(copy, os.O_RDONLY)
    fcntl.flock(other_run, fcntl.LOCK_EX)
    assert "another run is writing" in the_error(toy(copy, overwrite=1, status=2))
    os.close(other_run)


@pytest.mark.parametrize(
    ("name", "ranks"),
    [("SIGINT", 1), ("SIGTERM", 1), ("SIGUSR1", 1), pytest.param("SIGTERM", 3, marks=needs_mpi)],
)
def test_a_signal_to_one_rank_stops_all_after_that_step(finished, tmp_path, name, ranks):
    toy(tmp_path, **CASE, signal_at=12, signal=int(signal.Signals[name]), ranks=ranks, status=4)
    result = summary(tmp_path)
    assert (result["status"], result["steps"]) == ("stopped", 13)
    assert name in result["message"]
    assert attribute(snapshots(tmp_path)[-1], "step") == 13

    toy(tmp_path, **CASE, restart="latest")
    assert_same_bits(snapshots(tmp_path)[-1], snapshots(finished)[-1])
    assert history(tmp_path, "step") == [0, 8, 10, 13, 16, 20, 24, 30, 32]


@pytest.mark.parametrize("ranks", on_ranks(1, 2))
def test_every_run_makes_headway_however_short_its_wall_time(tmp_path, ranks):
    toy(tmp_path, wall_time=1e-9, ranks=ranks, status=4)
    assert [attribute(path, "step") for path in snapshots(tmp_path)] == [0, 1]


@pytest.mark.parametrize("ranks", on_ranks(1, 2))
def test_the_last_checkpoints_are_kept_and_serve_after_a_kill(finished, tmp_path, ranks):
    kill = {"signal_at": 21, "signal": int(signal.SIGKILL)}
    status = -signal.SIGKILL if ranks == 1 else 128 + signal.SIGKILL
    toy(tmp_path, **CASE, **kill, checkpoint_interval=1e-9, ranks=ranks, status=status)
    assert not (tmp_path / "summary.json").exists()
    steps = [attribute(path, "step") for path in sorted(tmp_path.glob("checkpoint_*.h5"))]
    assert steps == [20, 21]
    assert "at step 21" in toy(tmp_path, **CASE, restart="latest").stdout
    assert_same_run(tmp_path, finished)


@pytest.mark.parametrize("ranks", on_ranks(1, 2))
def test_a_failed_run_saves_its_last_good_state(tmp_path, ranks):
    message = b'"a" is NaN \\ \x01 \xc3\xa9 \xe9'
    result = toy(tmp_path, diverge_at=5, message=os.fsdecode(message), ranks=ranks, status=1)
    assert "is NaN" in the_error(result)
    assert [attribute(path, "step") for path in snapshots(tmp_path)] == [0, 5]
    assert summary(tmp_path)["status"] == "failed"
    assert summary(tmp_path)["message"] == '"a" is NaN \\ \x01 é é'


@needs_mpi
def test_errors_on_some_ranks_end_all_with_one_message(tmp_path):
    result = toy(tmp_path, odd_ranks_fail_at=3, ranks=4, status=3)
    assert the_error(result) == "error: the toy broke (on rank 1)"


@needs_mpi
def test_more_ranks_than_elements_are_refused(tmp_path):
    assert "only 2 fluid elements" in the_error(toy(tmp_path, nx=2, ranks=3, status=2))


@pytest.mark.parametrize("ranks", on_ranks(1, 2))
def test_a_folder_that_cannot_be_made_is_named(tmp_path, ranks):
    (tmp_path / "file").touch()
    folder = tmp_path / "file" / "out"
    assert str(folder) in the_error(toy(folder, ranks=ranks, status=3))


def test_a_snapshot_that_finds_no_room_leaves_the_rest_whole(finished, tmp_path):
    toy(tmp_path, **CASE | {"end": 0.25})
    result = launch(
        toy_command(tmp_path, **CASE, restart="latest"),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (8000, 8000)),
        status=3,
    )
    assert str(tmp_path / "snapshot_0003.h5") in the_error(result)
    assert summary(tmp_path)["status"] == "failed"
    assert not list(tmp_path.glob("snapshot_0003*"))
    toy(tmp_path, **CASE, restart="latest")
    assert_same_run(tmp_path, finished)


def test_a_closed_pipe_does_not_end_a_run(finished, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    subprocess.run(toy_command(tmp_path, **CASE), stdout=writer, check=True)
    assert_same_run(tmp_path, finished)


def test_a_mesh_beyond_the_memory_is_refused_with_its_size(tmp_path):
    result = toy(tmp_path / "out", nx=10_000, ny=10_000, nz=10_000, status=2)
    assert "needs 1.49 PiB" in the_error(result)
    assert not (tmp_path / "out").exists()

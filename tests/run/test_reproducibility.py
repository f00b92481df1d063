"""The real solver gives the same bits on any rank count, after any restart and after any kill."""

import random
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
import pytest

from crkfr_plot import Snapshot
from run_support import (
    ENVIRONMENT,
    assert_same_bits,
    assert_same_run,
    attribute,
    crkfr,
    crkfr_command,
    history,
    needs_mpi,
    on_ranks,
    skip_unless_built,
    snapshots,
    summary,
)

DATA = Path(__file__).parent / "data"
CASES = {"companion": ("burgers", 1), "obstacle": ("reactive_euler", 2), "blast_3d": ("euler", 3)}


@pytest.fixture(scope="module", params=CASES)
def reference(request, tmp_path_factory):
    """A case of 40 steps, and the folder of its run on one rank."""
    case, folder = DATA / f"{request.param}.toml", tmp_path_factory.mktemp(request.param)
    skip_unless_built(*CASES[request.param])
    crkfr(case, folder)
    assert summary(folder)["steps"] == 40
    assert 0 < max(history(folder, "blended_fraction")) < 1
    return case, folder


@needs_mpi
@pytest.mark.parametrize("ranks", [2, 3, 4])
def test_any_rank_count_gives_the_same_bits(reference, tmp_path, ranks):
    case, expected = reference
    crkfr(case, tmp_path, ranks=ranks)
    assert_same_run(tmp_path, expected)


@pytest.mark.parametrize("ranks", on_ranks(1, 3))
def test_a_restart_halfway_gives_the_same_bits(reference, tmp_path, ranks):
    case, expected = reference
    crkfr(case, tmp_path, settings={"time.max_steps": 20})
    crkfr(case, tmp_path, "--restart", tmp_path / "snapshot_0001.h5", ranks=ranks)
    assert [attribute(path, "step") for path in snapshots(tmp_path)] == [0, 20, 40]
    assert_same_bits(snapshots(tmp_path)[-1], snapshots(expected)[-1])
    assert (tmp_path / "history.csv").read_text() == (expected / "history.csv").read_text()


@pytest.mark.parametrize("ranks", on_ranks(1, 3))
def test_a_failed_step_leaves_no_trace_in_the_last_snapshot(tmp_path, ranks):
    skip_unless_built("euler", 1)
    settings = {"mesh.elements": 31, "forcing.E": "t > 0.02 && x > 0.9 ? -1e30 : 0"}
    settings["scheme.max_rejections"] = 0
    crkfr("euler_sod", tmp_path / "failed", settings=settings, ranks=ranks, status=1)
    settings["time.max_steps"] = summary(tmp_path / "failed")["steps"]
    assert settings["time.max_steps"] > 0
    crkfr("euler_sod", tmp_path / "short", settings=settings)
    failed, short = (Snapshot(snapshots(tmp_path / name)[-1]) for name in ("failed", "short"))
    assert failed.time == short.time
    for name in short.variables:
        np.testing.assert_array_equal(failed.field(name), short.field(name))


def test_twenty_kills_lose_nothing(tmp_path):
    case = "euler_sod"
    skip_unless_built("euler", 1)
    settings = {
        "mesh.elements": 31,
        "time.end": 0.02,
        "output.interval": 0.002,
        "output.history_interval": 1,
        "output.checkpoint_interval": 1e-9,
    }
    crkfr(case, tmp_path / "whole", settings=settings)
    rows = len(history(tmp_path / "whole", "step"))

    chance = random.Random(1)
    interrupted = 0
    for trial in range(20):
        folder = tmp_path / str(trial)
        command = crkfr_command(case, folder, settings=settings)
        with subprocess.Popen(command, env=ENVIRONMENT, stdout=subprocess.PIPE) as run:
            # Each step writes a file and says so. The pause then lands anywhere in the next ones.
            for _ in range(chance.randrange(2, rows - 4)):
                run.stdout.readline()
            time.sleep(chance.uniform(0, 0.01))
            run.kill()
        interrupted += not (folder / "summary.json").exists()
        result = crkfr(case, folder, "--restart", "latest", settings=settings)
        assert "warning" not in result.stderr
        assert_same_run(folder, tmp_path / "whole")
    assert interrupted > 0


def test_a_file_of_format_version_1_stays_usable(tmp_path):
    """Never regenerate this file: it stands for the snapshots that users keep."""
    fixture = Snapshot(DATA / "version_1.h5")
    case = tmp_path / "case.toml"
    case.write_text(fixture.case)
    skip_unless_built("euler", 2)
    crkfr(case, tmp_path / "out", "--restart", fixture.path, settings={"time.max_steps": 10})

    with h5py.File(fixture.path) as old, h5py.File(tmp_path / "out/snapshot_0000.h5") as new:
        assert old.attrs["format_version"] == 1
        for name in old["conserved"]:
            np.testing.assert_array_equal(new["conserved"][name], old["conserved"][name])
    assert history(tmp_path / "out", "step") == [5, 10]
    # The case began with density 2 on five sixths of the unit square, between walls.
    assert history(tmp_path / "out", "total_rho") == pytest.approx([5 / 3] * 2, rel=1e-13)

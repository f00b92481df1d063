"""Limited runs give the same bits on more threads, on more ranks and after a restart."""

import pytest

from run_support import (
    ENVIRONMENT,
    assert_same_bits,
    assert_same_run,
    crkfr,
    history,
    needs_mpi,
    snapshots,
    summary,
)

# No count divides evenly among ranks or SIMD lanes.
SETTINGS = {
    "mhd_blast_low_beta": {"mesh.elements": [13, 11]},
    "multi_ion_shock_tube": {"mesh.elements": 37},
    "ten_moment_stiff_2d": {
        "mesh.elements": [13, 11],
        "equation.W": "25000 * exp(-20*((x - 50*t)^2 + y^2))",
    },
    "euler_double_mach": {"mesh.elements": [29, 7], "limiter.reconstruction": "muscl_hancock"},
    "water_bowl": {"mesh.elements": [13, 11], "equation.manning": 0.03},
    "two_phase_bubble_collapse": {"mesh.elements": [13, 7]},
    # A pulse shapes these steps.
    "ssw_roll_wave_1": {
        "mesh.elements": 7,
        "limiter": "default",
        "forcing.h": "0.02 < t && t < 0.04 && x < 0.5 ? 0.3 : 0",
    },
}


def run(case, folder, *arguments, steps=20, ranks=1):
    settings = SETTINGS[case] | {"time.max_steps": steps, "time.end": 1, "output.times": []}
    crkfr(case, folder, *arguments, settings=settings, ranks=ranks)
    assert summary(folder)["steps"] == steps


@pytest.fixture(scope="module", params=SETTINGS)
def plain(request, tmp_path_factory):
    """A case, and the folder of its run on one thread of one rank."""
    folder = tmp_path_factory.mktemp(request.param)
    run(request.param, folder)
    assert max(history(folder, "blended_fraction")) > 0
    return request.param, folder


def test_two_threads(plain, tmp_path, monkeypatch):
    case, expected = plain
    monkeypatch.setitem(ENVIRONMENT, "OMP_NUM_THREADS", "2")
    run(case, tmp_path)
    assert_same_run(tmp_path, expected)


@needs_mpi
def test_three_ranks(plain, tmp_path):
    case, expected = plain
    run(case, tmp_path, ranks=3)
    assert_same_run(tmp_path, expected)


def test_a_restart_halfway(plain, tmp_path):
    case, expected = plain
    run(case, tmp_path, steps=10)
    run(case, tmp_path, "--restart", "latest")
    assert_same_bits(snapshots(tmp_path)[-1], snapshots(expected)[-1])
    assert (tmp_path / "history.csv").read_text() == (expected / "history.csv").read_text()

"""The suite's counts and its comparison. Nothing here depends on how long anything takes."""

import json
import os
import sys
from pathlib import Path

import pytest

from run_support import launch, needs_mpi

COMPARE = Path(__file__).resolve().parents[2] / "perf/compare.py"
REFERENCE = "glm_mhd/2d/elements:16/degree:3/"


def suite(path, ranks=1):
    options = ["--scale=0.125", "--benchmark_repetitions=1", f"--benchmark_out={path}"]
    launch(
        [os.environ["CRKFR_PERF"], *options, f"--benchmark_filter={REFERENCE}.*smooth"], ranks=ranks
    )
    return path


def line(path, name):
    (found,) = (x for x in json.loads(path.read_text())["benchmarks"] if name in x["name"])
    return found


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    return suite(tmp_path_factory.mktemp("perf") / "alone.json")


def test_flops_and_bytes_are_those_of_the_kernels(alone):
    counters = line(alone, "double/none")
    # Four stages differentiate 11 values along 2 axes, at 7 flops each; the rest is of that order.
    derivatives = 4 * 11 * 2 * 7
    assert 2 * derivatives < counters["stages.flops"] < 5 * derivatives
    # Two states of 9 doubles, and one face point of 19 for each node.
    assert counters["stages.bytes"] == pytest.approx(8 * (2 * 9 + 19))
    assert counters["solution_copies"] < 8


def test_a_wrong_solution_fails_the_comparison(alone, tmp_path):
    launch([sys.executable, COMPARE, alone, "--plot", tmp_path / "plot.png"])
    assert (tmp_path / "plot.png").stat().st_size > 10_000
    document = json.loads(alone.read_text())
    for run in document["benchmarks"]:
        run["checksum"] *= 1 + 1e-8
    (tmp_path / "wrong.json").write_text(json.dumps(document))
    result = launch([sys.executable, COMPARE, alone, tmp_path / "wrong.json"], status=1)
    assert "DISAGREE" in result.stdout


@pytest.mark.parametrize(("options", "expected"), [([], "200"), (["--mean"], "400")])
def test_repetitions_give_their_median_or_mean(alone, tmp_path, options, expected):
    document = json.loads(alone.read_text())
    run = line(alone, "double/none")
    document["benchmarks"] = [run | {"ns_per_point_step": time} for time in (100.0, 200.0, 900.0)]
    (tmp_path / "three.json").write_text(json.dumps(document))
    result = launch([sys.executable, COMPARE, tmp_path / "three.json", *options])
    assert f"none/smooth | {expected} " in result.stdout


@needs_mpi
def test_a_step_takes_one_exchange_or_two_and_one_all_reduce(alone, tmp_path):
    shared = suite(tmp_path / "shared.json", ranks=2)
    launch([sys.executable, COMPARE, alone, shared])
    for name, exchanges in [("double/none", 1), ("double/blend", 2)]:
        counters = line(shared, name)
        assert counters["exchanges_per_step"] == counters["messages_per_step"] == exchanges
        assert counters["all_reduces_per_step"] == 1
    # Two rows of 16 faces, each with 4 points of 19 doubles.
    assert line(shared, "double/none")["message_bytes_per_step"] == 2 * 16 * 4 * 19 * 8

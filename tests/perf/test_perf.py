"""The suite's counts and its comparison. Nothing here depends on how long anything takes."""

import json
import math
import os
import re
import sys
from pathlib import Path

import pytest

from run_support import launch, needs_mpi

COMPARE = Path(__file__).resolve().parents[2] / "perf/compare.py"


def suite(path, ranks=1, elements=16):
    options = [f"--scale={elements / 128}", "--benchmark_repetitions=1", f"--benchmark_out={path}"]
    options.append(f"--benchmark_filter=glm_mhd/2d/elements:{elements}/degree:3/.*smooth")
    launch([os.environ["CRKFR_PERF"], *options], ranks=ranks)
    return path


def compare(*arguments, status=0):
    return launch([sys.executable, COMPARE, *arguments], status=status).stdout


def edited(path, target, edit):
    document = json.loads(path.read_text())
    document["benchmarks"] = [edit(run) for run in document["benchmarks"]]
    target.write_text(json.dumps(document))
    return target


def as_released(run):
    return {key: value for key, value in run.items() if not key.startswith("small_")}


def compared(output, label, against):
    (count,) = re.findall(rf"\| {label} +\| {against} +\| (\d+) ", output)
    return int(count)


def workloads(path):
    return len(json.loads(path.read_text())["benchmarks"])


def line(path, name):
    (found,) = (x for x in json.loads(path.read_text())["benchmarks"] if name in x["name"])
    return found


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    return suite(tmp_path_factory.mktemp("perf") / "alone.json")


@pytest.fixture(scope="module")
def smaller(tmp_path_factory):
    return suite(tmp_path_factory.mktemp("perf") / "smaller.json", elements=6)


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


def test_solutions_are_compared_across_scales(alone, smaller, tmp_path):
    output = compare(alone, smaller)
    assert compared(output, "smaller", "alone") == workloads(smaller)
    assert "The solutions agree." in output
    wrong = edited(
        smaller,
        tmp_path / "wrong.json",
        lambda run: run | {"small_checksum": run["small_checksum"] * (1 + 1e-8)},
    )
    assert "DISAGREE" in compare(alone, wrong, status=1)


def test_times_are_compared_with_the_nearest_size(alone, tmp_path):
    def timed(label, times):
        run = line(alone, "double/none")
        runs = [
            run | {"name": run["name"].replace(":16/", f":{size}/"), "ns_per_point_step": time}
            for size, time in times.items()
        ]
        path = tmp_path / f"{label}.json"
        path.write_text(json.dumps(json.loads(alone.read_text()) | {"benchmarks": runs}))
        return path

    cpu = timed("cpu", {128: 100.0, 512: 120.0})
    output = compare(cpu, timed("gpu", {128: 4.0, 256: 2.0, 1024: 1.0}))
    assert "4 (25.00 times as fast)" in output
    assert "2 (50.00 times as fast as elements:128)" in output
    assert "1 (120.00 times as fast as elements:512)" in output


def test_files_without_small_runs_need_a_common_size(alone, smaller, tmp_path):
    old = edited(alone, tmp_path / "old.json", as_released)
    assert compared(compare(old, alone), "alone", "old") == workloads(alone)
    # Through a file that has work in common with both.
    assert "The solutions agree." in compare(old, smaller, alone)
    for files in [(old, smaller), (old, old, smaller, smaller)]:
        output = compare(*files, status=1)
        assert "NOT COMPARED" in output
        assert "agree" not in output


def test_a_solution_that_is_not_finite_fails(alone, tmp_path):
    broken = edited(alone, tmp_path / "nan.json", lambda run: run | {"checksum": math.nan})
    assert "has checksum nan" in compare(broken, status=1)


@pytest.mark.parametrize(("options", "expected"), [([], "200"), (["--mean"], "400")])
def test_repetitions_give_their_median_or_mean(alone, tmp_path, options, expected):
    document = json.loads(alone.read_text())
    run = line(alone, "double/none")
    document["benchmarks"] = [run | {"ns_per_point_step": time} for time in (100.0, 200.0, 900.0)]
    (tmp_path / "three.json").write_text(json.dumps(document))
    result = launch([sys.executable, COMPARE, tmp_path / "three.json", *options])
    assert f"none/smooth | {expected} " in result.stdout
    assert "No checksums were compared" in result.stdout


@needs_mpi
def test_a_step_takes_one_exchange_or_two_and_one_all_reduce(alone, tmp_path):
    shared = suite(tmp_path / "shared.json", ranks=2)
    assert compared(compare(alone, shared), "shared", "alone") == 2 * workloads(shared)
    for name, exchanges in [("double/none", 1), ("double/blend", 2)]:
        counters = line(shared, name)
        assert counters["exchanges_per_step"] == counters["messages_per_step"] == exchanges
        assert counters["all_reduces_per_step"] == 1
    # Two rows of 16 faces, each with 4 points of 19 doubles.
    assert line(shared, "double/none")["message_bytes_per_step"] == 2 * 16 * 4 * 19 * 8

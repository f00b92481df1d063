"""The script that reruns the paper."""

import subprocess
import sys
from pathlib import Path

import pytest

from crkfr_paper.experiments import EXPERIMENTS
from crkfr_paper.runs import RunError
from crkfr_paper.sizes import REDUCED
from run_support import ENVIRONMENT

ROOT = Path(__file__).parents[2]
SHIPPED = {path.stem for path in (ROOT / "apps/cases").glob("*.toml")}


def reproduce(output, *arguments, status=0):
    command = [sys.executable, ROOT / "apps/paper/reproduce.py", "--output", output, *arguments]
    result = subprocess.run(command, env=ENVIRONMENT, capture_output=True, text=True)
    assert result.returncode == status, result.stdout + result.stderr
    return result


def test_every_experiment_is_shipped_and_every_case_is_checked_and_shown():
    assert len(EXPERIMENTS) == 17
    assert set(EXPERIMENTS) | set(REDUCED) <= SHIPPED
    tests = "".join(path.read_text() for path in Path(__file__).parent.glob("test_*.py"))
    page = (ROOT / "docs/validation.md").read_text()
    for case in SHIPPED:
        assert f'"{case}"' in tests
        assert f"images/{case}.png" in page
        assert (ROOT / f"docs/images/{case}.png").is_file()


def test_finished_runs_are_reused_and_killed_ones_redone(tmp_path):
    reproduce(tmp_path, "quartic_stiff_shock")
    assert (tmp_path / "figures/quartic_stiff_shock.png").read_bytes().startswith(b"\x89PNG")
    kept, killed = tmp_path.glob("runs/*/summary.json")
    written = kept.stat().st_mtime_ns
    killed.unlink()
    reproduce(tmp_path, "quartic_stiff_shock")
    assert kept.stat().st_mtime_ns == written
    assert killed.exists()


def test_a_failure_does_not_hide_the_later_cases(tmp_path):
    cases = ("euler_sod", "euler_leblanc")
    errors = reproduce(tmp_path, "--gallery", "--command=./missing", *cases, status=1).stderr
    for case in cases:
        assert f"{case}: cannot start ./missing" in errors


def test_an_unknown_case_is_refused(tmp_path):
    assert "mhd_rotor" in reproduce(tmp_path, "mhd_rotr", status=2).stderr


def test_a_failed_run_is_not_taken_for_a_result(solve):
    for _ in range(2):
        with pytest.raises(RunError, match="status 1"):
            solve("euler_sod", {"forcing.E": -1e30, "scheme.max_rejections": 0})

"""The programs written against release 0.1.0, checked by values that any right scheme gives."""

import json
import os
import re
from pathlib import Path

import pytest
import tomllib

from run_support import launch

PROGRAMS = Path(os.environ["CRKFR_PROGRAMS"])
LAKE = Path(__file__).parent / "examples/lake.toml"


def output_of(program, *arguments):
    return launch([PROGRAMS / program, *arguments]).stdout


def test_every_public_name_does_what_it_did():
    assert re.search(r"\b0 of \d{3} checks failed", output_of("names"))


def test_a_new_equation_converges_at_its_order():
    orders = dict(re.findall(r"degree (\d): order (\S+)", output_of("new_equation")))
    assert float(orders["1"]) > 1.7
    assert float(orders["2"]) > 2.7


def test_a_host_code_gets_the_exact_pressure_behind_sods_shock():
    assert float(output_of("own_time_loop").split()[-1]) == pytest.approx(0.30313, rel=0.01)


def test_the_implicit_solve_finds_the_exact_root():
    printed = output_of("implicit_solve")
    failures, root = re.search(r"(\d+) failures, m = (\S+)", printed).groups()
    assert (int(failures), float(root)) == (0, pytest.approx(0.1, abs=1e-9))


def test_an_own_command_keeps_the_lake_at_rest(tmp_path):
    output_of("own_command", "run", LAKE, "--output", tmp_path / "lake")
    summary = json.loads((tmp_path / "lake/summary.json").read_text())
    assert (summary["status"], summary["time"]) == ("done", 0.5)
    assert summary["errors"]["m"]["linf"] < 1e-11


def test_stiff_components_alone_ask_for_an_implicit_tableau():
    scheme = tomllib.loads(output_of("own_command", "check", LAKE))["scheme"]
    assert not scheme["tableau"].startswith("rk")

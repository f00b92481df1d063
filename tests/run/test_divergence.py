"""The column div_B of history.csv."""

import math

import pytest

from run_support import history, on_ranks, snapshots
from small_cases import PLASMAS, SIDES, box, fluid, gas, run_case


def plasma(equation="glm_mhd", mesh=None, p=1, **field):
    return {
        "equation": gas(equation),
        "mesh": mesh or box(4, 8),
        "time": {"end": 1e-3},
        "initial": fluid(equation, rho=1, p=p, **field),
        "boundary": dict.fromkeys(SIDES, "outflow"),
    }


@pytest.mark.parametrize("equation", PLASMAS)
@pytest.mark.parametrize(
    ("field", "expected"),
    [
        ({}, 0),
        ({"B1": "x*y^2", "B2": "-y^3/3", "B3": "x"}, 0),
        # Nodes are 1/16 apart along y, and the integrals are over an area of 4.
        ({"B2": "3 + y"}, (4 / 16) / 12),
        ({"B1": "x < 0 ? 1 : 2"}, (2 / 16) / 6),
        ({"B2": "x < 0 ? 1 : 2"}, 0),
    ],
)
def test_it_measures_slopes_and_jumps_of_the_normal_field(tmp_path, equation, field, expected):
    run_case(tmp_path / "out", plasma(equation, **field) | {"limiter": {"kind": "none"}})
    assert history(tmp_path / "out", "div_B")[0] == pytest.approx(expected, abs=1e-14)


def test_it_counts_every_axis_in_three_dimensions(tmp_path):
    case = plasma(mesh=box(2, 2, 4), B3="z < 0 ? 1 : 2")
    run_case(tmp_path / "out", case)
    assert history(tmp_path / "out", "div_B")[0] == pytest.approx((2 * 4 / 8) / 12)


def test_it_does_not_depend_on_units(tmp_path):
    run_case(tmp_path / "out", plasma(mesh=box(4, 8, half=1e9), p=1e-12, B2="1e-6*(3 + y/1e9)"))
    assert history(tmp_path / "out", "div_B")[0] == pytest.approx(1 / 48)


@pytest.mark.parametrize("ranks", on_ranks(3))
def test_it_does_not_depend_on_ranks(tmp_path, ranks):
    case = plasma(mesh=box(5, 7), B1="sin(7*x*y)", B2="cos(5*y)") | {"time": {"end": 0.05}}
    run_case(tmp_path / "one", case)
    run_case(tmp_path / "many", case, ranks=ranks)
    assert history(tmp_path / "many", "div_B") == history(tmp_path / "one", "div_B")


def test_a_restart_keeps_the_rows_of_a_history_without_it(tmp_path):
    out = tmp_path / "out"
    case = plasma(B2="3 + y") | {"time": {"end": 0.05}, "output": {"history_interval": 1}}
    run_case(out, case)
    path = out / "history.csv"
    header, *rows = path.read_text().splitlines()
    assert header.endswith(",rejected_steps,div_B,elements")
    path.write_text("".join(line.rsplit(",", 2)[0] + "\n" for line in [header, *rows]))

    run_case(out, case | {"time": {"end": 0.1}}, "--restart", snapshots(out)[-1])
    kept = [row.rsplit(",", 2)[0] + ",nan,nan" for row in rows]
    assert path.read_text().splitlines()[: len(rows) + 1] == [header, *kept]
    assert math.isfinite(history(out, "div_B")[-1])

"""Walls and open sides of a plasma, outlets, and the warning about `extrapolate`."""

import numpy as np
import pytest

from crkfr_plot import Snapshot
from run_support import assert_same_bits, history, on_ranks, snapshots, the_error
from small_cases import (
    PLASMAS,
    SIDES,
    box,
    channel,
    fluid,
    gas,
    largest,
    last,
    opposite,
    outlet,
    pressure,
    run_case,
    towards,
)

LIMITERS = [{}, {"reconstruction": "first_order"}, {"reconstruction": "muscl_hancock"}]
# One side for each equation, so that every side and every equation has its turn.
OUTLETS = list(zip(["euler", "reactive_euler", *PLASMAS], SIDES, strict=True))


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.mark.parametrize("equation", PLASMAS)
@pytest.mark.parametrize("field", [(0.6, -0.8, 0.3), (1, 0, 0), (1e-6, 1, 0.5)])
def test_a_uniform_field_through_walls_and_solids_stays(out, equation, field):
    case = {
        "equation": gas(equation),
        "mesh": box(4, 4) | {"solids": [{"lower": [0, -0.5], "upper": [0.5, 0]}]},
        "time": {"end": 1},
        "initial": fluid(equation, rho=1, p=1, B1=field[0], B2=field[1], B3=field[2]),
        "boundary": dict.fromkeys(SIDES, "wall"),
    }
    run_case(out, case)
    first, final = Snapshot(snapshots(out)[0]), last(out)
    for name in first.primitive:
        assert largest(final.field(name) - first.field(name)) < 1e-10, name


# Each scheme alone: the indicator magnifies round-off until the periodic run loses its symmetry.
@pytest.mark.parametrize(
    "limiter", [{"kind": "none"}, *({"kind": "subcell"} | x for x in LIMITERS)]
)
@pytest.mark.parametrize(("equation", "axis"), list(zip(PLASMAS, "yx", strict=True)))
def test_a_threaded_wall_is_a_mirror_that_stops_the_plasma(tmp_path, equation, axis, limiter):
    """In one dimension, odd v and even B is a symmetry of both systems, Lorentz force included."""
    odd, even = f"sin(pi*{axis})", f"cos(pi*{axis})"
    normal, along = ("B1", "B2") if axis == "x" else ("B2", "B1")
    state = {"rho": f"1 + 0.3*{even}", "p": f"1 + 0.4*{even}", "B3": f"0.3*{even}"}
    state |= {"v1": f"0.3*{odd}", "v2": f"-0.2*{odd}", "v3": f"0.1*{odd}", normal: 0.7, along: 0.5}
    case = {"equation": gas(equation), "limiter": limiter, "time": {"end": 0.2}}
    case["initial"] = fluid(equation, **state)
    if equation == "multi_ion_mhd":
        case["initial"]["v3_2"] = f"-0.4*{odd}"
    run_case(tmp_path / "whole", case | {"mesh": channel(axis, 14)["mesh"]})
    half = channel(axis, 7)["mesh"] | {"lower": [0, -1] if axis == "x" else [-1, 0]}
    walls = {f"{axis}_lower": "wall", f"{axis}_upper": "wall"}
    run_case(tmp_path / "half", case | {"mesh": half, "boundary": walls})

    whole, walled = last(tmp_path / "whole"), last(tmp_path / "half")
    for name in walled.conserved:
        expected = np.split(whole.field(name), 2, axis="yx".index(axis))[1]
        assert largest(walled.field(name) - expected) < 1e-11, name
    for name in ["rho", "E", normal, along] if equation == "glm_mhd" else ["rho_1", "rho_2", along]:
        totals = history(tmp_path / "half", f"total_{name}")
        assert totals[-1] == pytest.approx(totals[0], rel=1e-12), name


def test_a_plasma_slips_along_the_walls_that_its_field_does_not_thread(out):
    case = {
        "equation": gas("glm_mhd"),
        "mesh": box(4, 4),
        "time": {"end": 0.5},
        "exact": {"rho": 1, "p": 1, "v1": 0.5, "B1": 1, "B2": "cos(pi/2)"},
        "boundary": dict(zip(SIDES, ["exact", "exact", "wall", "wall"], strict=True)),
    }
    run_case(out, case)
    assert largest(last(out).field("v1") - 0.5) < 1e-12


def magnetised_blast(equation, boundary):
    return {
        "equation": gas(equation),
        "mesh": box(8, 8, half=0.5),
        "time": {"end": 1.5},
        "initial": fluid(equation, rho=1, p="0.1 + 5*exp(-60*(x^2 + y^2))", B1=-0.5, B2=0.8),
        "boundary": boundary,
    }


@pytest.mark.parametrize("equation", PLASMAS)
def test_the_field_recovers_after_a_blast_has_left(out, equation):
    run_case(out, magnetised_blast(equation, dict.fromkeys(SIDES, "outflow")))
    assert history(out, "total_B1")[-1] == pytest.approx(-0.5, rel=0.1)
    assert history(out, "total_B2")[-1] == pytest.approx(0.8, rel=0.1)


@pytest.mark.parametrize("ranks", on_ranks(1, 3))
def test_walls_and_outlets_restart_bit_for_bit(tmp_path, ranks):
    pieces = [outlet("glm_mhd", "0.1 + 0.1*t*y^2") | {"where": "y > 0"}, "wall"]
    sides = ["wall", pieces, outlet("glm_mhd", 0.2), "wall"]
    case = magnetised_blast("glm_mhd", dict(zip(SIDES, sides, strict=True)))
    case |= {"time": {"end": 0.3}, "output": {"times": [0.2]}}
    case["initial"]["B2"] = 0
    whole, rest = tmp_path / "whole", tmp_path / "rest"
    run_case(whole, case)
    run_case(rest, case, "--restart", snapshots(whole)[1], ranks=ranks)
    assert_same_bits(snapshots(rest)[-1], snapshots(whole)[-1])
    assert history(rest, "div_B")[-1] == history(whole, "div_B")[-1]


@pytest.mark.parametrize(
    ("equation", "side", "drift"), [("euler", "y_lower", 0), ("glm_mhd", "x_upper", 0.3)]
)
def test_a_vortex_leaves_through_an_outlet(out, equation, side, drift):
    u, v = (drift, -0.5) if side[0] == "y" else (0.5, drift)
    case = {
        "equation": gas(equation),
        "mesh": box(14, 14, half=5),
        "time": {"end": 20},
        "define": {"s": "0.2*exp((1 - x^2 - y^2)/2)", "temp": "1 - s^2/7"},
        "initial": {"rho": "temp^2.5", "v1": f"{u} + s*y", "v2": f"{v} - s*x", "p": "temp^3.5"},
        "boundary": {
            side: outlet(equation, 1),
            opposite(side): {"rho": 1, "v1": u, "v2": v, "p": 1},
        },
    }
    run_case(out, case)
    dip = 1 - (1 - 0.04 * np.e / 7) ** 3.5
    assert largest(pressure(last(out)) - 1) < dip / 10


def duct(equation, side, end, far, behind="wall", elements=20, **state):
    return channel(side, elements) | {
        "equation": gas(equation),
        "time": {"end": end},
        "initial": fluid(equation, **state),
        "boundary": {side: outlet(equation, far), opposite(side): behind},
    }


@pytest.mark.parametrize(("equation", "side"), OUTLETS)
def test_an_outlet_reflects_little_of_a_sound_pulse(out, equation, side):
    pulse = "1e-3*exp(-50*s^2)"
    state = {"rho": f"1.4*(1 + {pulse})", "p": f"1 + 1.4*{pulse}"} | towards(side, pulse)
    run_case(out, duct(equation, side, 2, 1, **state))
    assert largest(pressure(last(out)) - 1) < 0.05 * 1.4e-3


@pytest.mark.parametrize("far", [0.1, 5])
@pytest.mark.parametrize(("equation", "side"), OUTLETS)
def test_a_box_empties_or_fills_to_the_far_pressure(out, equation, side, far):
    field = {"B1": 0.2, "B2": 0.1} if equation in PLASMAS else {}
    case = duct(equation, side, 60, far, elements=4, rho=1.4, p=1, **field)
    run_case(out, case | {"scheme": {"degree": 2}})
    assert largest(pressure(last(out)) / far - 1) < 0.01


@pytest.mark.parametrize("limiter", LIMITERS)
def test_a_shock_leaves_through_an_outlet(out, limiter):
    """A shock at Mach 1.5 into gas at rest; the flow behind it is subsonic."""
    behind = {"rho": 1.4 * 54 / 29, "p": 59 / 24, "v2": 25 / 36}
    ahead = {"rho": 1.4, "p": 1, "v2": 0}
    state = {name: f"s < 0.5 ? {behind[name]} : {ahead[name]}" for name in behind}
    case = duct("euler", "y_upper", 1, "t < 1/3 ? 1 : 59/24", "initial", 40, **state)
    run_case(out, case | {"limiter": limiter})
    assert largest(pressure(last(out)) - behind["p"]) < 0.05 * (behind["p"] - 1)


@pytest.mark.parametrize(("equation", "side"), OUTLETS)
def test_an_outlet_leaves_supersonic_outflow_alone(tmp_path, equation, side):
    state = {"rho": "1.4 + 0.2*sin(3*s)", "p": 1} | towards(side, 2)
    case = duct(equation, side, 0.3, 7, "initial", 6, **state)
    run_case(tmp_path / "outlet", case)
    case["boundary"][side] = "extrapolate"
    assert run_case(tmp_path / "copy", case).stderr == ""
    assert_same_bits(snapshots(tmp_path / "outlet")[-1], snapshots(tmp_path / "copy")[-1])


def pulse_in_a_stream(u, v, length=1, density=1, speed=1):
    pulse = f"(1 + 0.3*exp(-25*(x^2 + y^2)/{length}^2))"
    p = density * speed**2
    return {
        "equation": gas("euler"),
        "mesh": box(6, 6, half=length),
        "time": {"end": 20 * length / speed},
        "initial": {"rho": 1.4 * density, "v1": u * speed, "v2": v * speed, "p": f"{p}*{pulse}"},
        "boundary": dict.fromkeys(SIDES, outlet("euler", p)),
    }


@pytest.mark.parametrize("stream", [(0, 0), (-0.2, 0.7), (1.5, -0.3)])
def test_flow_that_enters_through_outlets_stays_stable(out, stream):
    run_case(out, pulse_in_a_stream(*stream))
    assert largest(pressure(last(out)) - 1) < 0.01 * 0.3


def test_an_outlet_does_not_depend_on_units(tmp_path):
    steps = ("--set", "time.max_steps=200")
    run_case(tmp_path / "plain", pulse_in_a_stream(0.3, 0.2), *steps)
    run_case(tmp_path / "scaled", pulse_in_a_stream(0.3, 0.2, 2**20, 2**-40, 2**10), *steps)
    assert (
        largest(2**20 * pressure(last(tmp_path / "scaled")) - pressure(last(tmp_path / "plain")))
        < 1e-10
    )


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("outlet", "needs its far pressure"),
        ({"kind": "outlet"}, "p"),
        ({"kind": "outlet", "p": 1, "rho": 1}, "takes only p"),
        ({"kind": "outlet", "p": "x"}, "p must be positive"),
    ],
)
def test_a_faulty_outlet_is_refused(out, value, message):
    case = pulse_in_a_stream(0, 0)
    case["boundary"]["y_upper"] = value
    error = the_error(run_case(out, case, status=2))
    assert "boundary.y_upper" in error
    assert message in error


def test_a_far_pressure_that_turns_negative_fails_the_run(out):
    case = pulse_in_a_stream(0, 0)
    case["boundary"]["x_lower"] = outlet("euler", "1 - 10*t")
    assert "boundary state" in the_error(run_case(out, case, status=1))


def advection(velocity, boundary):
    return {
        "equation": {"name": "variable_advection", "velocity": velocity},
        "mesh": box(6, 6),
        "time": {"end": 0.5},
        "initial": {"u": "exp(-x^2 - y^2)"},
        "boundary": dict.fromkeys(SIDES, boundary),
    }


def test_an_equation_without_outlets_says_so(out):
    error = the_error(run_case(out, advection([1, 1], {"kind": "outlet"}), status=2))
    assert "boundary.x_lower" in error
    assert "no outlets" in error


def warned_sides(result):
    lines = [line for line in result.stderr.splitlines() if line.startswith("warning: ")]
    assert all('"extrapolate"' in line and '"outflow"' in line for line in lines)
    return sorted(side for line in lines for side in SIDES if side in line)


@pytest.mark.parametrize(
    ("velocity", "sides"),
    [
        (["x", "y"], []),
        ([1, 0], ["x_lower"]),
        (["-sin(pi*x)", "-1"], ["y_upper"]),
        (["-y", "x"], SIDES),
        (["0.2 - t", 0], ["x_lower", "x_upper"]),
    ],
)
def test_extrapolate_warns_where_advection_comes_in(out, velocity, sides):
    case = advection(velocity, "extrapolate") | {"time": {"end": 0.5, "max_dt": 0.01}}
    assert warned_sides(run_case(out, case)) == sides


@pytest.mark.parametrize(("mach", "warns"), [(0, True), (0.95, True), (1.01, False), (500, False)])
@pytest.mark.parametrize(("equation", "side"), OUTLETS)
def test_extrapolate_warns_unless_the_outflow_is_supersonic(out, equation, side, mach, warns):
    state = {"rho": 1.4e-20, "p": 1e-8} | towards(side, mach * 1e6)
    if equation in PLASMAS:
        state |= {"B1": 1e-6, "B2": 2e-6}
    case = duct(equation, side, 1, 1, "initial", 3, **state)
    case["boundary"][side] = "extrapolate"
    assert warned_sides(run_case(out, case, "--set", "time.max_steps=20")) == [side] * warns


@pytest.mark.parametrize("ranks", on_ranks(3))
def test_each_side_is_warned_of_once_on_any_ranks(out, ranks):
    case = pulse_in_a_stream(0, 2) | {"time": {"end": 0.2}}
    case["boundary"] = dict.fromkeys(SIDES, "extrapolate")
    assert warned_sides(run_case(out, case, ranks=ranks)) == SIDES[:3]

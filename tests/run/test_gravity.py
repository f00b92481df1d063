"""Gravity, and the equilibria that the scheme keeps."""

import os
import re

import numpy as np
import pytest

from crkfr_plot import Snapshot
from run_support import (
    assert_same_bits,
    assert_same_run,
    history,
    launch,
    needs_mpi,
    snapshots,
    summary,
    the_error,
)
from small_cases import box, largest, last, run_case

ISOTHERMAL = {"rho": "exp(-y)", "p": "exp(-y)"}
SCHEMES = {
    "default": {},
    "degree 0": {"scheme": {"degree": 0}},
    "degree 1": {"scheme": {"degree": 1}},
    "lobatto": {"scheme": {"degree": 2, "points": "lobatto"}},
    "imex": {"scheme": {"tableau": "ssp433"}},
    "no limiter": {"limiter": {"kind": "none"}},
    "subcells": {"limiter": {"kind": "subcell"}},
    "first order": {"limiter": {"kind": "subcell", "reconstruction": "first_order"}},
    "muscl": {"limiter": {"reconstruction": "muscl_hancock"}},
}


def sides(kind, axes="y"):
    return {f"{axis}_{end}": kind for axis in axes for end in ("lower", "upper")}


def atmosphere(name="euler", gravity=(0, -1), **sections):
    return {
        "equation": {"name": name, "gamma": 1.4, "gravity": list(gravity)},
        "mesh": box(3, 5),
        "time": {"end": 1},
        "equilibrium": ISOTHERMAL,
        "boundary": sides("wall"),
    } | sections


def change(folder):
    """The largest change of any conserved variable in a run."""
    first, end = Snapshot(snapshots(folder)[0]), last(folder)
    return max(largest(end.field(name) - first.field(name)) for name in end.conserved)


@pytest.mark.parametrize("dimension", [1, 2, 3])
@pytest.mark.parametrize("name", ["euler", "glm_mhd"])
@pytest.mark.parametrize("scheme", ["default", "imex", "subcells", "first order"])
def test_gas_falls_freely_and_keeps_its_pressure(tmp_path, name, dimension, scheme):
    gravity = [2, -3, 5][:dimension]
    case = {
        "equation": {"name": name, "gravity": gravity},
        "mesh": box(*[2] * dimension),
        "time": {"end": 0.2},
        "initial": {"rho": 3, "p": 0.01},
    }
    run_case(tmp_path / "fall", case | SCHEMES[scheme])
    end = last(tmp_path / "fall")
    for axis, g in enumerate(gravity):
        assert largest(end.field(f"v{axis + 1}") - 0.2 * g) < 1e-13
    assert largest(end.field("p") - 0.01) < 1e-13


@pytest.mark.parametrize(("scheme", "order"), [("default", 3.8), ("imex", 2.9), ("subcells", 1.7)])
def test_order_in_an_atmosphere_that_is_shaken(tmp_path, scheme, order):
    """It rests in a frame whose acceleration is cos(3 t), and which adds that to gravity."""
    errors = []
    for elements in (8, 16):
        case = {
            "equation": {"name": "euler", "gravity": ["cos(3*t) + 1.5*cos(pi*s)/density"]},
            "mesh": box(elements),
            "time": {"end": 0.7},
            "define": {"s": "x - (1 - cos(3*t))/9", "density": "2 + cos(pi*s)"},
            "exact": {"rho": "density", "v1": "sin(3*t)/3", "p": "2 + 1.5*sin(pi*s)/pi"},
        }
        run_case(tmp_path / f"on{elements}", case | SCHEMES[scheme])
        errors.append(summary(tmp_path / f"on{elements}")["errors"]["E"]["l1"])
    assert np.log2(errors[0] / errors[1]) > order


def test_cold_gas_falls_from_a_ceiling_onto_a_floor(tmp_path):
    case = atmosphere(
        mesh=box(1, 20), time={"end": 1}, equilibrium={}, initial={"rho": 1, "p": 1e-4}
    )
    run_case(tmp_path / "run", case)
    end = last(tmp_path / "run")
    y, rho = end.points["y"], end.field("rho")[:, 0]
    assert largest(end.field("v2")[abs(y + 0.2) < 0.3] + 1) < 1e-4
    # Its edge has fallen by t^2/2, and is found to a third of an element.
    assert abs(y[rho > 0.5].max() - 0.5) < 0.033
    assert summary(tmp_path / "run")["rejected_steps"] < 20


@pytest.mark.parametrize("scheme", SCHEMES)
def test_every_scheme_keeps_an_atmosphere(tmp_path, scheme):
    case = atmosphere(**SCHEMES[scheme])
    run_case(tmp_path / "kept", case)
    assert change(tmp_path / "kept") == 0
    case["initial"] = case.pop("equilibrium")
    run_case(tmp_path / "drifts", case)
    assert change(tmp_path / "drifts") > 1e-7


RING = {
    "lower": [1, 0],
    "upper": [2, "2*pi"],
    "elements": [2, 12],
    "mapping": ["x*cos(y)", "x*sin(y)"],
}
SWIRL = {"rho": 1, "v1": "-y", "v2": "x", "p": "1 + (x^2 + y^2)/2"}


def ring(equilibrium):
    return atmosphere(
        gravity=(0, 0),
        mesh=RING,
        boundary=sides("wall", "x"),
        equilibrium=equilibrium,
        time={"end": 0.1},
    )


STEADY = {
    "swirl in a ring": ring(SWIRL),
    "steep": atmosphere(gravity=(0, -8), equilibrium={"rho": "exp(-8*y)", "p": "exp(-8*y)"}),
    "heavy on light": atmosphere(
        equilibrium={"rho": "y > 0.1 ? 2 : 1", "p": "5 - (y > 0.1 ? 2 : 1)*(y - 0.1)"}
    ),
    "windy": atmosphere(equilibrium=ISOTHERMAL | {"v1": "y^2"}),
    "open": atmosphere(boundary={"y_lower": "initial", "y_upper": "outflow"}),
    "outlet": atmosphere(
        boundary={"y_lower": "wall", "y_upper": {"kind": "outlet", "p": "exp(-1)"}}
    ),
    "solids": atmosphere(
        mesh=box(4, 4) | {"stretching": [1, 3], "solids": [{"lower": [0, -1], "upper": [0.5, 0]}]}
    ),
    "star": atmosphere(
        gravity=("-2*x", "-2*y"),
        equilibrium={"rho": "exp(-x^2 - y^2)", "p": "exp(-x^2 - y^2)"},
        boundary=sides("wall", "xy"),
    ),
    "round contact": atmosphere(
        gravity=(0, 0),
        define={"inside": "hypot(x, y) < 0.6"},
        equilibrium={
            "rho": "1 + inside",
            "v1": "-y*inside",
            "v2": "x*inside",
            "p": "2 + inside*(x^2 + y^2 - 0.36)",
        },
    ),
    "standing shock": atmosphere(
        gravity=(0, 0),
        equilibrium={
            "rho": "y < 0 ? 1.4 : 1.4*8/3",
            "v2": "y < 0 ? 2 : 0.75",
            "p": "y < 0 ? 1 : 4.5",
        },
        boundary=sides("initial"),
    ),
    "held by forcing": atmosphere(gravity=(0, 0), forcing={"m2": "-exp(-y)"}),
    "magnetic support": atmosphere(
        "glm_mhd", equilibrium={"rho": "2*exp(-y)", "p": "exp(-y)", "B1": "sqrt(2*exp(-y))"}
    ),
    "threaded walls": atmosphere(
        "glm_mhd",
        equilibrium=ISOTHERMAL | {"B1": "cos(pi*x)*exp(-pi*y)/9", "B2": "-sin(pi*x)*exp(-pi*y)/9"},
    ),
    "three dimensions": atmosphere(gravity=(0, -1, 0), mesh=box(2, 3, 2), time={"end": 0.2}),
    "stiff source": {
        "equation": {"name": "advection", "velocity": 2, "decay": 3},
        "mesh": box(4),
        "time": {"end": 1},
        "scheme": {"tableau": "ssp433"},
        "equilibrium": {"u": "exp(-1.5*x)"},
        "boundary": {"x_lower": "initial", "x_upper": "extrapolate"},
    },
    "given field": {
        "equation": {"name": "ten_moment", "W": "2*x^2"},
        "mesh": box(5),
        "time": {"end": 1},
        "equilibrium": {"rho": "exp(-x^2)", "P11": "exp(-x^2)", "P12": 0, "P22": 1},
        "boundary": sides("wall", "x"),
    },
}


@pytest.mark.parametrize("name", STEADY)
def test_any_steady_state_is_kept(tmp_path, name):
    run_case(tmp_path / "run", STEADY[name])
    assert summary(tmp_path / "run")["steps"] > 5
    assert change(tmp_path / "run") == 0


@pytest.mark.parametrize("seed", range(4))
def test_random_atmospheres_are_kept_and_slightly_wrong_ones_refused(tmp_path, seed):
    random = np.random.default_rng(seed)
    rho, g, length = (10.0 ** random.uniform(-6, 6, 3)).tolist()
    index = random.uniform(1, 4)
    warmth = f"(1 - y/{2 * length})"
    state = {
        "rho": f"{rho}*{warmth}^{index}",
        "p": f"{rho * g * 2 * length / (index + 1)}*{warmth}^{index + 1}",
    }
    case = atmosphere(
        gravity=(0, -g),
        mesh=box(2, int(random.integers(2, 9)), half=length),
        scheme={"degree": int(random.integers(1, 6))},
        time={"end": 1e9, "max_steps": 20},
        equilibrium=state,
    )
    run_case(tmp_path / "kept", case)
    assert change(tmp_path / "kept") == 0
    case["equation"]["gravity"][1] *= 1.0001
    assert "residual of m2" in the_error(run_case(tmp_path / "wrong", case, status=2))


UNSTEADY = {
    r"residual of m2 is 0\.\d+ at x = .*, y = ": atmosphere(gravity=(0, -1.1)),
    "of (rho|E) .* y = -?1, on a wall": atmosphere(
        gravity=(0, 0), equilibrium={"rho": 1, "v2": 0.1, "p": 1}
    ),
    "on a wall": ring({"rho": 1, "v1": 0.1, "p": 1}),
    "of m2 .* periodic axis": atmosphere(boundary={}),
    r"of m2 is -0\.001 .* y = 0\.3, where the state jumps": atmosphere(
        equilibrium={"rho": "exp(-y)", "p": "exp(-y) + 0.001*(y < 0.3)"}
    ),
    "of rho .* where the state jumps": atmosphere(
        gravity=(0, 0),
        equilibrium={"rho": "1 + (max(abs(x), abs(y)) < 0.5)", "v1": 1, "v2": 1, "p": 1},
        boundary={},
    ),
    "residual of psi": atmosphere("glm_mhd", (0, 0), equilibrium={"rho": 1, "p": 1, "B2": "2 + y"}),
    "equilibrium.p: a steady state cannot depend on t": atmosphere(
        equilibrium={"rho": 1, "p": "1 + t"}
    ),
    "equilibrium.p: not admissible": atmosphere(equilibrium={"rho": 1, "p": "-y"}),
    "equation.gravity: expected 2 values": atmosphere(gravity=[-1]),
    "equation.gravity.*not finite": atmosphere(gravity=(0, "log(y)")),
}


@pytest.mark.parametrize("message", UNSTEADY)
def test_what_is_not_steady_is_refused(tmp_path, message):
    error = the_error(run_case(tmp_path / "run", UNSTEADY[message], status=2))
    assert re.search(message, error), error
    assert re.search(r"run\.toml:\d", error)
    assert not snapshots(tmp_path / "run")
    assert (
        the_error(launch([os.environ["CRKFR"], "check", tmp_path / "run.toml"], status=2)) == error
    )


DRIVERS = {
    "initial data": {"initial": ISOTHERMAL | {"v2": "size*cos(pi*y/2)*cos(pi*x)"}},
    "forcing": {"forcing": {"E": "size*exp(-9*(x^2 + y^2))"}},
    "inflow": {"boundary": {"y_lower": ISOTHERMAL | {"v2": "size*cos(t)"}, "y_upper": "wall"}},
    "outlet": {
        "boundary": {"y_lower": "wall", "y_upper": {"kind": "outlet", "p": "exp(-1) + size"}}
    },
    "gravity": {"gravity": ("size*sin(t)", -1)},
}


@pytest.mark.parametrize("driver", DRIVERS)
def test_a_tiny_disturbance_acts_as_a_larger_one_does(tmp_path, driver):
    """The larger one needs no equilibrium, once the run without it is taken off."""

    def velocity(size, **sections):
        case = atmosphere(mesh=box(6, 6), define={"size": size}, **DRIVERS[driver])
        case = {"initial": ISOTHERMAL} | case | sections
        run_case(folder := tmp_path / f"of{size}_", case)
        return np.array([last(folder).field(name) for name in ("v1", "v2")])

    # An outlet does not hold an atmosphere by itself.
    plain = {} if driver == "outlet" else {"equilibrium": {}}
    expected = (velocity(1e-4, **plain) - velocity(0, **plain)) / 1e-4
    assert largest(expected) > 0.01
    assert largest(velocity(1e-9) / 1e-9 - expected) < 0.01 * largest(expected)


def blast(name):
    hot = {"rho": "exp(-y)", "p": "exp(-y) + 300*(hypot(x, y + 0.5) < 0.2)"}
    field = {"B1": 0.5} if name == "glm_mhd" else {}
    return atmosphere(
        name,
        mesh=box(7, 9),
        time={"end": 0.1},
        output={"interval": 0.04},
        equilibrium=ISOTHERMAL | field,
        initial=hot | field,
    )


@pytest.mark.parametrize("name", ["euler", "glm_mhd"])
def test_a_blast_in_an_atmosphere_keeps_its_mass_and_restarts_exactly(tmp_path, name):
    whole, resumed = tmp_path / "whole", tmp_path / "resumed"
    run_case(whole, blast(name))
    assert np.ptp(history(whole, "total_rho")) < 1e-13
    run_case(resumed, blast(name), f"--restart={snapshots(whole)[1]}")
    assert_same_bits(snapshots(resumed)[-1], snapshots(whole)[-1])


@needs_mpi
def test_ranks_change_no_bit(tmp_path):
    run_case(tmp_path / "one", blast("euler"))
    run_case(tmp_path / "three", blast("euler"), ranks=3)
    assert_same_run(tmp_path / "three", tmp_path / "one")

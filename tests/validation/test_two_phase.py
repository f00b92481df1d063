"""The Baer-Nunziato equations, against exact solutions and invariants."""

import numpy as np
import pytest

from acceptance import above, at, below, between, drift, face_traces, near, order, relative_l1
from two_phase_riemann import Side, Solution, two_materials

PRIMITIVE = ("alpha_1", "rho_1", "v1_1", "p_1", "rho_2", "v1_2", "p_2")
UNRELAXED = {"equation.drag": 0, "equation.pressure_relaxation": 0}
PERIODIC = {"boundary.x_lower": "periodic", "boundary.x_upper": "periodic"}

# S. A. Tokareva and E. F. Toro, A flux splitting method for the Baer-Nunziato equations of
# compressible two-phase flow, J. Comput. Phys. 323 (2016), tables 1 to 3:
# gamma, p_inf of phase 1, the place of the jump, the end, and the left and right states.
PUBLISHED = {
    "ideal": ((1.4, 1.4), 0, 0.5, 0.15, (0.8, 1, 0, 1, 0.2, 0, 0.3), (0.3, 1, 0, 1, 1, 0, 1)),
    "stiffened": ((3, 1.35), 3400, 0.5, 0.15,
                  (0.2, 1900, 0, 10, 2, 0, 3), (0.9, 1950, 0, 1000, 1, 0, 1)),
    "sonic": ((1.4, 1.4), 0, 0.5, 0.15,
              (0.8, 1, 0.75, 1, 1, 0.75, 1), (0.3, 0.125, 0, 0.1, 0.125, 0, 0.1)),
    "near_vacuum": ((1.4, 1.4), 0, 0.5, 0.15,
                    (0.8, 1, -2, 0.4, 1, -2, 0.4), (0.5, 1, 2, 0.4, 1, 2, 0.4)),
    "at_rest": ((3, 1.4), 10, 0.5, 0.15, (0.6, 1.4, 0, 2, 1.4, 0, 1), (0.3, 1, 0, 3, 1, 0, 1)),
    "strong_shock": ((3, 1.4), 100, 0.8, 0.007, (0.7, 1, -19.5975, 1000, 1, -19.5975, 1000),
                     (0.2, 1, -19.5975, 0.01, 1, -19.5975, 0.01)),
}  # fmt: skip


def riemann_errors(solve, problem, elements):
    gamma, p_inf, jump, end, left, right = PUBLISHED[problem]
    settings = {
        f"initial.{name}": f"x < {jump} ? {a} : {b}"
        for name, a, b in zip(PRIMITIVE, left, right, strict=True)
    }
    settings |= {"equation.gamma": list(gamma), "equation.p_inf": [p_inf, 0]}
    run = solve("two_phase_riemann", settings | {"time.end": end, "mesh.elements": elements})
    states = (-1, left), (1, right)
    sides = [Side(sign, gamma[0], p_inf, *w[:4]) for sign, w in states]
    sides += [Side(sign, gamma[1], 0, 1 - w[0], *w[4:]) for sign, w in states]
    exact = Solution(sides).fields((run.x - jump) / end)
    return {name: relative_l1(run, run[name], values) for name, values in exact.items()}


def assert_fractions_hold_on_faces(run):
    for snapshot in run.snapshots:
        for axis in snapshot.axes:
            traces = face_traces(snapshot, snapshot.field("alpha_1"), axis)
            assert traces.min() > 0
            assert traces.max() < 1


@pytest.mark.parametrize("problem", [name for name in PUBLISHED if name != "at_rest"])
def test_published_riemann_problems_converge(solve, problem):
    coarse, fine = (riemann_errors(solve, problem, elements) for elements in (50, 200))
    for name, error in fine.items():
        below(f"L1 error of {name}", error, 0.02 if problem == "strong_shock" else 0.005)
        # Even a first-order scheme has the order 1/2 at a contact.
        above(f"order of {name}", np.log(coarse[name] / error) / np.log(4), 0.5)


def test_a_contact_at_rest_stays(solve):
    below("L1 error", max(riemann_errors(solve, "at_rest", 50).values()), 1e-12)


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_order(solve, degree):
    coarse, fine = (
        solve("two_phase_manufactured", {"scheme.degree": degree, "mesh.elements": elements})
        for elements in (32, 64)
    )
    for name in fine.last.conserved:
        above(f"order of {name}", order(coarse, fine, name), degree + 0.8)


@pytest.mark.parametrize("relaxation", [{}, UNRELAXED], ids=["relaxed", "unrelaxed"])
@pytest.mark.parametrize("trace", [1e-2, 1e-6])
def test_a_moving_interface_keeps_pressure_and_velocity(solve, trace, relaxation):
    settings = {"mesh.elements": 20, "time.end": 2e-3, "output.interval": 2e-4}
    settings |= {"define.trace": trace, "define.rho_air": 1}
    settings |= {"define.in_water": "abs(x - 0.41) < 0.2"}
    uniform = {"p_1": 1e5, "p_2": 1e5, "v1_1": 100, "v1_2": 100}
    settings |= {f"initial.{name}": value for name, value in uniform.items()}
    run = solve("two_phase_water_air", settings | PERIODIC | relaxation)
    assert_fractions_hold_on_faces(run)
    # One rounding changes the water's p by gamma p_inf/p roundings, and that of a trace by 1/trace.
    rounding = np.finfo(float).eps * max(4.4 * 6e8 / 1e5, 1 / trace)
    for name, value in uniform.items():
        below(f"change of {name}", abs(run[name] / value - 1).max(), 100 * rounding)
    water = run["alpha_1"] - trace
    centres = [
        run.integral(run.x * field) / run.integral(field)
        for field in (run.snapshots[0].field("alpha_1") - trace, water)
    ]
    near("shift", centres[1] - centres[0], 0.2, relative=0.01)


@pytest.mark.parametrize("rho_air", [50, 1])
def test_water_against_air(solve, rho_air):
    settings = {"define.rho_air": rho_air, "initial.rho_2": "in_water ? 50 : rho_air"}
    run = solve("two_phase_water_air", settings)
    _, speed = two_materials(
        Side(-1, 4.4, 6e8, 1, 1000, 0, 1e9), Side(1, 1.4, 0, 1, rho_air, 0, 1e5)
    )
    assert_fractions_hold_on_faces(run)
    near("contact", (run.integral(run["alpha_1"]) - 0.7) / run.last.time, speed, relative=0.02)
    near("water behind it", at(run, "v1_1", 0.7), speed, relative=0.005)
    below("share of steps redone", run.summary["rejected_steps"] / run.summary["steps"], 0.02)
    below("slip at the open end", abs(run["v1_2"] - run["v1_1"])[:8].max(), 1e-3)


def test_walls_keep_the_masses_and_the_energy_of_both_phases_together(solve):
    walls = {"boundary.x_lower": "wall", "boundary.x_upper": "wall"}
    run = solve("two_phase_water_air", walls | {"mesh.elements": 30, "time.end": 1e-3})
    below("energy", drift(run.history["total_E_1"] + run.history["total_E_2"]), 1e-12)


@pytest.mark.parametrize(("alpha", "phase"), [("1 - trace", 1), ("trace", 2)])
def test_sound_leaves_through_outlets(solve, alpha, phase):
    outlet = "{kind = 'outlet', p_1 = 1e5, p_2 = 1e5}"
    pulse = "1e5 + 100*exp(-((x - 0.5)/0.05)^2)"
    sound_speed = {1: 1625, 2: 374}[phase]
    settings = {"boundary.x_lower": outlet, "boundary.x_upper": outlet, "define.rho_air": 1}
    settings |= {"define.in_water": pulse, "initial.p_1": "in_water", "initial.p_2": "in_water"}
    settings |= {"initial.alpha_1": alpha, "mesh.elements": 30, "time.end": 0.8 / sound_speed}
    run = solve("two_phase_water_air", settings)
    below("share reflected", abs(run[f"p_{phase}"] - 1e5).max() / 50, 0.05)


def test_a_shock_drives_a_jet_through_a_bubble(solve):
    run = solve("two_phase_bubble_collapse")
    assert_fractions_hold_on_faces(run)
    below("share of steps redone", run.summary["rejected_steps"] / run.summary["steps"], 0.02)
    air = [run.integral(1 - snapshot.field("alpha_1")) for snapshot in run.snapshots]
    assert np.all(np.diff(air) < 0)
    between("air left", air[-1] / air[0], 0, 0.25)
    # A flat surface would fly off at about twice the speed behind the shock. The jet is faster.
    jet = run.snapshots[3]
    above("jet speed", jet.field("v1_1")[jet.field("alpha_1") > 0.5].max(), 2 * 681.58)

"""The cases with gravity or shear, against linear theory."""

import numpy as np
import pytest

from acceptance import above, below, between, drift, near
from linear_theory import growth_rate
from run_support import assert_same_bits, crkfr, on_ranks, snapshots


def mode(run, snapshot, name, shape):
    return run.integral(snapshot.field(name) * shape)


def measured_rate(run, shape):
    """Between the last two snapshots."""
    before, after = run.snapshots[-2:]
    growth = abs(mode(run, after, "v2", shape) / mode(run, before, "v2", shape))
    return np.log(growth) / (after.time - before.time)


def test_the_theory_gives_the_textbook_rates_for_thin_layers_in_stiff_gas():
    def heavy_on_light(y):
        return 1.5 + np.tanh(y / 0.01) / 2, 0, 1e6

    def shear(y):
        return 1, np.tanh(y), 1e6

    rate = growth_rate(1, (-3, 3), heavy_on_light, between=(0.1, 1), gravity=1)
    near("Rayleigh-Taylor", rate, np.sqrt(np.tanh(3) / 3), relative=0.01)
    # Michalke (1964), J. Fluid Mech. 19.
    near("shear", growth_rate(0.4446, (-12, 12), shear, between=(0.1, 1)), 0.1897, within=2e-4)


@pytest.mark.parametrize(("elements", "bound"), [([4, 2], 1e-3), ([8, 4], 2e-5)])
def test_buoyancy_wave_has_its_frequency(solve, elements, bound):
    run = solve("euler_buoyancy_wave", {"mesh.elements": elements})
    y = run.last.points["y"][:, None]
    shape = np.exp(-y / 2 - 0.5j * np.pi * run.x) * np.sin(np.pi * y / 2)
    first, last = (
        complex(mode(run, state, "v2", shape.real), mode(run, state, "v2", shape.imag))
        for state in (run.snapshots[0], run.last)
    )
    below("relative error of the frequency", abs(np.angle(last / first)) / (2 * np.pi), bound)
    near("amplitude after a period", abs(last / first), 1, within=10 * bound)
    below("L2 error of m2 over the amplitude", run.error("m2") / 1e-6, 10 * bound)


def test_buoyancy_wave_is_lost_without_its_equilibrium(solve):
    run = solve("euler_buoyancy_wave", {"equilibrium": "{}"})
    above("L2 error of m2 over the amplitude", run.error("m2") / 1e-6, 1)


def test_rayleigh_taylor_grows_at_the_rate_of_linear_theory(solve):
    def state(y):
        weight = 1.5 * y + 0.01 * np.log(np.cosh(y / 0.02))
        return 1.5 + np.tanh(y / 0.02) / 2, 0, 2.5 - 0.1 * weight

    expected = growth_rate(4 * np.pi, (-0.75, 0.75), state, between=(0.1, 1), gravity=0.1)
    settings = {"define.amplitude": 1e-8, "mesh.elements": [4, 48], "time.end": 14}
    run = solve("euler_rayleigh_taylor", settings)
    shape = np.cos(4 * np.pi * run.x) * np.exp(-4 * np.pi * abs(run.last.points["y"][:, None]))
    near("growth rate", measured_rate(run, shape), expected, relative=2e-3)


@pytest.mark.validation
def test_rayleigh_taylor_mushroom(solve):
    run = solve("euler_rayleigh_taylor")
    below("asymmetry of rho", abs(run["rho"] - run["rho"][:, ::-1]).max(), 1e-6)
    # Gravity's work is all that changes the total energy.
    y = run.last.points["y"][:, None]
    first, last = (
        run.integral(s.field("E") + 0.1 * y * s.field("rho")) for s in (run.snapshots[0], run.last)
    )
    kinetic = run.integral(run["rho"] * run.speed() ** 2 / 2)
    below("change of the whole energy over the kinetic one", abs(last - first) / kinetic, 0.01)


@pytest.mark.validation
def test_kelvin_helmholtz_grows_at_the_rate_of_linear_theory(solve):
    expected = growth_rate(
        2 * np.pi, (-0.5, 0.5), lambda y: (1, np.tanh(y / 0.05), 10), between=(1, 5)
    )
    run = solve(
        "euler_kelvin_helmholtz_dye",
        {"define.amplitude": 1e-8, "mesh.elements": [8, 32], "time.end": 3},
    )
    shape = np.cos(2 * np.pi * run.x) * np.exp(-2 * np.pi * abs(run.last.points["y"][:, None]))
    near("growth rate", measured_rate(run, shape), expected, relative=5e-3)


@pytest.mark.validation
def test_kelvin_helmholtz_keeps_its_dye(solve):
    run = solve("euler_kelvin_helmholtz_dye")
    for state in run.snapshots:
        below("dye beyond 0 or 1", abs(state.field("dye") - 0.5).max() - 0.5, 1e-3)
    below("drift of its mass", drift(run.history["total_rho_dye"]), 1e-12)
    # Half a turn swaps the two streams. That is exact until the dye first presses on its bounds.
    early = run.snapshots[1].field("dye")
    below("asymmetry", abs(early + early[::-1, ::-1] - 1).max(), 1e-10)


@pytest.mark.validation
@pytest.mark.parametrize("ranks", on_ranks(1, 3))
def test_a_dye_has_the_same_bits_after_a_restart_on_any_ranks(tmp_path, ranks):
    case = "euler_kelvin_helmholtz_dye"
    settings = {
        "mesh.elements": 5,
        "time.end": 1,
        "define.amplitude": 0.2,
        "initial.dye": "sin(k*x + 1)*(y < 0)",
    }
    crkfr(case, whole := tmp_path / "whole", settings=settings)
    restart = f"--restart={snapshots(whole)[1]}"
    crkfr(case, resumed := tmp_path / "resumed", restart, settings=settings, ranks=ranks)
    assert_same_bits(snapshots(resumed)[-1], snapshots(whole)[-1])
    crkfr(case, anew := tmp_path / "anew", settings=settings, ranks=ranks)
    assert_same_bits(snapshots(anew)[-1], snapshots(whole)[-1])


def warmth(state):
    """The excess of the potential temperature."""
    return state.field("p") / (287 * state.field("rho")) * (1e5 / state.field("p")) ** (2 / 7) - 300


@pytest.mark.parametrize(
    "settings",
    [{"mesh.elements": [20, 10], "time.end": 100}, pytest.param({}, marks=pytest.mark.validation)],
)
def test_rising_bubble_stays_symmetric(solve, settings):
    run = solve("euler_rising_bubble", settings)
    below("asymmetry of v2", abs(run["v2"] - run["v2"][:, ::-1]).max() / run["v2"].max(), 1e-8)
    y = run.last.points["y"][:, None]
    first, last = (run.integral(s.field("rho") * warmth(s)) for s in (run.snapshots[0], run.last))
    near("heat in the bubble", last, first, relative=0.02)
    if settings:
        # A round bubble has to move as much air as it holds, which halves its acceleration. The
        # ground, a radius below its centre, takes up to a fifth of the rest.
        start = run.snapshots[0]
        buoyancy = 9.81 / 300 * run.integral(warmth(start) ** 2) / run.integral(warmth(start))
        speed = run.integral(warmth(run.last) * run["v2"]) / run.integral(warmth(run.last))
        between("acceleration over the buoyancy", speed / 100 / buoyancy, 0.4, 0.5)
    else:
        near("top of the bubble (stored)", (y * (warmth(run.last) > 0.5)).max(), 8165, within=300)

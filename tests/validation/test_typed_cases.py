"""The cases with typed physics, against linear theory and exact solutions."""

import numpy as np
import pytest

from acceptance import at, below, between, near


def test_thermal_instability_grows_at_the_root_of_fields_cubic(solve):
    gamma, k, slope = 5 / 3, 2 * np.pi, 0.5
    for cooling in (1, 5):
        loss = (gamma - 1) * cooling
        rate = np.roots([1 / k**2, loss * slope / k**2, gamma, -loss * (1 - slope)]).real.max()
        settings = {"define.cooling": cooling, "define.growth_rate": rate}
        run = solve("euler_thermal_instability", settings)
        size = 2 * run.integral((run["rho"] - 1) * np.cos(k * run.x))
        near("growth rate", np.log(size / 1e-6) / run.last.time, rate, relative=1e-4)
    error = solve("euler_thermal_instability").summary["errors"]["rho"]["linf"]
    below("error over amplitude", error / (1e-6 * np.exp(4)), 1e-3)


def test_traffic_relaxes_at_once_and_takes_the_steps_of_its_waves(solve):
    stiff = solve("custom_traffic")
    below("distance from equilibrium", abs(stiff["rho"] + stiff["v"] - 1).max(), 1e-6)
    # A fan from a jump is first order: allow the jump over a fifth of the spacing of points.
    below("L1 error", stiff.summary["errors"]["rho"]["l1"], 0.8 / 5 * 2 / stiff.summary["points"])

    # From equilibrium the solution is the same without the source, by the product alone.
    unrelaxed = {"define.tau": 1e30, "initial.v": "1 - density"}
    runs = [solve("custom_traffic", unrelaxed | {"mesh.elements": n}) for n in (40, 160, 640)]
    near("steps", stiff.summary["steps"], runs[0].summary["steps"], relative=0.02)
    errors = [run.summary["errors"]["rho"]["l1"] for run in runs]
    near("order without the source", np.log(errors[0] / errors[2]) / np.log(16), 1, within=0.1)


@pytest.mark.validation
def test_isothermal_mhd_has_its_shock_and_its_alfven_wave(solve):
    run = solve("custom_isothermal_mhd")
    near("rho behind the shock", at(run, "rho", 0.8), 2, relative=0.01)
    between("shock position", run.x[run["rho"] > 1.5].max(), 0.895, 0.905)
    behind = run.x < 0.88
    near("|B| in the wave", np.hypot(run["B2"], run["B3"])[behind].mean(), 16 / 7, relative=1e-3)
    below("L1 error of B3", run.summary["errors"]["B3"]["l1"], 0.005)


@pytest.mark.validation
@pytest.mark.parametrize(
    ("case", "variable", "stiff"),
    [
        ("burgers_stiff_shock", "u", False),
        ("jin_xin_burgers", "u", True),
        ("mhd_brio_wu", "E", False),
        ("reactive_detonation_1d", "E", False),
        ("ssw_dam_break", "E11", False),
        ("ten_moment_stiff_1d", "E11", False),
        ("variable_advection", "u", False),
    ],
)
def test_a_source_of_position_alone_acts_as_forcing_does(solve, case, variable, stiff):
    """The equation keeps its own source, its fields and all that its limiter takes."""
    formula = "(2 + sin(x))/100"
    short = {"time.max_steps": 30, "mesh.elements": 24}
    forced = solve(case, short | {f"forcing.{variable}": formula})
    sourced = solve(case, short | {f"source.{variable}": formula, "source.stiff": stiff})
    plain = solve(case, short)
    effect = abs(forced[variable] - plain[variable]).max()
    below("difference", abs(sourced[variable] - forced[variable]).max(), 1e-3 * effect)

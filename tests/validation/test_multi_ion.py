"""Two ion species."""

import numpy as np
import pytest

from acceptance import above, below, between, drift, near, order, relative_l1
from crkfr_paper.references import SINGLE_FLUID_TUBE


@pytest.mark.parametrize(
    ("settings", "temperatures", "margin"),
    [
        pytest.param({}, (0.01490934667574962, 0.01437610421858044), 1e-8, id="authors"),
        pytest.param({"time.max_dt": 1e-4}, (0.01442491, 0.01442490), 1e-8, id="ode"),
        pytest.param(
            {"time.max_dt": 1e-5, "time.end": 0.02}, (0.03487839, 0.00864856), 1e-8, id="early ode"
        ),
    ],
)
def test_collisions(solve, settings, temperatures, margin):
    run = solve("multi_ion_collisions", settings)
    for species, expected in enumerate(temperatures, 1):
        temperature = run[f"p_{species}"] / run[f"rho_{species}"]
        near(f"T_{species}", temperature.mean(), expected, within=margin)
        below("spread", np.ptp(temperature), 1e-12)
    below("drift of momentum", drift(run.history["total_m1_1"] + run.history["total_m1_2"]), 1e-11)


@pytest.mark.validation
def test_manufactured_order(solve):
    runs = [solve("multi_ion_manufactured", {"mesh.elements": n}) for n in (4, 8)]
    above("order of B1", order(*runs, "B1"), 3.7)


@pytest.mark.validation
def test_kelvin_helmholtz_instability_grows(solve):
    run = solve("multi_ion_khi")
    assert [snapshot.time for snapshot in run.snapshots] == [0, 5, 8, 12, 20]
    light = np.array([snapshot.field("rho_1") for snapshot in run.snapshots])
    between("least rho_1", light.min(), 0.2, 0.8)
    between("largest rho_1", light.max(), 0.2, 0.8)
    start, later = (
        run.integral(sum(state.field(f"m2_{k}") * state.field(f"v2_{k}") for k in (1, 2)))
        for state in run.snapshots[:2]
    )
    above("growth of rho v2^2", later / start, 10)


@pytest.mark.validation
def test_the_shock_tube_tends_to_one_fluid(solve):
    single = solve("mhd_brio_wu", SINGLE_FLUID_TUBE | {"mesh.elements": 1600})
    runs = [solve("multi_ion_shock_tube", {"equation.C_ion": c}) for c in (1, 1e2, 1e6)]

    def distance(run):
        expected = np.interp(run.x, single.x, single["rho"])
        return relative_l1(run, run["rho_1"] + run["rho_2"], expected)

    slips = [run.integral(abs(run["v1_1"] - run["v1_2"])) for run in runs]
    distances = [distance(run) for run in runs]
    print(f"distances = {distances}, slips = {slips}")
    assert distances == sorted(distances, reverse=True)
    # What is left is the error of the mesh, for which Sod's tube has the same bound.
    below("relative L1 distance of rho", distances[-1], 0.01)
    # The slip is inversely proportional to the collision rate.
    below("fall of the slip", slips[2] / slips[1], 1e-3)
    below("steps over those with few collisions", runs[2].last.step / runs[0].last.step, 1)
    assert runs[2].summary["rejected_steps"] == 0

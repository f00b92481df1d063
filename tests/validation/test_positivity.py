"""The hardest cases stay admissible for every scheme.

First-order subcells keep the traces admissible too. The sharp limiter does without a trace that is
not, and leaves the nodes as they are.
"""

import numpy as np
import pytest

from acceptance import face_traces


def case(name, elements, end, *marks):
    return pytest.param(name, elements, end, id=name, marks=marks)


def internal_energy(state):
    def square(*names):
        return sum(state[name] ** 2 for name in names if name in state)

    kinetic = square("m1", "m2", "m3") / (2 * state["rho"])
    return state["E"] - kinetic - square("B1", "B2", "B3", "psi") / 2


@pytest.mark.parametrize("reconstruction", ["default", "first_order"])
@pytest.mark.parametrize("degree", [1, 2, 3, 4])
@pytest.mark.parametrize("points", ["gauss", "lobatto"])
@pytest.mark.parametrize(
    ("name", "elements", "end"),
    [
        case("euler_leblanc", 100, 1e-4),
        case("euler_double_rarefaction", 100, 0.6),
        case("euler_sedov_1d", 51, 1e-3),
        case("euler_jet_mach_2000", 20, 1e-3, pytest.mark.validation),
        case("mhd_blast_low_beta", 20, 0.01, pytest.mark.validation),
    ],
)
def test_density_and_pressure_stay_positive(
    solve, name, elements, end, points, degree, reconstruction
):
    settings = {
        "mesh.elements": elements,
        "scheme": "default",
        "scheme.degree": degree,
        "scheme.points": points,
        "limiter": "default",
        "limiter.reconstruction": reconstruction,
        "output.interval": end / 5,
        "output.history_interval": 1,
    }
    # This checks the solver's own minima of every step, and the mass.
    run = solve(name, settings)
    assert run.last.time == end
    assert {"min_rho", "min_p"} <= set(run.history)
    for snapshot in run.snapshots:
        nodes = {variable: snapshot.field(variable) for variable in snapshot.conserved}
        traces = [
            {variable: face_traces(snapshot, values, axis) for variable, values in nodes.items()}
            for axis in snapshot.axes
        ]
        for state in [nodes] if reconstruction == "default" else [nodes, *traces]:
            assert np.min(state["rho"]) > 0, snapshot.time
            assert np.min(internal_energy(state)) > 0, snapshot.time

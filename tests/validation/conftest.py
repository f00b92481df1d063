"""Runs of the shipped cases, shared between tests.

CRKFR is the command, CRKFR_REFERENCE_DIR the folder of outside data, and CRKFR_RUNS a folder that
keeps finished runs for reuse. With CRKFR_FIGURE_SIZES set, cases run at the sizes of
docs/validation.md. `pytest -s` prints each measured value beside its bounds.
"""

import os
from pathlib import Path

import pytest

from acceptance import assert_sound
from crkfr_paper.references import read_outside_data
from crkfr_paper.runs import RunError, Runner
from crkfr_paper.sizes import reduced
from run_support import ENVIRONMENT

# Element counts for the cases that would take minutes at the size of their figures.
SMALLER = {
    "euler_double_mach": [120, 30],
    "euler_sedov_3d": 10,
    "mhd_orszag_tang": 64,
    "multi_ion_khi": [12, 24],
    "ssw_roll_wave_2d": [26, 10],
    "two_phase_bubble_collapse": [20, 10],
}


def pytest_itemcollected(item):
    if "outside_data" in item.fixturenames:
        item.add_marker("outside_data")


@pytest.fixture(scope="session")
def solve(tmp_path_factory):
    """Runs a case at its reduced size, and checks what must hold for every run."""
    folder = os.environ.get("CRKFR_RUNS") or tmp_path_factory.mktemp("runs")
    runner = Runner([os.environ["CRKFR"]], Path(folder))

    def solve(case, settings=None):
        if case in SMALLER and not os.environ.get("CRKFR_FIGURE_SIZES"):
            settings = {"mesh.elements": SMALLER[case], **(settings or {})}
        try:
            run = runner.run(case, reduced(case, settings))
        except RunError as error:
            if "refinement needs p4est" in str(error):
                pytest.skip("built without p4est")
            raise
        assert_sound(run)
        return run

    with pytest.MonkeyPatch.context() as patch:
        for name, value in ENVIRONMENT.items() - os.environ.items():
            patch.setenv(name, value)
        yield solve


@pytest.fixture(scope="session")
def outside_data():
    folder = os.environ.get("CRKFR_REFERENCE_DIR")
    if not folder:
        pytest.skip("CRKFR_REFERENCE_DIR is not set")
    return lambda case: read_outside_data(Path(folder), case)

"""One small picture of any shipped case, for docs/validation.md."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from crkfr_plot import Snapshot
from crkfr_plot.reader import Array

from .drawing import colour_map, outside_curve, panels, reference_line
from .lab import Lab
from .references import SINGLE_FLUID_TUBE, burgers_wave
from .runs import Run

# Other cases show their first variable.
VARIABLES = {
    "custom_isothermal_mhd": "B2",
    "euler_buoyancy_wave": "v2",
    "euler_kelvin_helmholtz_dye": "dye",
    "euler_rising_bubble": "v2",
    "mhd_alfven_wave": "B3",
    "mhd_alfven_wave_3d": "B3",
    "mhd_rotor": "p",
    "mhd_warped_alfven_wave": "B3",
    "mhd_rotor_refined": "p",
    "multi_ion_khi": "rho_1",
    "ten_moment_two_shock": "P22",
    "two_phase_bubble_collapse": "p_1",
    "two_phase_riemann": "rho_2",
    "two_phase_water_air": "v1_1",
    "water_run_up": "v1",
}
LOGARITHMIC = {
    "euler_jet_mach_2000",
    "euler_leblanc",
    "reactive_shock_diffraction",
    "ten_moment_stiff_1d",
}


def thumbnail(lab: Lab, case: str, figure: Figure) -> None:
    (axes,) = panels(figure, 1, (3.6, 2.7))
    if case == "multi_ion_collisions":
        _temperatures(axes, lab.run(case, {"output.interval": 0.002, "time.max_dt": 5e-4}))
        return
    run = lab.run(case)
    name = VARIABLES.get(case, run.last.primitive[0])
    if case == "multi_ion_shock_tube":
        _two_ions(axes, run, lab.run("mhd_brio_wu", {**SINGLE_FLUID_TUBE, "mesh.elements": 1600}))
    elif len(run.elements) == 1:
        _profile(axes, lab, case, run, name)
    else:
        cut = {"z": 0.0} if len(run.elements) == 3 else {}
        title = f"{name} at z = 0" if cut else name
        norm = LogNorm() if case in LOGARITHMIC else None
        colour_map(axes, run.last, _plane(run.last, name, cut), title, norm=norm)
        if "level" in run.last.variables and run["level"].any():
            _outline_levels(axes, run.last, cut)


def _plane(snapshot: Snapshot, name: str, cut: dict[str, float]) -> Array:
    if snapshot.format_version == 1:
        return snapshot.field(name, **cut)
    return snapshot.resample(name, **snapshot.uniform_grid(x=400, y=400), **cut)


def _outline_levels(axes: Axes, snapshot: Snapshot, cut: dict[str, float]) -> None:
    levels = _plane(snapshot, "level", cut)
    x, y = snapshot.uniform_grid(x=levels.shape[1], y=levels.shape[0]).values()
    axes.contour(x, y, levels, np.arange(np.nanmax(levels)) + 0.5, colors="w", linewidths=0.3)
    axes.set_title(f"{axes.get_title()}, and the borders of levels")


def _profile(axes: Axes, lab: Lab, case: str, run: Run, name: str) -> None:
    axes.plot(run.x, run[name], color="C1")
    axes.set(title=name, yscale="log" if case in LOGARITHMIC else "linear")
    outside_curve(axes, lab, case, name)
    if (exact := run.last.exact(name)) is not None:
        reference_line(axes, run.x, exact, "exact")
    if case == "jin_xin_burgers":
        reference_line(axes, run.x, burgers_wave(run.x, run.last.time), "Burgers")


def _temperatures(axes: Axes, run: Run) -> None:
    times = [state.time for state in run.snapshots]
    for k in (1, 2):
        values = [(s.field(f"p_{k}") / s.field(f"rho_{k}")).mean() for s in run.snapshots]
        axes.plot(times, values, label=f"T_{k}")
    axes.set_title("temperatures over time")


def _two_ions(axes: Axes, run: Run, single_fluid: Run) -> None:
    axes.plot(run.x, run["rho_1"], label="rho_1")
    axes.plot(run.x, run["rho_1"] + run["rho_2"], label="rho_1 + rho_2")
    reference_line(axes, single_fluid.x, single_fluid["rho"], "one fluid")

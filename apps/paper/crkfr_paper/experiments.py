"""The figures of the paper's 17 experiments. Each function draws one case."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from .drawing import colour_map, error_curve, mesh_label, outside_curve, panels, reference_line
from .lab import Lab
from .polynomials import interpolate
from .references import DETONATION_SPEED, burgers_wave
from .runs import Settings
from .sizes import variable_advection_study


def degree_and_points(degree: int, points: str) -> Settings:
    return {"scheme.degree": degree, "scheme.points": points}


def convergence(
    lab: Lab,
    case: str,
    pair: Sequence[Axes],
    name: str,
    counts: Sequence[int],
    study: Callable[[int, str], Settings] = degree_and_points,
) -> None:
    for axes, points in zip(pair, ("gauss", "lobatto"), strict=True):
        for degree in (1, 2, 3):
            runs = [lab.run(case, {**study(degree, points), "mesh.elements": n}) for n in counts]
            error_curve(axes, runs, name)
        axes.set_title(f"{points.title()} points")


def jin_xin(lab: Lab, case: str, figure: Figure) -> None:
    (axes,) = panels(figure, 1, (6, 4))
    for eps in (1e-1, 1e-2, 1e-3, 1e-4, 1e-12):
        run = lab.run(case, {"equation.eps": eps})
        axes.plot(run.x, run["u"], label=f"eps = {eps:g}")
    x = np.linspace(-1, 1, 400)
    reference_line(axes, x, burgers_wave(x, run.last.time), "Burgers")
    axes.set(xlabel="x", ylabel="u", title=mesh_label(run))


def bistable_front(lab: Lab, case: str, figure: Figure) -> None:
    coarse: dict[str, Settings] = {
        "burgers_stiff_shock": {"mesh.elements": 10},
        "burgers_stiff_rarefaction": {"mesh.elements": 10, "scheme.cfl_safety": 1},
        "quartic_stiff_shock": {"mesh.elements": 5},
    }
    runs = lab.run(case, coarse[case]), lab.run(case)
    exact = runs[1].last.exact("u")
    assert exact is not None
    for axes, run in zip(panels(figure, 2), runs, strict=True):
        axes.plot(run.x, run["u"], ".-")
        reference_line(axes, runs[1].x, exact, "exact")
        axes.set(xlabel="x", ylabel="u", title=mesh_label(run))


def variable_advection(lab: Lab, case: str, figure: Figure) -> None:
    axes, *pair = panels(figure, 3)
    run, x = lab.run(case), np.linspace(0.1, 1, 200)
    axes.plot(run.x, run["u"], "o")
    reference_line(axes, x, np.sin(np.pi * (x**3 - 3 * run.last.time)), "exact")
    axes.set(xlabel="x", ylabel="u", title=mesh_label(run))
    convergence(lab, case, pair, "u", (8, 16, 32, 64), variable_advection_study)


def detonation(lab: Lab, case: str, figure: Figure) -> None:
    first_order = {"scheme.degree": 0, "scheme.tableau": "imex111"}
    runs = [lab.run(case, {"mesh.elements": 100}), lab.run(case, first_order), lab.run(case)]
    for axes, name in zip(panels(figure, 3), ("rho", "p", "Y"), strict=True):
        for run in runs:
            axes.plot(run.means(run.x), run.means(run[name]), label=mesh_label(run))
        axes.axvline(DETONATION_SPEED, color="black", linestyle=":", label="exact front")
        axes.set(xlabel="x", ylabel=name, xlim=(-5, 25))


def diffraction(lab: Lab, case: str, figure: Figure) -> None:
    run = lab.run(case)
    density, mach = panels(figure, 2)
    colour_map(density, run.last, run["rho"], "rho", norm=LogNorm())
    colour_map(mach, run.last, run.mach_number(1.2), "Mach number")
    figure.suptitle(mesh_label(run))


def ten_moment_1d(lab: Lab, case: str, figure: Figure) -> None:
    runs = [lab.run(case, {"mesh.elements": n}) for n in (500, 1000)]
    for axes, name in zip(panels(figure, 6), runs[0].last.primitive, strict=True):
        for run in runs:
            axes.plot(run.x, run[name], linewidth=1, label=mesh_label(run))
        axes.set(xlabel="x", ylabel=name, yscale="log" if name == "rho" else "linear")


def ten_moment_2d(lab: Lab, case: str, figure: Figure) -> None:
    counts = lab.choose(reduced=[50], full=[50, 400])
    remaining = iter(panels(figure, 3 * len(counts)))
    for count in counts:
        run = lab.run(case, {"mesh.elements": count})
        determinant = run["P11"] * run["P22"] - run["P12"] ** 2
        colour_map(next(remaining), run.last, run["rho"], f"rho, {mesh_label(run)}")
        colour_map(next(remaining), run.last, run["v1"], "v1", cmap="RdBu_r")
        colour_map(next(remaining), run.last, determinant, "det P", norm=LogNorm())


def roll_wave(lab: Lab, case: str, figure: Figure) -> None:
    run = lab.run(case)
    row = panels(figure, 3)
    for axes, name in zip(row, ("h", "v1", "P11"), strict=True):
        axes.plot(run.x, run[name])
        axes.set(xlabel="x", ylabel=name)
    outside_curve(row[0], lab, case, "h")
    figure.suptitle(mesh_label(run))


def roll_wave_2d(lab: Lab, case: str, figure: Figure) -> None:
    run = lab.run(case)
    for axes, name in zip(panels(figure, 2, (6, 3.6)), ("h", "v2"), strict=True):
        colour_map(axes, run.last, run[name], name)
    figure.suptitle(mesh_label(run))


def alfven_wave(lab: Lab, case: str, figure: Figure) -> None:
    counts = lab.choose(reduced=[8, 16, 32], full=[16, 32, 64, 128])
    row = panels(figure, 4)
    convergence(lab, case, row[:2], "rho", counts)
    convergence(lab, case, row[2:], "B3", counts)


def orszag_tang(lab: Lab, case: str, figure: Figure) -> None:
    run = lab.run(case)
    row = panels(figure, 4)
    for axes, name in zip(row[:2], ("rho", "p"), strict=True):
        colour_map(axes, run.last, run[name], name)
    for axes, y in zip(row[2:], (0.3125, 0.4277), strict=True):
        axes.plot(run.x, interpolate(run.last, run["p"], "y", y))
        axes.set(xlabel="x", title=f"p at y = {y}")
    outside_curve(row[2], lab, case, "p")
    figure.suptitle(mesh_label(run))


def rotor(lab: Lab, case: str, figure: Figure) -> None:
    counts = lab.choose(reduced=[32, 64], full=[128, 256, 512])
    for axes, count in zip(panels(figure, len(counts), (4, 4)), counts, strict=True):
        run = lab.run(case, {"mesh.elements": count})
        mach, levels = run.mach_number(1.4), np.linspace(0, 4, 21)[1:]
        axes.contour(run.x, run.last.points["y"], mach, levels, linewidths=0.6)
        axes.set(aspect="equal", title=mesh_label(run))
    figure.suptitle("Mach number")


def multi_ion_manufactured(lab: Lab, case: str, figure: Figure) -> None:
    counts = lab.choose(reduced=[4, 8, 16], full=[16, 32, 64, 128])
    convergence(lab, case, panels(figure, 2), "B1", counts)


def kelvin_helmholtz(lab: Lab, case: str, figure: Figure) -> None:
    run = lab.run(case)
    for axes, state in zip(panels(figure, 4, (3, 4.4)), run.snapshots[1:], strict=True):
        colour_map(axes, state, state.field("rho_1"), f"t = {state.time:g}", vmin=0.389, vmax=0.554)
    figure.suptitle(f"rho_1, {mesh_label(run)}")


EXPERIMENTS: dict[str, Callable[[Lab, str, Figure], None]] = {
    "jin_xin_burgers": jin_xin,
    "burgers_stiff_shock": bistable_front,
    "burgers_stiff_rarefaction": bistable_front,
    "quartic_stiff_shock": bistable_front,
    "variable_advection": variable_advection,
    "reactive_detonation_1d": detonation,
    "reactive_shock_diffraction": diffraction,
    "ten_moment_stiff_1d": ten_moment_1d,
    "ten_moment_stiff_2d": ten_moment_2d,
    "ssw_roll_wave_1": roll_wave,
    "ssw_roll_wave_2": roll_wave,
    "ssw_roll_wave_2d": roll_wave_2d,
    "mhd_alfven_wave": alfven_wave,
    "mhd_orszag_tang": orszag_tang,
    "mhd_rotor": rotor,
    "multi_ion_manufactured": multi_ion_manufactured,
    "multi_ion_khi": kelvin_helmholtz,
}

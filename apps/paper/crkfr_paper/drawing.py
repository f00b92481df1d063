"""The few kinds of panel that all figures consist of."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from crkfr_plot import Snapshot
from crkfr_plot.reader import Array

from .lab import Lab
from .references import OUTSIDE_DATA
from .runs import Run


def panels(figure: Figure, count: int, size: tuple[float, float] = (4.4, 3.5)) -> list[Axes]:
    """Rows of up to four panels, each of a size in inches."""
    columns = count if count <= 4 else 3
    rows = -(-count // columns)
    figure.set_size_inches(size[0] * columns, size[1] * rows)
    return [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def mesh_label(run: Run) -> str:
    return f"{' x '.join(map(str, run.elements))} elements, degree {run.last.degree}"


def reference_line(axes: Axes, x: Array, values: Array, label: str) -> None:
    axes.plot(x, values, color="black", linewidth=0.7, linestyle="--", label=label, zorder=3)


def outside_curve(axes: Axes, lab: Lab, case: str, name: str) -> None:
    """Fine-mesh solutions as a line, measured or digitised data as dots; nothing without data."""
    data = lab.outside_data(case)
    if data is None:
        return
    credit = OUTSIDE_DATA[case].credit
    if len(data["x"]) > 200:
        reference_line(axes, data["x"], data[name], credit)
    else:
        axes.plot(data["x"], data[name], "k.", markersize=3, label=credit)


def colour_map(axes: Axes, snapshot: Snapshot, values: Array, title: str, **style: object) -> None:
    """Values in the x-y plane, on the subcell grid or, without one, on equal cells."""
    x, y = (
        snapshot.edges.get(axis, np.linspace(*snapshot.bounds[axis], cells + 1))
        for axis, cells in zip("xy", values.shape[::-1], strict=True)
    )
    mesh = axes.pcolormesh(x, y, values, rasterized=True, **style)
    axes.set(aspect="equal", title=title, facecolor="0.7")
    if np.ptp(x) > 2 * np.ptp(y):
        axes.figure.colorbar(mesh, ax=axes, location="bottom", aspect=40)
    else:
        axes.figure.colorbar(mesh, cax=axes.inset_axes([1.04, 0, 0.05, 1]))


def error_curve(axes: Axes, runs: Sequence[Run], name: str) -> None:
    """Errors over element counts, labelled with the order between the two finest meshes."""
    counts, errors = [run.elements[0] for run in runs], [run.error(name) for run in runs]
    order = runs[-1].order_from(runs[-2], name)
    axes.loglog(counts, errors, "o-", label=f"degree {runs[0].last.degree}: order {order:.2f}")
    axes.set_xticks(counts, map(str, counts))
    axes.set_xticks([], minor=True)
    axes.set(xlabel="elements per axis", ylabel=f"L2 error of {name}")


def add_legends(figure: Figure) -> None:
    for axes in figure.axes:
        if axes.get_legend_handles_labels()[0]:
            axes.legend(fontsize="small", frameon=False)


def save_with_palette(figure: Figure, path: Path, colours: int) -> None:
    """A PNG about a third of the size of a true-colour one."""
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    image.quantize(colours, Image.Quantize.MAXCOVERAGE, kmeans=2).save(path, optimize=True)

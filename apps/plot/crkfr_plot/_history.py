"""The columns of a run's history against time."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from ._fields import panel_grid
from .reader import Array


def default_columns(history: dict[str, Array]) -> list[str]:
    """The time step, and whatever else is not zero throughout."""
    return [
        name
        for name, values in history.items()
        if name == "dt" or (name not in ("time", "step") and np.any(values != 0))
    ]


def draw_history(history: dict[str, Array], names: Sequence[str], *, log: bool) -> Figure:
    rows, columns = panel_grid(len(names))
    figure = Figure(figsize=(4.0 * columns + 0.5, 2.4 * rows + 0.5), layout="constrained")
    for number, name in enumerate(names, start=1):
        time, values, title = history["time"], history[name], name
        if name == "dt":
            time, values = time[values > 0], values[values > 0]
        elif name.startswith("total_") and values.size:
            # What matters about a total is its drift, which may be at round-off level.
            title = f"{name}: change from {values[0]:.6g}"
            values = values - values[0]
        panel = figure.add_subplot(rows, columns, number)
        panel.plot(time, np.abs(values) if log else values, marker="." if len(time) < 30 else "")
        if log and np.any(values != 0):
            panel.set_yscale("log", nonpositive="mask")
        panel.set_title(title, fontsize="medium", pad=14)
        panel.set_xlabel("t")
        panel.grid(alpha=0.3)
    return figure

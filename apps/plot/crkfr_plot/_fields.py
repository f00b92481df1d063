"""Profiles and colour maps of a snapshot, as a grid of panels."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from ._choice import Cut, value_range
from ._overlay import Overlay
from .reader import ReadError, Snapshot

SOLID_COLOUR = "0.75"
# Longer domains are stretched to stay readable.
MOST_ELONGATION = 8.0
MOST_MARKERS = 150


def free_axes(snapshot: Snapshot, cut: Cut) -> list[str]:
    return [axis for axis in snapshot.axes if axis not in cut]


def panel_grid(count: int) -> tuple[int, int]:
    """Rows and columns."""
    columns = count if count <= 3 else math.ceil(math.sqrt(count))
    return math.ceil(count / columns), columns


@dataclass
class FieldPlot:
    """One panel for each variable and cut."""

    variables: Sequence[str]
    cuts: Sequence[Cut]
    log: bool = False
    colour_map: str | None = None
    overlays: Sequence[Overlay] = ()
    limits: dict[str, tuple[float, float]] = field(default_factory=dict)

    def fit_limits(self, snapshots: Sequence[Snapshot]) -> None:
        """Give each variable one scale that serves all the snapshots."""
        for name in self.variables:
            extremes = [data.values[name] for data in self.overlays if name in data.values]
            for snapshot in snapshots:
                arrays = [snapshot.field(name, **cut) for cut in self.cuts]
                if (exact := snapshot.exact(name)) is not None:
                    arrays.append(exact)
                extremes.append(np.array(value_range(arrays, positive=self.log) or ()))
            found = value_range(extremes, positive=self.log)
            if found is None:
                raise ReadError(
                    f"{name} has no {'positive' if self.log else 'fluid'} value to draw"
                )
            low, high = found
            if high - low <= 1e-13 * abs(high):
                low, high = low - 0.05 * (abs(low) or 1), high + 0.05 * (abs(high) or 1)
            self.limits[name] = (low, high)

    def new_figure(self, snapshot: Snapshot) -> Figure:
        rows, columns = self._grid(snapshot)
        if self._is_profile(snapshot):
            width, height = (6.8, 4.0) if rows * columns == 1 else (4.2, 3.0)
        else:
            aspect = max(self._aspect(snapshot, cut) for cut in self.cuts)
            side = 5.2 if rows * columns == 1 else 3.4
            width = side / math.sqrt(aspect) + (1.7 if len(self.cuts) == 1 else 1.0)
            height = side * math.sqrt(aspect) + 0.6
        return Figure(figsize=(columns * width, rows * height + 0.4), layout="constrained")

    def draw(self, figure: Figure, snapshot: Snapshot) -> None:
        figure.clear()
        figure.suptitle(f"{snapshot.equation}, degree {snapshot.degree}, t = {snapshot.time:.6g}")
        grid = figure.add_gridspec(*self._grid(snapshot))
        for number, name in enumerate(self.variables):
            first = number * len(self.cuts)
            panels = [figure.add_subplot(grid[first + i]) for i in range(len(self.cuts))]
            for panel, cut in zip(panels, self.cuts, strict=True):
                panel.set_title(self._describe(snapshot, cut), fontsize="medium")
            if self._is_profile(snapshot):
                self._draw_profile(panels[0], snapshot, name)
            else:
                self._draw_maps(figure, panels, snapshot, name)

    def _is_profile(self, snapshot: Snapshot) -> bool:
        return len(free_axes(snapshot, self.cuts[0])) == 1

    def _grid(self, snapshot: Snapshot) -> tuple[int, int]:
        is_wide = not self._is_profile(snapshot) and self._aspect(snapshot, self.cuts[0]) < 0.5
        if len(self.cuts) > 1 or is_wide:
            return len(self.variables), len(self.cuts)
        return panel_grid(len(self.variables))

    @staticmethod
    def _aspect(snapshot: Snapshot, cut: Cut) -> float:
        width, height = (float(np.ptp(snapshot.edges[axis])) for axis in free_axes(snapshot, cut))
        return min(max(height / width, 1 / MOST_ELONGATION), MOST_ELONGATION)

    @staticmethod
    def _describe(snapshot: Snapshot, cut: Cut) -> str:
        """Where the points that are drawn really lie."""
        return ", ".join(
            f"{axis} = {snapshot.points[axis][snapshot.point_index(axis, position)]:.4g}"
            for axis, position in cut.items()
        )

    def _draw_profile(self, panel: Axes, snapshot: Snapshot, name: str) -> None:
        (axis,) = free_axes(snapshot, self.cuts[0])
        x = snapshot.points[axis]
        marker = "." if len(x) <= MOST_MARKERS else ""
        values = snapshot.field(name, **self.cuts[0])
        panel.plot(x, values, marker=marker, markersize=4, linewidth=1.2, label="crkfr")
        if (exact := snapshot.exact(name)) is not None:
            panel.plot(x, exact, "k--", linewidth=0.8, label="exact")
        for data in self.overlays:
            if name in data.values:
                style = "o" if len(data.position) <= MOST_MARKERS else "-"
                # A dollar sign would start a formula, and a leading underscore hide the label.
                label = data.label.replace("$", r"\$").lstrip("_")
                panel.plot(
                    data.position, data.values[name], style, fillstyle="none", lw=0.8, label=label
                )

        low, high = self.limits[name]
        if self.log:
            margin = (high / low) ** 0.05
            panel.set(yscale="log", ylim=(low / margin, high * margin))
        else:
            panel.set_ylim(low - 0.05 * (high - low), high + 0.05 * (high - low))
        panel.set(xlabel=axis, ylabel=name, xlim=snapshot.edges[axis][[0, -1]])
        panel.grid(alpha=0.3)
        if len(panel.lines) > 1:
            panel.legend(fontsize="small")

    def _draw_maps(
        self, figure: Figure, panels: Sequence[Axes], snapshot: Snapshot, name: str
    ) -> None:
        low, high = self.limits[name]
        scale = LogNorm(low, high) if self.log else Normalize(low, high)
        is_centred = abs(low + high) < 0.05 * (high - low)
        colours = mpl.colormaps[self.colour_map or ("RdBu_r" if is_centred else "viridis")]
        for panel, cut in zip(panels, self.cuts, strict=True):
            across, up = free_axes(snapshot, cut)
            values = snapshot.field(name, **cut)
            image = panel.pcolormesh(
                snapshot.edges[across],
                snapshot.edges[up],
                np.maximum(values, low) if self.log else values,
                cmap=colours,
                norm=scale,
                rasterized=True,
            )
            panel.set(xlabel=across, ylabel=up, facecolor=SOLID_COLOUR)
            panel.set_box_aspect(self._aspect(snapshot, cut))
        # Inside the last panel's frame, the bar is as tall as the picture whatever its shape.
        thickness = 0.04 * math.sqrt(self._aspect(snapshot, self.cuts[-1]))
        bar = panels[-1].inset_axes((1 + thickness, 0, thickness, 1))
        figure.colorbar(image, cax=bar, label=name)

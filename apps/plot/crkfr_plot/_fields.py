"""Profiles and colour maps of a snapshot, as a grid of panels."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ._choice import value_range
from ._overlay import Overlay
from ._views import Cut, TensorView, View, Window, make_views
from .reader import Array, ReadError, Snapshot

SOLID_COLOUR = "0.75"
MOST_MARKERS = 150
# Matplotlib is slow with many paths, and fails on very long ones.
CURVES_PER_PATH = 500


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
    window: Window = field(default_factory=dict)
    mesh: bool = False
    dpi: float = 150
    limits: dict[str, tuple[float, float]] = field(default_factory=dict)
    _latest_views: Sequence[View] = ()

    def fit_limits(self, snapshots: Sequence[Snapshot]) -> None:
        """Give each variable one scale that serves all the snapshots."""
        extremes = {
            name: [data.values[name] for data in self.overlays if name in data.values]
            for name in self.variables
        }
        for snapshot in snapshots:
            views = self._views(snapshot)
            for name in extremes:
                arrays = [view.values(name) for view in views]
                if (exact := views[0].exact(name)) is not None:
                    arrays.append(exact)
                extremes[name].append(np.array(value_range(arrays, positive=self.log) or ()))
        for name in extremes:
            found = value_range(extremes[name], positive=self.log)
            if found is None:
                raise ReadError(
                    f"{name} has no {'positive' if self.log else 'fluid'} value to draw"
                )
            low, high = found
            if high - low <= 1e-13 * abs(high):
                low, high = low - 0.05 * (abs(low) or 1), high + 0.05 * (abs(high) or 1)
            self.limits[name] = (low, high)

    def new_figure(self, snapshot: Snapshot) -> Figure:
        views = self._views(snapshot)
        rows, columns = self._grid(views[0])
        if len(views[0].axes) == 1:
            width, height = (6.8, 4.0) if rows * columns == 1 else (4.2, 3.0)
        else:
            aspect = max(view.aspect for view in views)
            side = self._side()
            width = side / math.sqrt(aspect) + (1.7 if len(self.cuts) == 1 else 1.0)
            height = side * math.sqrt(aspect) + 0.6
        return Figure(figsize=(columns * width, rows * height + 0.4), layout="constrained")

    def draw(self, figure: Figure, snapshot: Snapshot) -> None:
        figure.clear()
        figure.suptitle(f"{snapshot.equation}, degree {snapshot.degree}, t = {snapshot.time:.6g}")
        views = self._views(snapshot)
        grid = figure.add_gridspec(*self._grid(views[0]))
        for number, name in enumerate(self.variables):
            first = number * len(views)
            panels = [figure.add_subplot(grid[first + i]) for i in range(len(views))]
            for panel, view in zip(panels, views, strict=True):
                panel.set_title(view.title, fontsize="medium")
            if len(views[0].axes) == 1:
                self._draw_profile(panels[0], views[0], name)
            else:
                self._draw_maps(figure, panels, views, name)

    def _views(self, snapshot: Snapshot) -> Sequence[View]:
        """Only one snapshot's are kept, so that an animation's memory does not grow with it."""
        if not self._latest_views or self._latest_views[0].snapshot is not snapshot:
            pixels = (self._side() * self.dpi) ** 2
            self._latest_views = make_views(snapshot, self.cuts, self.window, pixels)
        return self._latest_views

    def _side(self) -> float:
        """Of a square as large as one colour map, in inches."""
        return 5.2 if len(self.variables) * len(self.cuts) == 1 else 3.4

    def _grid(self, view: View) -> tuple[int, int]:
        is_wide = len(view.axes) == 2 and view.aspect < 0.5
        if len(self.cuts) > 1 or is_wide:
            return len(self.variables), len(self.cuts)
        return panel_grid(len(self.variables))

    def _draw_profile(self, panel: Axes, view: View, name: str) -> None:
        x = view.points
        marker = "." if len(x) <= MOST_MARKERS else ""
        panel.plot(x, view.field(name), marker=marker, markersize=4, linewidth=1.2, label="crkfr")
        if (exact := view.exact(name)) is not None:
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
        if self.mesh:
            frame = panel.get_xaxis_transform()
            panel.vlines(view.element_ends(), 0, 1, "0.6", transform=frame, lw=0.3, zorder=1)
        panel.set(xlabel=view.axes[0], ylabel=name, xlim=view.limits[0])
        panel.grid(alpha=0.3, axis="y" if self.mesh else "both")
        if len(panel.lines) > 1:
            panel.legend(fontsize="small")

    def _draw_maps(
        self, figure: Figure, panels: Sequence[Axes], views: Sequence[View], name: str
    ) -> None:
        low, high = self.limits[name]
        scale = LogNorm(low, high) if self.log else Normalize(low, high)
        is_centred = abs(low + high) < 0.05 * (high - low)
        colours = mpl.colormaps[self.colour_map or ("RdBu_r" if is_centred else "viridis")]
        style = {"cmap": colours, "norm": scale}
        for panel, view in zip(panels, views, strict=True):
            values = np.maximum(view.field(name), low) if self.log else view.field(name)
            across, up = view.limits
            if isinstance(view, TensorView):
                image = panel.pcolormesh(*view.edges, values, rasterized=True, **style)
            else:
                frame = {"extent": (*across, *up), "origin": "lower", "aspect": "auto"}
                image = panel.imshow(values, interpolation="nearest", **frame, **style)
            if self.mesh:
                _draw_outlines(panel, view.outlines())
            panel.set(xlabel=view.axes[0], ylabel=view.axes[1], xlim=across, ylim=up)
            panel.set_facecolor(SOLID_COLOUR)
            panel.set_box_aspect(view.aspect)
        # Inside the last panel's frame, the bar is as tall as the picture whatever its shape.
        thickness = 0.04 * math.sqrt(views[-1].aspect)
        bar = panels[-1].inset_axes((1 + thickness, 0, thickness, 1))
        is_count = views[0].snapshot._dataset(name) == "level" and not self.log
        ticks = MaxNLocator(integer=True, min_n_ticks=1) if is_count else None
        figure.colorbar(image, cax=bar, label=name, ticks=ticks)


def _draw_outlines(panel: Axes, curves: Array) -> None:
    """In a grey that shows on both ends of the usual colour maps."""
    broken = np.pad(curves, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
    paths = [
        broken[first : first + CURVES_PER_PATH].reshape(-1, 2)
        for first in range(0, len(broken), CURVES_PER_PATH)
    ]
    panel.add_collection(LineCollection(paths, colors="0.6", linewidths=0.25), autolim=False)

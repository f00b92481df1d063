"""What one panel shows of a snapshot: a line or a plane through it, within a window."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from ._outlines import borders, sections
from ._polynomials import Array, Indices
from ._sampling import Elements, cell_centres
from ._shapes import Boxes, Location
from .reader import Snapshot

Cut = dict[str, float]
Window = Mapping[str, tuple[float, float]]

# Longer domains are stretched to stay readable.
MOST_ELONGATION = 8.0
# Points along a line that are closer than a picture shows.
PROBES = 4096


def free_axes(snapshot: Snapshot, cut: Cut) -> list[str]:
    return [axis for axis in snapshot.axes if axis not in cut]


class View(ABC):
    def __init__(self, snapshot: Snapshot, cut: Cut, window: Window) -> None:
        for axis, position in cut.items():
            snapshot._require_within(axis, position, position)
        for axis, (low, high) in window.items():
            snapshot._require_within(axis, low, high)
        self.snapshot = snapshot
        self.cut = cut
        self.axes = free_axes(snapshot, cut)
        self.limits = [window.get(axis, snapshot.bounds[axis]) for axis in self.axes]
        self.is_whole = not cut and not window

    @property
    def aspect(self) -> float:
        width, height = (high - low for low, high in self.limits)
        return min(max(height / width, 1 / MOST_ELONGATION), MOST_ELONGATION)

    @property
    def title(self) -> str:
        return ", ".join(f"{axis} = {self._drawn_at(axis):.4g}" for axis in self.cut)

    def _drawn_at(self, axis: str) -> float:
        return self.cut[axis]

    @property
    @abstractmethod
    def points(self) -> Array:
        """The positions of a profile."""

    @abstractmethod
    def field(self, name: str) -> Array:
        """At the points of a profile, or indexed [up, across]."""

    def exact(self, name: str) -> Array | None:
        return None

    def values(self, name: str) -> Array:
        """Those that a scale must cover, in any arrangement."""
        return self.snapshot.field(name) if self.is_whole else self.field(name)

    @abstractmethod
    def element_ends(self) -> Array:
        """Along a profile."""

    def outlines(self) -> Array:
        """Of the elements in a plane, as [curve, point, axis]."""
        return np.empty((0, 2, 2))


class TensorView(View):
    """A layer of the subcells of a tensor mesh."""

    def __init__(self, snapshot: Snapshot, cut: Cut, window: Window) -> None:
        super().__init__(snapshot, cut, window)
        self._kept: list[slice] = []
        self.edges: list[Array] = []
        for axis, (low, high) in zip(self.axes, self.limits, strict=True):
            edges = snapshot.edges[axis]
            first, last = np.searchsorted(edges[1:-1], (low, high), side="right")
            self._kept.append(slice(first, last + 1))
            self.edges.append(edges[first : last + 2])

    def _drawn_at(self, axis: str) -> float:
        return float(self.snapshot.points[axis][self.snapshot.point_index(axis, self.cut[axis])])

    @property
    def points(self) -> Array:
        return self.snapshot.points[self.axes[0]][self._kept[0]]

    def field(self, name: str) -> Array:
        return self.snapshot.field(name, **self.cut)[tuple(self._kept[::-1])]

    def exact(self, name: str) -> Array | None:
        values = self.snapshot.exact(name)
        return None if values is None else values[self._kept[0]]

    def element_ends(self) -> Array:
        return self._ends(self.axes[0])

    def outlines(self) -> Array:
        across, up = (self._ends(axis) for axis in self.axes)
        upright = [[(x, up[0]), (x, up[-1])] for x in across]
        return np.array(upright + [[(across[0], y), (across[-1], y)] for y in up])

    def _ends(self, axis: str) -> Array:
        return self.snapshot.edges[axis][:: self.snapshot.degree + 1]


class IntervalView(View):
    """The solution points of a refined or mapped mesh in one dimension."""

    def __init__(self, snapshot: Snapshot, elements: Elements, cut: Cut, window: Window) -> None:
        super().__init__(snapshot, cut, window)
        ((low, high),) = self.limits
        shapes = elements.shapes
        kept = shapes.touching([low], [high])
        kept = kept[np.argsort(shapes.lower[0, kept])]
        self._lower, self._upper = shapes.lower[0, kept], shapes.upper[0, kept]
        x = snapshot.points["x"]
        self._order = (x.shape[1] * kept[:, None] + np.argsort(x[kept], kind="stable")).ravel()
        is_gap = self._lower[1:] - self._upper[:-1] > 1e-3 * (self._upper - self._lower)[1:]
        self._gaps = x.shape[1] * (np.flatnonzero(is_gap) + 1)

    @property
    def points(self) -> Array:
        return self._in_order(self.snapshot.points["x"])

    def field(self, name: str) -> Array:
        return self._in_order(self.snapshot.field(name))

    def exact(self, name: str) -> Array | None:
        values = self.snapshot.exact(name)
        return None if values is None else self._in_order(values)

    def element_ends(self) -> Array:
        return np.union1d(self._lower, self._upper)

    def _in_order(self, values: Array) -> Array:
        return np.insert(values.ravel()[self._order], self._gaps, np.nan)


class SampledView(View):
    """The elements' polynomials along a line, or at about `pixels` points of a plane."""

    def __init__(
        self, snapshot: Snapshot, elements: Elements, cut: Cut, window: Window, pixels: float
    ) -> None:
        super().__init__(snapshot, cut, window)
        self._elements = elements
        self._pixels = pixels

    @cached_property
    def points(self) -> Array:
        """As dense as the solution points nearby, with one more in each hole to break the curve."""
        axis = self.snapshot.axes.index(self.axes[0])
        shapes, near = self._elements.shapes, self._near()
        lower, upper = shapes.lower[axis, near, None], shapes.upper[axis, near, None]
        points = np.sort(lower + (upper - lower) * self._elements.nodes, axis=None)
        if not isinstance(shapes, Boxes):
            # The line may cross only a corner of an element, and miss all of those.
            points = np.union1d(points, np.linspace(*self.limits[0], PROBES))
        points = points[np.diff(points, prepend=-np.inf) > 1e-12 * np.ptp(self.limits[0])]
        between = (points[1:] + points[:-1]) / 2
        return np.union1d(points, between[self._locate([between]).elements < 0])

    def field(self, name: str) -> Array:
        return self._elements.sample(self.snapshot._by_element(name), self._location)

    def element_ends(self) -> Array:
        probes = np.linspace(*self.limits[0], PROBES)
        changes = np.flatnonzero(np.diff(self._locate([probes]).elements))
        return np.asarray((probes[changes] + probes[changes + 1]) / 2)

    def outlines(self) -> Array:
        if not self.cut:
            return borders(self._elements.shapes, self._near())
        ((axis, position),) = self.cut.items()
        number = self.snapshot.axes.index(axis)
        return sections(self._elements.shapes, self._near(), number, position)

    @cached_property
    def _location(self) -> Location:
        if len(self.axes) == 1:
            return self._locate([self.points])
        counts = [math.ceil(math.sqrt(self._pixels * self.aspect**power)) for power in (-1, 1)]
        return self._locate(
            [cell_centres(*ends, count) for ends, count in zip(self.limits, counts, strict=True)]
        )

    def _locate(self, lines: Sequence[Array]) -> Location:
        return self._elements.locate({**self.cut, **dict(zip(self.axes, lines, strict=True))})

    def _near(self) -> Indices:
        box = dict(zip(self.axes, self.limits, strict=True))
        box |= {axis: (position, position) for axis, position in self.cut.items()}
        return self._elements.shapes.touching(*zip(*(box[a] for a in sorted(box)), strict=True))


def make_views(
    snapshot: Snapshot, cuts: Sequence[Cut], window: Window, pixels: float
) -> list[View]:
    if snapshot.format_version == 1:
        return [TensorView(snapshot, cut, window) for cut in cuts]
    elements = snapshot._elements()
    if len(snapshot.axes) == 1:
        return [IntervalView(snapshot, elements, cut, window) for cut in cuts]
    return [SampledView(snapshot, elements, cut, window, pixels) for cut in cuts]

"""Snapshots and the history as NumPy arrays. Needs h5py and NumPy alone."""

import csv
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, reduce
from os import PathLike
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import ArrayLike

from ._polynomials import Array as Array
from ._sampling import Elements, by_element, cell_centres
from ._shapes import Boxes, Shapes, lattice

AXES = ("x", "y", "z")
FORMAT_VERSION = 2


class ReadError(Exception):
    """A file that is missing, damaged, or not what it should be."""


class Snapshot:
    """One snapshot. Fields are read on demand, and the file is never left open.

    In format 1, of tensor meshes, fields are indexed [z, y, x] and hold NaN in solids. `points` and
    `edges` map "x", "y" and "z" to the coordinates of the solution points and of the subcell edges
    between them.

    In format 2, of refined and curved meshes, fields and `points` are indexed [element, node], and
    `edges` is empty.
    """

    def __init__(self, path: str | PathLike[str]) -> None:
        self.path = Path(path)
        with self._open() as file:
            version = file.attrs["format_version"]
            if version > FORMAT_VERSION:
                raise ReadError(
                    f"{self.path} has format version {version}, newer than version "
                    f"{FORMAT_VERSION} that this crkfr-plot reads"
                )
            self.format_version = int(version)
            self.time = float(file.attrs["time"])
            self.step = int(file.attrs["step"])
            self.degree = int(file.attrs["degree"])
            self.equation = str(file.attrs["equation"])
            self.case = str(file.attrs["case"])
            self.axes = tuple(axis for axis in AXES if axis in file["points"])
            self._is_tensor = self.format_version == 1
            self._has_boxes = self._is_tensor or file["mesh"].attrs["kind"] == b"boxes"
            self.edges: dict[str, Array] = {}
            if self._is_tensor:
                self.points = {axis: file["points"][axis][()] for axis in self.axes}
                self.edges = {axis: file["edges"][axis][()] for axis in self.axes}
            self.primitive: tuple[str, ...] = tuple(file["primitive"])
            self.conserved: tuple[str, ...] = tuple(file["conserved"])
            self._has_exact = "exact" in file

    @cached_property
    def points(self) -> dict[str, Array]:
        return {axis: self._read(f"points/{axis}", {}) for axis in self.axes}

    @cached_property
    def bounds(self) -> dict[str, tuple[float, float]]:
        """The least and the largest coordinate of the mesh along each axis."""
        along = self.edges
        if not self._is_tensor:
            along = dict(zip(self.axes, self._vertices().T, strict=True))
        return {axis: (float(at.min()), float(at.max())) for axis, at in along.items()}

    @property
    def variables(self) -> tuple[str, ...]:
        """The names that `field` accepts."""
        of_elements = ("alpha",) if self._is_tensor else ("alpha", "level")
        return tuple(dict.fromkeys((*self.primitive, *self.conserved, *of_elements)))

    def field(self, name: str, **cuts: float) -> Array:
        """A primitive or conserved variable, the blending factor "alpha" or the "level".

        In format 1, a cut such as `z=0.5` drops that axis and reads only the layer of subcells that
        holds it.
        """
        dataset = self._dataset(name)
        if "/" in dataset:
            return self._read(dataset, cuts)
        values = self._read(dataset, cuts, points_per_value=self.degree + 1)
        if not self._is_tensor:
            return values[:, None].repeat((self.degree + 1) ** len(self.axes), axis=1)
        for axis in range(values.ndim):
            values = values.repeat(self.degree + 1, axis)
        return values

    def weights(self) -> Array:
        """The volume that each point stands for, indexed like a field."""
        if not self._is_tensor:
            return self._read("weights", {})
        widths = [np.diff(self.edges[axis]) for axis in self.axes[::-1]]
        return np.asarray(reduce(np.multiply.outer, widths))

    def uniform_grid(self, **cells: int) -> dict[str, Array]:
        """The centres of equal cells that fill `bounds`, given their numbers, as in `x=400`."""
        for axis in cells:
            self._require_axis(axis)
        return {axis: cell_centres(*self.bounds[axis], count) for axis, count in cells.items()}

    def resample(self, name: str, **grid: ArrayLike) -> Array:
        """A variable on a grid, indexed [z, y, x], with NaN outside the fluid.

        Each axis takes a list of coordinates, or one number, which drops it. Values come from the
        elements' polynomials, blended with their subcells by alpha.
        """
        for axis in grid:
            self._require_axis(axis)
        if len(grid) < len(self.axes) or any(np.ndim(line) > 1 for line in grid.values()):
            raise ReadError(f"give a number or a list of them for each of {' '.join(self.axes)}")
        values = self._by_element(name)
        elements = self._elements()
        return elements.sample(values, elements.locate(grid))

    def exact(self, name: str) -> Array | None:
        """The exact solution of a primitive variable, which 1-D runs store if they have one."""
        return (
            self._read(f"exact/{name}", {}) if self._has_exact and name in self.primitive else None
        )

    def point_index(self, axis: str, position: float) -> int:
        """The number of the solution point whose subcell holds a position."""
        if not self._is_tensor:
            raise ReadError(f"{self.path} has no layers of points to cut out; use resample")
        self._require_within(axis, position, position)
        return int(np.searchsorted(self.edges[axis][1:-1], position, side="right"))

    def _require_axis(self, axis: str) -> None:
        if axis not in self.axes:
            raise ReadError(f"{self.path} has no axis {axis}; it has {' '.join(self.axes)}")

    def _require_within(self, axis: str, low: float, high: float) -> None:
        """Some of the interval must lie within the bounds."""
        self._require_axis(axis)
        first, last = self.bounds[axis]
        # The bounds of curved elements are computed, so a side may miss its round number.
        slack = 0 if self._is_tensor else 1e-13 * (last - first)
        if not (first - slack <= high and low <= last + slack):
            where = f"{low:g} to {high:g}" if low < high else f"{low:g}"
            raise ReadError(f"{axis} = {where} is outside the domain, {first:g} to {last:g}")

    def _dataset(self, name: str) -> str:
        if name not in self.variables:
            raise ReadError(f"{self.path} has no variable {name}; try {' '.join(self.variables)}")
        if name in self.primitive:
            return f"primitive/{name}"
        return f"conserved/{name}" if name in self.conserved else name

    def _by_element(self, name: str) -> Array:
        """[element, node], or one value for each element, in either format."""
        dataset = self._dataset(name)
        values = self._read(dataset, {})
        if not self._is_tensor:
            return values
        return by_element(values, self.degree + 1) if "/" in dataset else values.ravel()

    def _elements(self) -> Elements:
        alpha = self._read("alpha", {}).ravel()
        if self._is_tensor:
            size = self.degree + 1
            ends = [self.edges[axis][::size] for axis in self.axes]
            boxes = Boxes(lattice(*(at[:-1] for at in ends)).T, lattice(*(at[1:] for at in ends)).T)
            points, edges = self.points["x"][:size], self.edges["x"][: size + 1]
            nodes, edges = ((at - edges[0]) / (edges[-1] - edges[0]) for at in (points, edges))
            return Elements(boxes, nodes, edges, alpha)
        with self._open() as file:
            nodes = file["reference/nodes"][()]
            edges = np.append(0, np.cumsum(file["reference/weights"]))
            order = int(file["mesh"].attrs.get("order", 1))
        vertices = self._vertices()
        shapes = (
            Boxes(*vertices.swapaxes(0, 1)) if self._has_boxes else Shapes(vertices, edges, order)
        )
        return Elements(shapes, nodes, edges, alpha)

    def _vertices(self) -> Array:
        """Of the subcells, as [element, vertex, axis]. For boxes, the first and last will do."""
        with self._open() as file:
            vertices = file["subcells/vertices"]
            stride = vertices.shape[1] - 1 if self._has_boxes else 1
            return np.asarray(vertices[:, ::stride, : len(self.axes)], dtype=np.float64)

    def _read(self, dataset: str, cuts: dict[str, float], points_per_value: int = 1) -> Array:
        indices = {
            axis: self.point_index(axis, at) // points_per_value for axis, at in cuts.items()
        }
        layer = tuple(indices.get(axis, slice(None)) for axis in self.axes[::-1]) if cuts else ()
        with self._open() as file:
            values = file[dataset][layer]
        return np.asarray(values, dtype=np.float64)

    @contextmanager
    def _open(self) -> Iterator[h5py.File]:
        if not self.path.is_file():
            raise ReadError(f"there is no file {self.path}")
        try:
            # Unlike a path, a Python file needs no lock, which many cluster file systems lack.
            with self.path.open("rb") as stream, h5py.File(stream, "r") as file:
                yield file
        except (KeyError, OSError, RuntimeError) as error:
            raise ReadError(f"{self.path} is not a whole crkfr snapshot: {error}") from error


def snapshot_paths(folder: str | PathLike[str]) -> list[Path]:
    """The snapshots of a run, oldest first."""
    matches = (re.fullmatch(r"snapshot_(\d+)\.h5", path.name) for path in Path(folder).glob("*.h5"))
    numbered = sorted((int(match[1]), match[0]) for match in matches if match)
    if not numbered:
        raise ReadError(f"there is no snapshot in {folder}")
    return [Path(folder, name) for _, name in numbered]


def read_history(folder: str | PathLike[str]) -> dict[str, Array]:
    """The columns of history.csv by name. The run may still be writing it."""
    path = Path(folder, "history.csv")
    try:
        whole_lines = path.read_text(encoding="utf-8-sig").split("\n")[:-1]
        names, *rows = filter(None, csv.reader(whole_lines))
        table = np.array(rows, dtype=np.float64).reshape(len(rows), len(names))
    except OSError as error:
        raise ReadError(f"cannot read {path}: {error.strerror}") from error
    except (ValueError, csv.Error) as error:
        raise ReadError(f"{path} is not a crkfr history: {error}") from error
    return dict(zip(names, table.T, strict=True))

"""Snapshots and the history as NumPy arrays. Needs h5py and NumPy alone."""

import csv
import re
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

AXES = ("x", "y", "z")
FORMAT_VERSION = 1


class ReadError(Exception):
    """A file that is missing, damaged, or not what it should be."""


class Snapshot:
    """One snapshot. Fields are read on demand, and the file is never left open.

    Fields are indexed [z, y, x] and hold NaN in solids. `points` and `edges` map "x", "y" and "z"
    to the coordinates of the solution points and of the subcell edges between them.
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
            self.time = float(file.attrs["time"])
            self.step = int(file.attrs["step"])
            self.degree = int(file.attrs["degree"])
            self.equation = str(file.attrs["equation"])
            self.case = str(file.attrs["case"])
            self.axes = tuple(axis for axis in AXES if axis in file["points"])
            self.points: dict[str, Array] = {a: file["points"][a][()] for a in self.axes}
            self.edges: dict[str, Array] = {a: file["edges"][a][()] for a in self.axes}
            self.primitive: tuple[str, ...] = tuple(file["primitive"])
            self.conserved: tuple[str, ...] = tuple(file["conserved"])
            self._has_exact = "exact" in file

    @property
    def variables(self) -> tuple[str, ...]:
        """The names that `field` accepts."""
        return tuple(dict.fromkeys((*self.primitive, *self.conserved, "alpha")))

    def field(self, name: str, **cuts: float) -> Array:
        """A primitive or conserved variable, or the blending factor "alpha", at the points.

        A cut such as `z=0.5` drops that axis and reads only the layer of subcells that holds it.
        """
        if name not in self.variables:
            raise ReadError(f"{self.path} has no variable {name}; try {' '.join(self.variables)}")
        if name in self.primitive:
            return self._read(f"primitive/{name}", cuts)
        if name in self.conserved:
            return self._read(f"conserved/{name}", cuts)
        values = self._read("alpha", cuts, points_per_value=self.degree + 1)
        for axis in range(values.ndim):
            values = values.repeat(self.degree + 1, axis)
        return values

    def exact(self, name: str) -> Array | None:
        """The exact solution of a primitive variable, which 1-D runs store if they have one."""
        return (
            self._read(f"exact/{name}", {}) if self._has_exact and name in self.primitive else None
        )

    def point_index(self, axis: str, position: float) -> int:
        """The number of the solution point whose subcell holds a position."""
        if axis not in self.axes:
            raise ReadError(f"{self.path} has no axis {axis}; it has {' '.join(self.axes)}")
        edges = self.edges[axis]
        if not edges[0] <= position <= edges[-1]:
            raise ReadError(
                f"{axis} = {position:g} is outside the domain, {edges[0]:g} to {edges[-1]:g}"
            )
        return int(np.searchsorted(edges[1:-1], position, side="right"))

    def _read(self, dataset: str, cuts: dict[str, float], points_per_value: int = 1) -> Array:
        indices = {
            axis: self.point_index(axis, at) // points_per_value for axis, at in cuts.items()
        }
        with self._open() as file:
            values = file[dataset][tuple(indices.get(a, slice(None)) for a in self.axes[::-1])]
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

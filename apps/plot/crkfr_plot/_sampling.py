"""The solution between the solution points."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ._polynomials import BATCH, Array, interpolate
from ._shapes import Location, Shapes


@dataclass(frozen=True)
class Elements:
    """A snapshot's elements, with the nodes and subcell edges that each has along each axis."""

    shapes: Shapes
    nodes: Array
    edges: Array
    alpha: Array

    def locate(self, grid: Mapping[str, ArrayLike]) -> Location:
        """Takes the coordinates along each axis. An axis with a plain number is dropped."""
        lines = [np.asarray(grid[axis], dtype=np.float64) for axis in sorted(grid)]
        shape = tuple(line.size for line in lines[::-1] if line.ndim)
        return replace(self.shapes.locate([line.ravel() for line in lines]), shape=shape)

    def sample(self, values: Array, location: Location) -> Array:
        """`values` is [element, node], or has one value for each element."""
        result = np.full(len(location.elements), np.nan)
        for first in range(0, len(result), BATCH):
            points = first + np.flatnonzero(location.elements[first : first + BATCH] >= 0)
            elements = location.elements[points]
            if values.ndim == 1:
                result[points] = values[elements]
            else:
                nodal = np.ascontiguousarray(values[elements].T)
                places = location.places[:, points]
                alpha = self.alpha[elements]
                result[points] = interpolate(nodal, alpha, places, self.nodes, self.edges)
        return result.reshape(location.shape)


def by_element(field: Array, size: int) -> Array:
    """A field of a tensor mesh as [element, node]; an element has `size` points along an axis."""
    split = field.reshape([n for length in field.shape for n in (length // size, size)])
    order = [*range(0, split.ndim, 2), *range(1, split.ndim, 2)]
    return split.transpose(order).reshape(-1, size**field.ndim)


def cell_centres(low: float, high: float, count: int) -> Array:
    return low + (high - low) * (np.arange(count, dtype=np.float64) + 0.5) / count

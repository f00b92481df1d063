"""Where the elements of a mesh lie, and which of them holds a position."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from ._polynomials import BATCH, Array, Indices, bernstein, bernstein_slopes, evaluate

# Of an element's size: how far outside it a position still counts as inside.
SLACK = 1e-9
ROUND_OFF = 64 * float(np.finfo(np.float64).eps)
# Newton's method leaves an error of about the square of its last step.
LAST_STEP = 1e-7
MOST_STEPS = 30


@dataclass(frozen=True)
class Location:
    """For each point of a grid its element, or -1, and its place there, as [axis, point]."""

    shape: tuple[int, ...]
    elements: Indices
    places: Array


class Shapes:
    """Each element as a polynomial in Bernstein's form, whose coefficients enclose it."""

    def __init__(self, positions: Array, at: Array, order: int) -> None:
        """`positions` is [element, point, axis], for the places `at` along each axis."""
        self.order = order
        self.dimension = positions.shape[-1]
        fit = reduce(np.kron, [np.linalg.pinv(bernstein(order, at).T)] * self.dimension)
        # Offsets from a corner lose no digits on a mesh far from the origin.
        self._corners: Array = np.ascontiguousarray(positions[:, 0].T)
        offsets = positions - positions[:, :1]
        self._offsets: Array = np.ascontiguousarray(fit @ offsets.T)
        self.lower: Array = self._corners + self._offsets.min(axis=1)
        self.upper: Array = self._corners + self._offsets.max(axis=1)
        widths = self.upper - self.lower
        self._slack: Array = SLACK + ROUND_OFF * (np.abs(self._corners) / widths).max(axis=0)

    def touching(self, lower: Sequence[float], upper: Sequence[float]) -> Indices:
        """The elements that may reach into a box."""
        low, high = self._reach()
        return np.flatnonzero(((upper >= low.T) & (lower <= high.T)).all(axis=1))

    def positions(self, elements: Indices, places: Array) -> Array:
        """[axis, element, place], for the same places, given as [axis, place], in each element."""
        bases = [bernstein(self.order, along) for along in places]
        count = (self.order + 1) ** self.dimension
        basis = evaluate(np.eye(count)[..., None].repeat(places.shape[1], axis=-1), bases)
        offsets: Array = self._offsets[..., elements].swapaxes(1, 2) @ basis
        return self._corners[:, elements, None] + offsets

    def locate(self, lines: Sequence[Array]) -> Location:
        """Finds the points of a grid, given by its coordinates along each axis.

        A point on a face goes to the later element, which among boxes is the upper one.
        """
        shape = tuple(len(line) for line in lines[::-1])
        found = np.full(math.prod(shape), -1)
        found_places = np.zeros((self.dimension, len(found)))
        for elements, indices in self._candidates(lines):
            targets = np.array([line[i] for line, i in zip(lines, indices, strict=True)])
            places = self._invert(elements, targets)
            inside = (np.abs(places - 0.5) <= 0.5 + self._slack[elements]).all(axis=0)
            points = np.ravel_multi_index(indices[::-1], shape)[inside]
            found[points] = elements[inside]
            found_places[:, points] = places[:, inside].clip(0, 1)
        return Location(shape, found, found_places)

    def _reach(self) -> tuple[Array, Array]:
        margin = self._slack * (self.upper - self.lower)
        return self.lower - margin, self.upper + margin

    def _candidates(self, lines: Sequence[Array]) -> Iterator[tuple[Indices, list[Indices]]]:
        """In batches, each element with each grid point in the box around it."""
        ranks = [np.argsort(line) for line in lines]
        starts, counts = [], []
        for line, rank, low, high in zip(lines, ranks, *self._reach(), strict=True):
            starts.append(np.searchsorted(line[rank], low))
            counts.append(np.searchsorted(line[rank], high, side="right") - starts[-1])
        firsts = np.cumsum(np.append(0, np.prod(counts, axis=0)))
        for first in range(0, firsts[-1], BATCH):
            pairs = np.arange(first, min(first + BATCH, firsts[-1]))
            elements = np.searchsorted(firsts, pairs, side="right") - 1
            rest = pairs - firsts[elements]
            indices = []
            for rank, start, count in zip(ranks, starts, counts, strict=True):
                rest, index = np.divmod(rest, count[elements])
                indices.append(rank[start[elements] + index])
            yield elements, indices

    def _invert(self, elements: Indices, targets: Array) -> Array:
        """The places of positions, by Newton steps that start inside, where the map is regular.

        A position outside its element gets a place outside it, or NaN.
        """
        found = np.full(targets.shape, np.nan)
        active = np.arange(len(elements))
        targets = targets - self._corners[:, elements]
        places = np.full(targets.shape, 0.5)
        for _ in range(MOST_STEPS):
            offsets = self._offsets.take(elements[active], axis=-1)
            bases = [bernstein(self.order, along) for along in places]
            tangents = [
                evaluate(
                    offsets, [*bases[:i], bernstein_slopes(self.order, along), *bases[i + 1 :]]
                )
                for i, along in enumerate(places)
            ]
            wanted = places + _solve(tangents, targets[:, active] - evaluate(offsets, bases))
            found[:, active] = wanted
            kept = wanted.clip(0, 1)
            # Outside, the steps shrink slowly, and there is no need to wait for them.
            outside = np.abs(wanted - kept).max(axis=0).clip(max=1)
            moving = np.abs(kept - places).max(axis=0) > LAST_STEP + 1e-3 * outside
            active, places = active[moving], kept[:, moving]
            if not active.size:
                break
        return found


class Boxes(Shapes):
    """Elements with sides along the axes, given by their corners as [element, axis]."""

    def __init__(self, lower: Array, upper: Array) -> None:
        ends = np.array([0.0, 1.0])
        is_upper = lattice(*[ends] * lower.shape[1]).T > 0
        super().__init__(np.where(is_upper, upper[:, None], lower[:, None]), ends, 1)

    def _invert(self, elements: Indices, targets: Array) -> Array:
        lower, upper = self.lower[:, elements], self.upper[:, elements]
        return (targets - lower) / (upper - lower)


def lattice(*lines: Array) -> Array:
    """All points [axis, point] with these coordinates along each axis, the first axis fastest."""
    return np.reshape(np.meshgrid(*lines[::-1], indexing="ij")[::-1], (len(lines), -1))


def _solve(columns: Sequence[Array], right: Array) -> Array:
    """Cramer's rule, which for many small systems is much quicker than LAPACK."""
    replaced = [[*columns[:i], right, *columns[i + 1 :]] for i in range(len(columns))]
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.array([_determinant(matrix) for matrix in replaced]) / _determinant(columns)


def _determinant(columns: Sequence[Array]) -> Array:
    if len(columns) == 1:
        return np.asarray(columns[0][0])
    rests = [column[1:] for column in columns]
    return np.asarray(
        sum(
            (-1) ** i * column[0] * _determinant(rests[:i] + rests[i + 1 :])
            for i, column in enumerate(columns)
        )
    )

"""The borders of elements in a plane, as arrays [curve, point, axis]."""

import numpy as np

from ._polynomials import Array, Indices
from ._shapes import SLACK, Shapes, lattice

# Straight pieces along a side of a curved element.
PIECES = 8


def borders(shapes: Shapes, elements: Indices) -> Array:
    """Once around each quadrilateral."""
    rising = np.linspace(0, 1, 2 if shapes.order == 1 else PIECES + 1)[:-1]
    across = np.concatenate([rising, np.ones_like(rising), 1 - rising, np.zeros_like(rising)])
    around = np.array([across, np.roll(across, len(rising))])
    return np.moveaxis(shapes.positions(elements, np.hstack([around, around[:, :1]])), 0, -1)


def sections(shapes: Shapes, elements: Indices, axis: int, position: float) -> Array:
    """Where a plane meets the faces of hexahedra, which are split into triangles for this."""
    count = 2 if shapes.order == 1 else PIECES + 1
    face = lattice(*[np.linspace(0, 1, count)] * 2)
    first = np.arange(count**2).reshape(count, count)[:-1, :-1].reshape(-1, 1)
    triangles = np.vstack([np.add(first, (0, step, count + 1)) for step in (1, count)])

    # A plane that lies on faces cuts the elements above them, or below them at the very top.
    slack = SLACK * float(shapes.upper[axis].max() - shapes.lower[axis].min())
    position = min(position + slack, float(shapes.upper[axis].max()) - slack)

    pieces = []
    for normal, side in np.ndindex(3, 2):
        points = np.moveaxis(shapes.positions(elements, np.insert(face, normal, side, 0)), 0, -1)
        above = (points[..., axis] > position)[:, triangles]
        # A triangle has two sides that cross the plane, or none.
        element, triangle, corner = np.nonzero(above != np.roll(above, -1, axis=-1))
        start = points[element, triangles[triangle, corner]]
        end = points[element, triangles[triangle, (corner + 1) % 3]]
        share = (position - start[:, axis]) / (end[:, axis] - start[:, axis])
        pieces.append((start + share[:, None] * (end - start)).reshape(-1, 2, 3))
    return np.delete(np.concatenate(pieces), axis, axis=-1)

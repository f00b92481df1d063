"""Polynomials on an element, whose own coordinates, called a place, run from 0 to 1.

The last index of every array here runs over places, which keeps NumPy's inner loops long.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]

# Places that are worked on at once. This bounds the memory of temporaries.
BATCH = 8192
# Where the blending factor is larger, the polynomial is not trusted beyond its nodes' values.
ROUGH = 0.05


def lagrange(nodes: Array, at: Array) -> Array:
    """[node, place]"""
    basis = np.ones((len(nodes), len(at)))
    for i, node in enumerate(nodes):
        for other in np.delete(nodes, i):
            basis[i] *= (at - other) / (node - other)
    return basis


def bernstein(degree: int, at: Array) -> Array:
    """[coefficient, place]"""
    return np.array(
        [math.comb(degree, i) * at**i * (1 - at) ** (degree - i) for i in range(degree + 1)]
    )


def bernstein_slopes(degree: int, at: Array) -> Array:
    padded = np.pad(bernstein(degree - 1, at), ((1, 1), (0, 0)))
    return np.asarray(-degree * np.diff(padded, axis=0))


def evaluate(coefficients: Array, bases: Sequence[Array]) -> Array:
    """Sums [..., coefficient, place] with a basis for each axis, of which the first is fastest."""
    sizes = [len(basis) for basis in bases[::-1]]
    values = coefficients.reshape(*coefficients.shape[:-2], *sizes, coefficients.shape[-1])
    for basis in bases:
        values = np.einsum("...ip,ip->...p", values, basis)
    return values


def interpolate(nodal: Array, alpha: Array, places: Array, nodes: Array, edges: Array) -> Array:
    """The solution at [axis, place], from the values [node, place] of each place's element.

    Like the scheme, it blends the polynomial with the subcells' values by alpha.
    """
    smooth = evaluate(nodal, [lagrange(nodes, along) for along in places])
    subcells = np.searchsorted(edges[1:-1], places[::-1], side="right")
    node = np.ravel_multi_index(tuple(subcells), [len(nodes)] * len(places))
    blended = (1 - alpha) * smooth + alpha * nodal[node, np.arange(len(node))]
    return np.where(alpha > ROUGH, blended.clip(nodal.min(axis=0), nodal.max(axis=0)), blended)

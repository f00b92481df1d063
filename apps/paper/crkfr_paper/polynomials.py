"""The solution between its points."""

import numpy as np

from crkfr_plot import Snapshot
from crkfr_plot.reader import Array


def interpolate(snapshot: Snapshot, values: Array, axis: str, at: Array | float) -> Array:
    """The elements' polynomials at positions along one axis, which becomes the last."""
    count = snapshot.degree + 1
    nodes = snapshot.points[axis].reshape(-1, count)
    lines = np.moveaxis(values, -1 - snapshot.axes.index(axis), -1)
    lines = lines.reshape(*lines.shape[:-1], -1, count)
    positions = np.atleast_1d(at)
    element = np.searchsorted(snapshot.edges[axis][count:-1:count], positions, side="right")
    result: Array = (lines[..., element, :] * lagrange_weights(nodes[element], positions)).sum(-1)
    return result


def lagrange_weights(nodes: Array, positions: Array) -> Array:
    """Row i interpolates from the nodes of row i to position i."""
    weights = np.ones_like(nodes)
    for j, k in zip(*np.nonzero(~np.eye(nodes.shape[1], dtype=bool)), strict=True):
        weights[:, j] *= (positions - nodes[:, k]) / (nodes[:, j] - nodes[:, k])
    return weights

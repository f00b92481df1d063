"""Snapshots in format 2 of known functions, on meshes whose shape is known."""

import itertools

import h5py
import numpy as np


def lattice(along, dimension):
    """[point, axis], the first axis fastest."""
    return np.array(list(itertools.product(along, repeat=dimension)))[:, ::-1]


def leaves(dimension, roots, split, solid=lambda centre: False):
    """Rows of the lower corner and the level, in the unit cube, in a forest's order."""

    def grow(corner, level):
        width = 0.5**level / roots
        if not split(corner + width / 2, level):
            return [[*corner, level]]
        children = corner + lattice([0, width / 2], dimension)
        return [leaf for child in children for leaf in grow(child, level + 1)]

    corners = lattice(np.arange(roots) / roots, dimension)
    kept = [corner for corner in corners if not solid(corner + 0.5 / roots)]
    return np.array([leaf for corner in kept for leaf in grow(corner, 0)])


def write(path, table, roots, function, *, mapping=None, order=2, degree=3, alpha=0, time=1.0):
    """The variable u is `function` of the coordinates; `mapping` bends the unit cube."""
    corners, levels = table[:, :-1], table[:, -1]
    dimension = corners.shape[1]
    nodes, weights = np.polynomial.legendre.leggauss(degree + 1)
    nodes, weights = (nodes + 1) / 2, weights / 2
    widths = 0.5**levels / roots

    def positions(along):
        places = corners[:, None] + widths[:, None, None] * lattice(along, dimension)
        places = np.moveaxis(places, -1, 0)
        return np.array(mapping(*places)) if mapping else places

    points = positions(nodes)
    vertices = np.moveaxis(positions(np.append(0, np.cumsum(weights))), 0, -1)
    with h5py.File(path, "w") as file:
        file.attrs.update(format_version=2, time=time, step=10, degree=degree)
        file.attrs.update(equation="known", case="", dimension=dimension)
        for axis, coordinates in zip("xyz", points, strict=False):
            file[f"points/{axis}"] = coordinates
        file["weights"] = np.outer(widths**dimension, lattice(weights, dimension).prod(axis=1))
        file["primitive/u"] = file["conserved/u"] = function(*points)
        if dimension == 1:
            file["exact/u"] = 2 * function(*points)
        file["alpha"] = np.full(len(levels), float(alpha))
        file["level"] = levels.astype(np.int32)
        file["reference/nodes"], file["reference/weights"] = nodes, weights
        file["subcells/vertices"] = np.pad(vertices, ((0, 0), (0, 0), (0, int(dimension == 1))))
        mesh = file.create_group("mesh")
        mesh.attrs["kind"] = np.bytes_("curved" if mapping else "boxes")
        mesh.attrs.update({"order": order} if mapping else {})
    return path

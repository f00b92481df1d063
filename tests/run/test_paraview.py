"""ParaView's three XDMF readers give back what was written."""

import h5py
import numpy as np
import pytest

from crkfr_plot import Snapshot
from run_support import needs_p4est, snapshots, toy
from small_cases import SIDES, box, run_case

simple = pytest.importorskip("paraview.simple")
vtk_to_numpy = pytest.importorskip("vtkmodules.util.numpy_support").vtk_to_numpy
verdict = pytest.importorskip("vtkmodules.vtkFiltersVerdict")

READERS = {"XDMFReader": "FileNames", "Xdmf3ReaderS": "FileName", "Xdmf3ReaderT": "FileName"}


def series(folder, reader_name):
    """For each snapshot, its path and ParaView's grid at its time."""
    reader = getattr(simple, reader_name)(**{READERS[reader_name]: [str(folder / "solution.xdmf")]})
    reader.UpdatePipelineInformation()
    times = [Snapshot(path).time for path in snapshots(folder)]
    assert list(reader.TimestepValues) == times
    for time, path in zip(times, snapshots(folder), strict=True):
        reader.UpdatePipeline(time)
        grid = reader.GetClientSideObject().GetOutputDataObject(0)
        while grid.IsA("vtkMultiBlockDataSet"):
            grid = grid.GetBlock(0)
        yield path, grid


def cell_sizes(grid, dimension):
    sizes = verdict.vtkCellSizeFilter()
    sizes.SetInputData(grid)
    sizes.Update()
    name = ["Length", "Area", "Volume"][dimension - 1]
    return vtk_to_numpy(sizes.GetOutput().GetCellData().GetArray(name))


def cell_corners(grid, dimension):
    """[cell, corner, axis]"""
    corners = vtk_to_numpy(grid.GetCells().GetConnectivityArray()).reshape(-1, 2**dimension)
    return vtk_to_numpy(grid.GetPoints().GetData())[corners]


def assert_same_fields(grid, snapshot):
    for name in {*snapshot.primitive, *snapshot.conserved, "level"}:
        values = vtk_to_numpy(grid.GetCellData().GetArray(name))
        np.testing.assert_array_equal(values, snapshot.field(name).ravel())


@pytest.mark.parametrize("reader_name", READERS)
@pytest.mark.parametrize(
    "mesh", [{"nx": 5}, {"nx": 5, "ny": 4}, {"nx": 5, "ny": 4, "nz": 3}], ids=len
)
def test_a_moved_series_is_read_back(tmp_path, mesh, reader_name):
    toy(tmp_path / "first", **mesh, upper=2, stretching=2, solid=0.6, interval=0.1)
    folder = (tmp_path / "first").rename(tmp_path / "déplacé & co")
    assert [Snapshot(path).time for path in snapshots(folder)] == [0, 0.1, 0.2, 0.25]
    for path, grid in series(folder, reader_name):
        assert grid.GetBounds()[: 2 * len(mesh)] == (0, 2) * len(mesh)
        with h5py.File(path) as file:
            for axis, edges in file["edges"].items():
                coordinates = getattr(grid, f"Get{axis.upper()}Coordinates")()
                np.testing.assert_array_equal(vtk_to_numpy(coordinates), edges)
            for name in ("primitive/a", "primitive/c", "conserved/b"):
                values = vtk_to_numpy(grid.GetCellData().GetArray(name[-1]))
                np.testing.assert_array_equal(values, file[name][()].ravel())


BLAST = {
    "equation": {"name": "euler"},
    "scheme": {"degree": 2},
    "initial": {"rho": 1, "p": "(x - 1)^2 + y^2 + z^2 < 0.1 ? 10 : 1"},
    "refinement": {"levels": 1},
    "time": {"end": 0.2},
    "output": {"interval": 0.1},
}


@needs_p4est
@pytest.mark.parametrize("elements", [[20], [12, 8], [8, 4, 4]], ids=len)
def test_a_changing_mesh_is_followed(tmp_path, elements):
    dimension = len(elements)
    run_case(tmp_path / "run", BLAST | {"mesh": box(*elements)})
    for reader_name in READERS:
        counts = set()
        for path, grid in series(tmp_path / "run", reader_name):
            snapshot = Snapshot(path)
            assert_same_fields(grid, snapshot)
            np.testing.assert_allclose(cell_sizes(grid, dimension), snapshot.weights().ravel())
            corners = cell_corners(grid, dimension)
            for axis, points in enumerate(snapshot.points.values()):
                assert np.all(corners[..., axis].min(axis=1) < points.ravel())
                assert np.all(corners[..., axis].max(axis=1) > points.ravel())
            counts.add(grid.GetNumberOfCells())
        assert len(counts) > 1


@needs_p4est
@pytest.mark.parametrize("dimension", [2, 3])
def test_curved_elements_are_drawn_curved(tmp_path, dimension):
    """Half a ring of radii 1 and 2, of which straight elements would miss 4.5 %."""
    ring = {
        "lower": [1, 0, 0][:dimension],
        "upper": [2, "pi", 1][:dimension],
        "elements": [3, 6, 2][:dimension],
        "mapping": ["x*cos(y)", "x*sin(y)", "z"][:dimension],
    }
    run_case(tmp_path / "run", BLAST | {"mesh": ring, "boundary": dict.fromkeys(SIDES, "wall")})
    for reader_name in READERS:
        for path, grid in series(tmp_path / "run", reader_name):
            snapshot = Snapshot(path)
            assert_same_fields(grid, snapshot)
            sizes = cell_sizes(grid, dimension)
            # The widest subcell spans 4/9 of 30 degrees, so its chord cuts off 0.9 %.
            np.testing.assert_allclose(sizes, snapshot.weights().ravel(), rtol=0.015)
            np.testing.assert_allclose(sizes.sum(), 1.5 * np.pi, rtol=0.009)
            radii = np.linalg.norm(cell_corners(grid, dimension)[..., :2], axis=-1)
            np.testing.assert_allclose([radii.min(), radii.max()], [1, 2], rtol=1e-3)

"""ParaView's three XDMF readers give back what was written."""

import h5py
import numpy as np
import pytest

from run_support import snapshots, toy

simple = pytest.importorskip("paraview.simple")
vtk_to_numpy = pytest.importorskip("vtkmodules.util.numpy_support").vtk_to_numpy

READERS = {"XDMFReader": "FileNames", "Xdmf3ReaderS": "FileName", "Xdmf3ReaderT": "FileName"}


@pytest.mark.parametrize("reader_name", READERS)
@pytest.mark.parametrize(
    "mesh", [{"nx": 5}, {"nx": 5, "ny": 4}, {"nx": 5, "ny": 4, "nz": 3}], ids=len
)
def test_a_moved_series_is_read_back(tmp_path, mesh, reader_name):
    toy(tmp_path / "first", **mesh, upper=2, stretching=2, solid=0.6, interval=0.1)
    folder = (tmp_path / "first").rename(tmp_path / "déplacé & co")
    reader = getattr(simple, reader_name)(**{READERS[reader_name]: [str(folder / "solution.xdmf")]})
    reader.UpdatePipelineInformation()
    times = [0, 0.1, 0.2, 0.25]
    assert list(reader.TimestepValues) == times

    for time, path in zip(times, snapshots(folder), strict=True):
        reader.UpdatePipeline(time)
        grid = reader.GetClientSideObject().GetOutputDataObject(0)
        while grid.IsA("vtkMultiBlockDataSet"):
            grid = grid.GetBlock(0)
        assert grid.GetBounds()[: 2 * len(mesh)] == (0, 2) * len(mesh)
        with h5py.File(path) as file:
            for axis, edges in file["edges"].items():
                coordinates = getattr(grid, f"Get{axis.upper()}Coordinates")()
                np.testing.assert_array_equal(vtk_to_numpy(coordinates), edges)
            for name in ("primitive/a", "primitive/c", "conserved/b"):
                values = vtk_to_numpy(grid.GetCellData().GetArray(name[-1]))
                np.testing.assert_array_equal(values, file[name][()].ravel())

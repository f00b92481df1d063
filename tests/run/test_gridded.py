"""Fields from files of gridded values. A depth that is set to such a field shows it."""

import h5py
import numpy as np
import pytest

from crkfr_plot import Snapshot
from run_support import crkfr, skip_unless_built, snapshots, summary, the_error

CASE = """
[equation]
name = "shallow_water"

[mesh]
lower = [10, 20]
upper = [18, 26]
elements = [4, 3]

[time]
end = 0

[define]
terrain = { file = "terrain" }

[initial]
h = "terrain"
"""
X, Y = np.array([11.0, 13, 15, 17]), np.array([21.0, 23, 25])
HEADER = "ncols 4\nnrows 3\nxllcorner 10\nyllcorner 20\ncellsize 2\nNODATA_value -9999\n"


def bilinear(x, y):
    return 1.5 + x / 4 + 2 * y + x * y / 8


VALUES = bilinear(X, Y[:, None])


def esri(values=VALUES):
    return HEADER + "".join(" ".join(map(str, row)) + "\n" for row in values[::-1])


def changed(row, column, value):
    values = VALUES.copy()
    values[row, column] = value
    return values


class Folder:
    def __init__(self, path):
        self.path = path
        self.terrain = path / "terrain"
        (path / "case.toml").write_text(CASE)

    def write_hdf5(self, attributes=(), **datasets):
        with h5py.File(self.terrain, "w") as file:
            file.update(datasets)
            file["bed"].attrs.update(attributes)

    def run(self, settings=None, status=0):
        case, output = self.path / "case.toml", self.path / "out"
        return crkfr(case, output, "--overwrite", settings=settings, status=status)

    def assert_shows(self, expected, settings=None):
        self.run(settings)
        state = Snapshot(snapshots(self.path / "out")[0])
        exact = expected(state.points["x"], state.points["y"][:, None])
        assert np.nanmax(abs(state.field("h") - exact)) < 1e-12

    def refusal(self, settings=None):
        return the_error(self.run(settings, status=2))


@pytest.fixture
def folder(tmp_path):
    skip_unless_built("shallow_water", 2)
    return Folder(tmp_path)


INSIDE = {"mesh.lower": [11, 21], "mesh.upper": [17, 25]}
FORMS = {
    "plain": esri().encode(),
    "windows": esri().upper().replace("\n", "\r\n").encode("utf-8-sig"),
    "utf_16": esri().replace(" ", "\t").encode("utf-16"),
    "decimal_commas": esri().replace("cellsize 2", "cellsize 2.0").replace(".", ",").encode(),
    "centres": esri().replace("corner 10", "center 11").replace("corner 20", "center 21").encode(),
    "two_sizes": esri().replace("cellsize 2", "dx 2\ndy 2").encode(),
    "one_to_a_line": (HEADER + "\n".join(map(str, VALUES[::-1].flat))).encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_an_esri_grid_is_interpolated(folder, form):
    folder.terrain.write_bytes(FORMS[form])
    folder.assert_shows(bilinear)


@pytest.mark.parametrize(("along_x", "along_y"), [(1, 1), (-1, 1), (1, -1), (-1, -1)])
def test_an_hdf5_grid_may_be_uneven_and_descend(folder, along_x, along_y):
    x, y = np.array([9, 10.5, 16, 18])[::along_x], np.array([20, 25, 30])[::along_y]
    folder.write_hdf5(x=x, y=y, bed=bilinear(x, y[:, None]))
    folder.assert_shows(bilinear)


def test_a_profile_holds_for_every_y_and_packed_values_are_unpacked(folder):
    packed = np.array([0, 8, 2], dtype="i2")
    folder.write_hdf5({"scale_factor": 0.5, "add_offset": 3}, x=[10, 13, 18], bed=packed)
    folder.assert_shows(lambda x, y: np.interp(x, [10, 13, 18], [3, 7, 4]))


def test_a_lake_rests_on_a_bed_from_a_file(folder):
    folder.terrain.write_text(esri(np.random.default_rng(1).uniform(-1, 2, (3, 4))))
    bed = f'{{ file = "{folder.terrain}" }}'
    depth = "max(0, 1 - terrain)"
    folder.run({"equation.bed": bed, "initial.h": depth, "exact.h": depth, "time.end": 2})
    assert summary(folder.path / "out")["errors"]["m1"]["linf"] < 1e-11


def test_a_missing_value_is_refused_by_position_unless_no_fluid_needs_it(folder):
    folder.terrain.write_text(esri(changed(2, 3, -9999)))
    assert "missing value at x = 17, y = 25" in folder.refusal()
    folder.assert_shows(bilinear, {"mesh.upper": [15, 26]})
    folder.assert_shows(bilinear, {"mesh.solids": "[{ lower = [14, 22], upper = [18, 26] }]"})
    for value, attributes in ((np.nan, {}), (-1, {"_FillValue": -1})):
        folder.write_hdf5(attributes, x=X, y=Y, bed=changed(0, 1, value))
        assert "missing value at x = 13, y = 21" in folder.refusal(INSIDE)


def test_a_mesh_beyond_the_grid_is_refused_by_position(folder):
    folder.terrain.write_text(esri())
    message = folder.refusal({"mesh.upper": [18, 26.5]})
    assert "does not cover the mesh at y = 26.5: it reaches from y = 20 to 26" in message


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "neither HDF5 nor an ESRI ASCII grid"),
        (esri() + "7", "has 13 values, but its header asks for 3 rows of 4"),
        (esri().replace("cellsize 2\n", ""), "lacks cellsize"),
        (esri().replace("ncols 4", "ncols 4e18"), "which is no count"),
        (esri() + "end", "'end' in line 10, which is no number"),
        (HEADER + "1,250 " * 12, "'1,250' in line 7, whose comma may or may not be"),
    ],
)
def test_a_broken_esri_grid_is_refused_with_the_cause(folder, text, cause):
    folder.terrain.write_text(text)
    assert cause in folder.refusal()


def test_a_broken_hdf5_grid_is_refused_with_the_cause(folder):
    assert "No such file" in folder.refusal()
    for datasets, cause in (
        ({"x": X, "y": Y, "bed": VALUES.T}, "shape (4, 3), but its positions ask for (3, 4)"),
        ({"x": X, "bed": VALUES}, "1-D dataset /y"),
        ({"x": X[[0, 2, 1, 3]], "y": Y, "bed": VALUES}, "not finite and in order, at x = 13"),
        ({"x": X, "y": Y, "bed": VALUES, "soil": -VALUES}, "name one with dataset"),
    ):
        folder.write_hdf5(**datasets)
        assert cause in folder.refusal(INSIDE)
    named = f'{{ file = "{folder.terrain}", dataset = "/bed" }}'
    folder.assert_shows(bilinear, INSIDE | {"define.terrain": named})

"""The reader and the plots, on runs of the toy solver: a = 1 + x + 10 y^2 + 100 z."""

import os
import shutil

import h5py
import numpy as np
import pytest
from PIL import Image

from crkfr_plot import ReadError, Snapshot, read_history, snapshot_paths
from crkfr_plot._choice import varying_variables
from crkfr_plot._command import main
from run_support import launch, toy


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """By dimension."""
    root = tmp_path_factory.mktemp("plot") / "données & $more$"
    for mesh in ({"nx": 5}, {"nx": 5, "ny": 4, "solid": 0.3}, {"nx": 5, "ny": 4, "nz": 3}):
        toy(root / f"{len(mesh.keys() - {'solid'})}d", **mesh, interval=0.125)
    return {dimension: root / f"{dimension}d" for dimension in (1, 2, 3)}


def test_the_reader_gives_fields_cuts_and_history(runs):
    snapshot = Snapshot(snapshot_paths(runs[3])[-1])
    assert (snapshot.time, snapshot.step, snapshot.equation) == (0.25, 16, "toy")
    assert snapshot.variables == ("a", "c", "b", "alpha")
    x, y, z = (snapshot.points[axis] for axis in "xyz")
    a = 1 + x + 10 * y[:, None] ** 2 + 100 * z[:, None, None]
    np.testing.assert_allclose(snapshot.field("a"), a)
    np.testing.assert_allclose(snapshot.field("a", y=1), a[:, -1, :])
    np.testing.assert_allclose(snapshot.field("a", x=0, z=0.5), a[4, :, 0])
    # The toy's alpha is the number of the element.
    np.testing.assert_array_equal(snapshot.field("alpha", y=0.3, z=0), np.arange(5, 10).repeat(3))
    np.testing.assert_array_equal(read_history(runs[3])["step"], [0, 8, 10, 16])


def test_a_tensor_mesh_is_resampled_by_its_polynomials(runs, tmp_path):
    path = shutil.copy(snapshot_paths(runs[3])[-1], tmp_path)
    with h5py.File(path, "r+") as file:
        file["alpha"][...] = 0
    snapshot = Snapshot(path)
    grid = snapshot.uniform_grid(x=7, y=9)
    a = 26 + grid["x"] + 10 * grid["y"][:, None] ** 2
    np.testing.assert_allclose(snapshot.resample("a", **grid, z=0.25), a)
    np.testing.assert_allclose(np.sum(snapshot.weights() * snapshot.field("a")), 51.5 + 10 / 3)


def test_a_window_and_the_mesh_are_drawn_on_a_tensor_mesh(runs, panels):
    (panel,) = panels(runs[2], "-v", "a", "--window", "y=0.5:0.74", "--mesh")
    field, mesh = panel.collections
    y = Snapshot(snapshot_paths(runs[2])[-1]).points["y"]
    assert panel.get_ylim() == (0.5, 0.74)
    assert 1 + 10 * y[6] ** 2 < field.get_clim()[0] < field.get_clim()[1] < 2 + 10 * y[8] ** 2
    corners = mesh.get_paths()[0].vertices
    np.testing.assert_allclose(np.unique(corners[:, 0])[:-1], np.linspace(0, 1, 6))


def test_snapshots_are_ordered_by_number(tmp_path):
    for name in ("snapshot_10000.h5", "snapshot_9999.h5", "snapshot_10001.h5.partial"):
        (tmp_path / name).touch()
    assert [path.stem for path in snapshot_paths(tmp_path)] == ["snapshot_9999", "snapshot_10000"]
    with pytest.raises(ReadError, match="not a whole"):
        Snapshot(tmp_path / "snapshot_9999.h5")


def test_a_folder_alone_gives_a_picture(runs):
    launch([os.environ["CRKFR_PLOT"], runs[2]])
    with Image.open(runs[2] / "solution.png") as picture:
        assert len(np.unique(np.asarray(picture)[..., 1])) > 100


def test_a_profile_is_drawn_against_the_exact_solution(runs, panels):
    (panel,) = panels(runs[1], "-v", "A")
    computed, exact = panel.lines
    np.testing.assert_allclose(computed.get_ydata(), 1 + computed.get_xdata())
    np.testing.assert_allclose(exact.get_ydata(), 1 + 2 * exact.get_xdata())


def test_a_field_leaves_its_solids_blank(runs, panels):
    (panel,) = panels(runs[2], "--time", 0.1, "-v", "c", "--log")
    drawn = panel.collections[0].get_array().filled(np.nan).ravel()
    np.testing.assert_array_equal(drawn, Snapshot(runs[2] / "snapshot_0001.h5").field("c").ravel())
    assert np.isnan(drawn).sum() == 9


def test_three_dimensions_give_planes_or_a_line(runs, panels):
    assert [p.get_xlabel() + p.get_ylabel() for p in panels(runs[3])] == ["xy", "xz", "yz"]
    (panel,) = panels(runs[3], "-v", "a", "--slice", "x=0.5", "--slice", "Z=0.5")
    y, a = panel.lines[0].get_data()
    np.testing.assert_allclose(a, 51.5 + 10 * y**2)


WAVE = np.sin(np.arange(15))
JUMP = np.where(np.arange(15) < 7, 1, 0.125)

# Of mass, length and time.
UNITS = {"code": (1, 1, 1), "interstellar": (2.7e31, 3e18, 3e12), "atomic": (1e-27, 1e-10, 1e-15)}
# Their powers in each variable, by its first letters.
POWERS = {
    "rho": (1, -3, 0),
    "v": (0, 1, -1),
    "psi": (0.5, -0.5, -1),
    "B": (0.5, -0.5, -1),
    "p": (1, -1, -2),
    "P": (1, -1, -2),
    "q1": (1, 0, 0),
    "q2": (0, 0, 1),
}


def in_units(run, folder, units, fields):
    """The last snapshot of a run with these primitive variables, converted from code units."""
    folder.mkdir(exist_ok=True)
    path = shutil.copy(snapshot_paths(run)[-1], folder)
    _, length, time = UNITS[units]
    with h5py.File(path, "r+") as file:
        file.attrs["time"] *= time
        for coordinates in (*file["points"].values(), *file["edges"].values()):
            coordinates[:] = length * coordinates[:]
        shape = file["primitive/a"].shape
        del file["primitive"]
        file.pop("exact", None)
        group = file.create_group("primitive", track_order=True)
        for name, values in fields.items():
            powers = next(powers for stem, powers in POWERS.items() if name.startswith(stem))
            unit = np.prod(np.power(UNITS[units], powers, dtype=float))
            group[name] = unit * np.broadcast_to(values, shape)
    return path


@pytest.mark.parametrize("units", UNITS)
@pytest.mark.parametrize(
    ("fields", "drawn"),
    [
        pytest.param({"rho": JUMP, "v1": 1 - JUMP, "p": JUMP}, "rho v1 p", id="shock tube"),
        pytest.param({"rho": JUMP, "v1": 1e-15 * WAVE, "p": 1}, "rho", id="contact at rest"),
        pytest.param({"rho": 1 + 1e-6 * WAVE, "v1": 1e-6 * WAVE}, "v1", id="faint sound"),
        pytest.param({"rho": 1 + 1e-4 * WAVE, "p": 1 + 1e-3 * WAVE}, "p", id="all nearly flat"),
        pytest.param({"rho": 1, "v1": 1e-15 * WAVE, "p": 1 + 1e-15 * WAVE}, "rho", id="uniform"),
        pytest.param(
            {"rho": 1 + 1e-4 * WAVE, "v1": 1e-5 * WAVE, "v2": 0.1 * WAVE}
            | {"B1": 1, "B2": 0.1 * WAVE, "psi": 1e-5 * WAVE},
            "v2 B2",
            id="Alfven wave with errors",
        ),
        pytest.param({"p": JUMP, "B1": 1, "B2": 1e-16 * JUMP}, "p", id="round-off of one sign"),
        pytest.param({"B1": 0, "rho_1": 1}, "rho_1", id="uniform without a field"),
        pytest.param({"P11": JUMP, "P12": 1e-5 * WAVE}, "P11", id="tensor"),
        pytest.param(
            {"rho_1": JUMP, "v1_1": WAVE, "rho_2": 1e-14 * JUMP, "v2_2": 1e-5 * WAVE},
            "rho_1 v1_1 rho_2",
            id="trace species",
        ),
        pytest.param({"q1": WAVE, "q2": WAVE}, "q1 q2", id="a user's equation"),
    ],
)
def test_the_default_variables_do_not_depend_on_units(runs, tmp_path, units, fields, drawn):
    path = in_units(runs[1], tmp_path, units, fields)
    assert varying_variables(Snapshot(path), [{}]) == drawn.split()


@pytest.mark.parametrize("units", ["interstellar", "atomic"])
@pytest.mark.parametrize("dimension", [1, 2])
def test_the_picture_has_the_same_shape_in_any_units(runs, panels, tmp_path, dimension, units):
    def shapes(units):
        """Where the data lie in their frames and on the colour bars, from 0 to 1."""
        fields = {"rho": JUMP, "v1": WAVE, "p": 1}
        path = in_units(runs[dimension], tmp_path / units, units, fields)
        for panel in panels(path, "-v", "rho,v1,p"):
            for line in panel.lines:
                yield panel.transLimits.transform(line.get_xydata())
            for mesh in panel.collections:
                yield np.array(panel.get_xlim()) / mesh.get_coordinates()[..., 0].max()
                yield np.asarray(mesh.norm(mesh.get_array()))

    pairs = list(zip(shapes(units), shapes("code"), strict=True))
    assert len(pairs) == 3 * dimension
    for converted, original in pairs:
        np.testing.assert_allclose(converted, original, atol=1e-12)


def test_a_range_may_have_negative_bounds_with_exponents(runs, panels):
    (panel,) = panels(runs[2], "-v", "a", "--range", "-2.5e6", "-1E-24")
    assert panel.collections[0].get_clim() == (-2.5e6, -1e-24)


def test_an_animation_has_a_frame_for_each_snapshot(runs):
    assert main([str(runs[2]), "--animate", "--dpi", "30", "-v", "c"]) == 0
    with Image.open(runs[2] / "solution.gif") as movie:
        assert movie.n_frames == 3


def test_the_history_shows_the_drift_of_a_total(runs, panels):
    (panel,) = panels(runs[1], "--history", "-v", "total_a")
    np.testing.assert_array_equal(
        panel.lines[0].get_xydata().T, [[0, 0.125, 10 / 64, 0.25], [0] * 4]
    )


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("0.25 1.5\n0.75 -2e-3\n", "ascii"),
        ("x,a\r\n0.25,1.5\r\n0.75,-2e-3\r\n", "utf-8-sig"),
        ("X\tA\r\n0,25\t1,5\r\n0,75\t-0,002\r\n\t\r\n", "utf-16"),
        ("Größe;a\n0,25;1,5\n0,75;-0,002\n;\n", "cp1252"),
        ("0,25  1,5\n0,75  -0,002", "ascii"),
        ("0.25, 1.5,\n0.75, -0.002,\n", "ascii"),
        ('"x","a"\n"0,25","1,5"\n"0,75","\N{MINUS SIGN}0,002"\n', "utf-8"),
        ("# A run\n# c  x [m]  a (kg)\n 7  2.5D-1  1.5D0\n\n 7  .75  -2.D-3 # last\n", "ascii"),
        ("Title of the table\n\nx,b,a\n0.25,,1.5\n0.75,1,-0.002\n", "ascii"),
    ],
)
def test_an_overlay_may_be_written_in_many_ways(runs, panels, tmp_path, text, encoding):
    (tmp_path / "data").write_bytes(text.encode(encoding))
    (panel,) = panels(runs[1], "-v", "a", "--overlay", tmp_path / "data")
    assert panel.lines[-1].get_xydata().tolist() == [[0.25, 1.5], [0.75, -0.002]]


def test_overlay_columns_can_be_named_and_then_choose_the_panels(runs, panels, tmp_path):
    (tmp_path / "data").write_text("1 2 3\n4 5 6\n")
    (panel,) = panels(runs[1], "--overlay", tmp_path / "data", "--columns", "b,-,x")
    assert panel.get_ylabel() == "b"
    assert panel.lines[-1].get_xydata().tolist() == [[3, 1], [6, 4]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2\n3 four\n", "line 2: 'four' is not a number"),
        ("1 2\n3 4 5\n", "line 2 has 3 columns"),
        ("1 2 3\n4 5 6\n", "--columns"),
        ("x,a\n0,25,1,5\n", "decimal commas"),
        ("x c\n1 2\n", "has only c"),
        ("", "two or more columns"),
    ],
)
def test_an_unclear_overlay_is_refused(runs, tmp_path, capsys, text, message):
    (tmp_path / "data").write_text(text)
    assert main([str(runs[1]), "-v", "a", "--overlay", str(tmp_path / "data")]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-v rho", "choose from a c b alpha"),
        ("--slice z=0.5", "no axis z"),
        ("--slice y=2", "outside the domain"),
        ("--slice x=0.5 --slice y=0.5", "leave one or two"),
        ("--snapshot 7", "snapshot_0007.h5"),
        ("--snapshot 0 -v c --log", "no positive value"),
        ("--overlay data.txt", "needs a profile"),
        ("--range 2 1", "LOW below HIGH"),
        ("--cmap nice", "no colour map"),
        ("-o picture.doc", "must end in"),
    ],
)
def test_bad_options_name_their_cause(runs, capsys, arguments, message):
    assert main([str(runs[2]), *arguments.split()]) == 2
    assert message in capsys.readouterr().err

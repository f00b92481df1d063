"""The reader and the plots, on refined and curved meshes."""

import tracemalloc

import forests
import h5py
import numpy as np
import pytest
from PIL import Image

from crkfr_plot import ReadError, Snapshot
from crkfr_plot._command import main

ROOTS = 4


def cubic(x, y=0.0, z=0.0):
    return 1 + x**3 - 2 * x * y**2 + y + 3 * z**3 * x


def linear(x, y=0.0, z=0.0):
    """Stays a polynomial of the elements' degree under the mappings."""
    return 5 + x - 2 * y + 3 * z


def arch(s, t, *z):
    """Fills x^2 <= y <= x^2 + 1/2 for |x| <= 1, with the elements' axes exchanged."""
    x = 1 - 2 * t
    return x, x**2 + s / 2, *(height + x**2 / 4 for height in z)


def in_arch(x, y, z=None):
    return (x**2 < y) & (y < x**2 + 0.5) & (z is None or np.abs(z - x**2 / 4 - 0.5) < 0.5)


def is_solid(centre):
    return all(centre[:2] > 0.5) and all(centre[:2] < 0.75)


def refined(dimension, levels=2):
    """Finest at the origin, with one solid root."""
    return forests.leaves(
        dimension, ROOTS, lambda at, level: level < levels and max(at) < 0.25 / 2**level, is_solid
    )


@pytest.fixture
def write(tmp_path):
    def write(dimension, function=cubic, number=0, levels=2, **options):
        path = tmp_path / f"snapshot_{number:04}.h5"
        return forests.write(path, refined(dimension, levels), ROOTS, function, **options)

    return write


def spread(grid):
    """The coordinates x, y, z, each indexed [z, y, x]."""
    return np.meshgrid(*list(grid.values())[::-1], indexing="ij")[::-1]


def drawn(panel):
    """x, y and the value of each pixel."""
    (image,) = panel.images
    values = image.get_array().filled(np.nan)
    ends = np.reshape(image.get_extent(), (2, 2))
    edges = [np.linspace(*end, n + 1) for end, n in zip(ends, values.shape[::-1], strict=True)]
    return *np.meshgrid(*((along[1:] + along[:-1]) / 2 for along in edges)), values


def outline_points(panel):
    points = np.concatenate([path.vertices for path in panel.collections[0].get_paths()])
    return points[np.isfinite(points[:, 0])].T


def test_the_reader_gives_arrays_by_element_and_node(write):
    snapshot = Snapshot(write(2, alpha=0.25))
    assert (snapshot.format_version, snapshot.variables) == (2, ("u", "alpha", "level"))
    assert snapshot.field("u").shape == (21, 16)
    np.testing.assert_allclose(snapshot.field("u"), cubic(**snapshot.points))
    np.testing.assert_allclose(snapshot.weights().sum(), 15 / 16)
    np.testing.assert_allclose(snapshot.weights()[snapshot.field("level") == 2].sum(), 1 / 64)
    np.testing.assert_array_equal(snapshot.field("alpha"), np.full((21, 16), 0.25))
    np.testing.assert_allclose(list(snapshot.bounds.values()), [(0, 1), (0, 1)], atol=1e-15)


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_resampling_boxes_gives_back_a_polynomial_and_leaves_out_solids(write, dimension):
    snapshot = Snapshot(write(dimension))
    grid = snapshot.uniform_grid(**dict(zip(snapshot.axes, (36, 20, 7), strict=False)))
    coordinates = spread(grid)
    solid = np.all([np.abs(at - 0.625) < 0.125 for at in coordinates[:2]], axis=0)
    expected = np.where(solid, np.nan, cubic(*coordinates))
    np.testing.assert_allclose(snapshot.resample("u", **grid), expected, atol=1e-13)


@pytest.mark.parametrize("dimension", [2, 3])
def test_resampling_follows_curved_elements(write, dimension):
    snapshot = Snapshot(write(dimension, linear, mapping=arch))
    random = np.random.default_rng(dimension)
    spans = zip(snapshot.axes, [(-1, 1), (-0.1, 1.6), (-0.1, 1.4)], strict=False)
    grid = {axis: random.uniform(*span, 30) for axis, span in spans}
    x, y, *z = spread(grid)
    solid = (np.abs(x + 0.25) < 0.25) & (np.abs(y - x**2 - 0.3125) < 0.0625)
    expected = np.where(in_arch(x, y, *z) & ~solid, linear(x, y, *z), np.nan)
    assert np.isfinite(expected).mean() > 0.1
    np.testing.assert_allclose(snapshot.resample("u", **grid), expected, atol=1e-11)


@pytest.mark.parametrize("seed", range(12))
def test_every_solution_point_is_found_on_skewed_thin_and_distant_meshes(tmp_path, seed):
    random = np.random.default_rng(seed)
    thickness, offset = 10 ** random.uniform(-4, 0), 10 ** random.uniform(0, 4)
    unit, turn, sweep = 10 ** random.uniform(-15, 15), random.uniform(0, 7), random.uniform(0.2, 2)

    def bend(s, t):
        point = sweep * s + 1j * thickness * t * (1 + 3 * s) + 0.3j * (sweep * s) ** 2
        point = unit * (offset + np.exp(1j * turn) * point)
        return point.real, point.imag

    table = forests.leaves(2, 2, lambda _, level: level < 2 and random.random() < 0.4)
    noise = random.random((len(table), 16))
    snapshot = Snapshot(forests.write(tmp_path / "a.h5", table, 2, lambda *_: noise, mapping=bend))
    chosen = random.choice(noise.size, 60, replace=False)
    grid = {axis: points.ravel()[chosen] for axis, points in snapshot.points.items()}
    # The positions themselves are rounded, by this share of an element's thickness.
    rounding = np.finfo(float).eps * offset * 8 / thickness
    found = snapshot.resample("u", **grid).diagonal()
    np.testing.assert_allclose(found, noise.ravel()[chosen], atol=1e-11 + 100 * rounding)


def test_a_point_on_a_face_belongs_to_the_upper_element_and_the_boundary_to_the_domain(write):
    levels = Snapshot(write(2)).resample("level", x=[0, 0.125, 0.25, 1, 1.001, np.nan], y=0)
    np.testing.assert_array_equal(levels, [2, 1, 0, 0, np.nan, np.nan])


@pytest.mark.parametrize(("alpha", "overshoots"), [(0, True), (0.1, False), (1, False)])
def test_a_jump_does_not_overshoot_where_alpha_is_large(write, alpha, overshoots):
    snapshot = Snapshot(write(2, lambda x, y: 1.0 * (x + y / 9 > 0.4), alpha=alpha))
    values = snapshot.resample("u", **snapshot.uniform_grid(x=200, y=50))
    assert (np.nanmin(values) < 0 or np.nanmax(values) > 1) == overshoots
    if alpha == 1:
        assert set(values[np.isfinite(values)]) == {0, 1}


def test_degree_zero_fills_its_elements(write):
    snapshot = Snapshot(write(2, linear, degree=0))
    np.testing.assert_allclose(snapshot.resample("u", x=[0.76, 0.99], y=0.01), linear(7 / 8, 1 / 8))


def test_memory_does_not_follow_the_finest_level(write):
    snapshot = Snapshot(write(3, levels=16))
    tracemalloc.start()
    levels = snapshot.resample("level", x=[1e-7, 0.9], y=1e-7, z=1e-7)
    snapshot.resample("u", **snapshot.uniform_grid(x=30, y=30, z=30))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert levels.tolist() == [16, 0]
    assert peak < 3e7


def test_the_reader_says_what_it_cannot_do(write):
    path = write(2)
    for attempt, message in [
        (lambda snapshot: snapshot.field("u", x=0.5), "use resample"),
        (lambda snapshot: snapshot.resample("u", x=0.5), "each of x y"),
        (lambda snapshot: snapshot.resample("u", x=0.5, z=0.5), "no axis z"),
        (lambda snapshot: snapshot.resample("w", x=0.5, y=0.5), "try u alpha level"),
    ]:
        with pytest.raises(ReadError, match=message):
            attempt(Snapshot(path))
    with h5py.File(path, "r+") as file:
        del file["subcells"]
    with pytest.raises(ReadError, match="not a whole"):
        Snapshot(path).resample("u", x=0.5, y=0.5)


def test_a_profile_has_the_solution_points_and_a_gap_at_a_solid(write, panels):
    (panel,) = panels(write(1), "--mesh")
    (x, u), (_, exact) = (line.get_data() for line in panel.lines)
    assert np.flatnonzero(np.isnan(u)).tolist() == [16]
    assert np.all(np.diff(x[np.isfinite(x)]) > 0)
    np.testing.assert_allclose([u, exact], [cubic(x), 2 * cubic(x)])
    ends = {round(16 * segment[0, 0], 9) for segment in panel.collections[0].get_segments()}
    assert ends == {0, 1, 2, 4, 8, 12, 16}


def test_a_picture_is_curved_with_a_blank_hole_and_curved_outlines(write, panels):
    (panel,) = panels(write(2, linear, mapping=arch), "--mesh", "--dpi", 30)
    x, y, u = drawn(panel)
    # One column of pixels lies on the hole's side.
    x, y, u = (values[np.abs(x) > 1e-12] for values in (x, y, u))
    solid = (np.abs(x + 0.25) < 0.25) & (np.abs(y - x**2 - 0.3125) < 0.0625)
    np.testing.assert_allclose(u, np.where(in_arch(x, y) & ~solid, linear(x, y), np.nan))
    x, y = outline_points(panel)
    on_edge = np.abs((16 * np.array([2 * (y - x**2), (1 - x) / 2]) + 0.5) % 1 - 0.5) < 1e-9
    assert on_edge.any(axis=0).all()
    assert not on_edge.all(axis=0).all()


@pytest.mark.parametrize(("z", "finest"), [(0, 2), (0.125, 1), (0.2, 1), (1, 0)])
def test_a_plane_through_boxes_has_their_levels_and_outlines(write, panels, z, finest):
    (panel,) = panels(write(3), "-v", "level", "--slice", f"z={z}", "--mesh", "--dpi", 20)
    assert np.nanmax(drawn(panel)[2]) == finest
    pieces = np.array(outline_points(panel)).T.reshape(-1, 2, 2)
    perimeters = 15 + (finest > 0) + (finest > 1) / 2
    np.testing.assert_allclose(np.abs(np.diff(pieces, axis=1)).sum(), perimeters)


def test_three_curved_dimensions_give_planes_or_a_line(write, panels):
    path = write(3, linear, mapping=arch)
    planes = panels(path, "--dpi", 20, "--mesh")
    assert [panel.get_xlabel() + panel.get_ylabel() for panel in planes] == ["xy", "xz", "yz"]
    x, z, u = drawn(planes[1])
    middle = sum(Snapshot(path).bounds["y"]) / 2
    np.testing.assert_allclose(u, np.where(in_arch(x, middle, z), linear(x, middle, z), np.nan))

    (panel,) = panels(path, "--slice", "y=0.8", "--slice", "z=0.5")
    x, u = panel.lines[0].get_data()
    np.testing.assert_allclose(u, np.where(in_arch(x, 0.8, 0.5), linear(x, 0.8, 0.5), np.nan))
    inside = np.abs(x[np.isfinite(u)])
    np.testing.assert_allclose([inside.min(), inside.max()], np.sqrt([0.3, 0.8]), atol=1e-3)


def test_a_line_resolves_the_finest_elements_breaks_at_solids_and_takes_overlays(
    write, panels, tmp_path
):
    (tmp_path / "data").write_text("0.1 1\n0.2 2\n")
    path = write(2, levels=12)
    (panel,) = panels(path, "--slice", "y=0", "--overlay", tmp_path / "data")
    x, u = panel.lines[0].get_data()
    assert np.sum(x < 0.25 / 2**12) == 4
    np.testing.assert_allclose(u, cubic(x))
    assert panel.lines[1].get_xydata().tolist() == [[0.1, 1], [0.2, 2]]
    (panel,) = panels(path, "--slice", "y=0.6", "--mesh")
    x, u = panel.lines[0].get_data()
    np.testing.assert_allclose(x[np.isnan(u)], [0.625])
    ends = [segment[0, 0] for segment in panel.collections[0].get_segments()]
    np.testing.assert_allclose(ends, [0.25, 0.5, 0.75], atol=1e-3)


def test_a_window_has_its_own_pixels_and_scale(write, panels):
    window = ("--window", "x=0:1e-4", "--window", "Y=-1e-4:1e-4")
    (panel,) = panels(write(2, levels=12), "-v", "level", *window, "--dpi", 20)
    _, y, level = drawn(panel)
    assert (panel.get_xlim(), panel.images[0].get_clim()) == ((0, 1e-4), (12 - 0.6, 12 + 0.6))
    np.testing.assert_array_equal(level, np.where(y > 0, 12, np.nan))


def test_an_animation_follows_a_changing_mesh(write, tmp_path):
    for number in range(3):
        write(2, number=number, levels=number, time=number)
    assert main([str(tmp_path), "--animate", "--dpi", "30", "-v", "level", "--mesh"]) == 0
    with Image.open(tmp_path / "solution.gif") as movie:
        assert movie.n_frames == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--slice z=0.5", "no axis z"),
        ("--slice y=2", "outside the domain"),
        ("--window x=2:3", "x = 2 to 3 is outside the domain"),
        ("--window x=0:1 --slice x=0.5", "none that is sliced"),
        ("--window x=0.6:0.7 --window y=0.6:0.7", "no fluid value"),
        ("--window x=0.6:0.7 --slice y=0.6", "no fluid value"),
        ("--history --mesh", "takes no"),
    ],
)
def test_bad_options_name_their_cause(write, capsys, arguments, message):
    assert main([str(write(2)), *arguments.split(), "--dpi", "20"]) == 2
    assert message in capsys.readouterr().err

"""Snapshots of version 2, with the toy solver. `levels` splits its even roots, and `bend` maps x to
x (1 + bend y^2)."""

import resource
import shutil
import xml.etree.ElementTree as ElementTree

import h5py
import numpy as np
import pytest

from run_support import (
    assert_same_bits,
    assert_same_run,
    attribute,
    flip_a_bit_of,
    history,
    launch,
    needs_mpi,
    needs_p4est,
    on_ranks,
    snapshots,
    summary,
    the_error,
    toy,
    toy_command,
    xdmf_times,
)

# Each takes several chunks, of which the last are not full.
MESHES = {
    "1d": {"nx": 8003, "levels": 1},
    "2d": {"nx": 47, "ny": 37, "stretching": 3, "levels": 1},
    "3d": {"nx": 7, "ny": 9, "nz": 5, "lobatto": 1, "levels": 1},
    "bent": {"nx": 71, "ny": 59, "bend": 0.6},
    "bent 3d": {"nx": 7, "ny": 9, "nz": 5, "bend": 0.6, "levels": 1},
}
EACH_MESH = [
    pytest.param(mesh, id=name, marks=[needs_p4est] if "levels" in mesh else [])
    for name, mesh in MESHES.items()
]
# Snapshots at steps 0, 8 and 16.
BOXES = {"nx": 5, "ny": 4, "solid": 0.3, "interval": 0.125}
REFINED = BOXES | {"levels": 1}
BENT = BOXES | {"bend": 0.6}


def positions(file):
    return [file["points"][axis][()] if axis in file["points"] else 0 for axis in "xyz"]


def cell_volumes(file):
    """Of straight cells through the corners, from the mean edges, which gives the sign too."""
    dimension = file.attrs["dimension"]
    vertices = file["subcells/vertices"][..., :dimension].reshape(-1, dimension)
    corners = vertices[file["subcells/corners"][()]]
    sides = np.array([[-1, 1, 1, -1] * 2, [-1, -1, 1, 1] * 2, [-1] * 4 + [1] * 4])
    edges = sides[:dimension, : 2**dimension] @ corners / 2 ** (dimension - 1)
    return np.linalg.det(edges)


@pytest.mark.parametrize("mesh", EACH_MESH)
def test_fields_points_weights_and_subcells_belong_together(tmp_path, mesh):
    toy(tmp_path, **mesh, max_steps=3)
    volume = 1 + mesh.get("bend", 0) / 3
    with h5py.File(tmp_path / "snapshot_0001.h5") as file:
        assert file.attrs["format_version"] == 2
        x, y, z = positions(file)
        a = 1 + x + 10 * y**2 + 100 * z
        roots, weights = file["leaves/root"][()], file["weights"][()]
        expected = {
            "conserved/a": a,
            "primitive/c": 1.5 + 1.5 * a,
            "auxiliary/memory": 1 + 3 * a,
            "alpha": roots,
            "level": (roots % 2 == 0) * mesh.get("levels", 0),
            "subcells/level": file["level"][()][:, None] + 0 * a,
        }
        if "levels" in mesh:
            expected["restart/shifts"] = 3 * a[:, :2]
        if "ny" not in mesh:
            expected["exact/a"] = a + x
        for name, values in expected.items():
            np.testing.assert_allclose(file[name], values, rtol=1e-14, err_msg=name)
            assert file[name].fletcher32
        assert file["conserved/a"].id.get_num_chunks() > 1

        assert weights.sum() == pytest.approx(volume, rel=1e-13)
        # A bent cell is not quite straight.
        tolerance = 2e-2 if "bend" in mesh else 1e-10
        np.testing.assert_allclose(cell_volumes(file), weights, rtol=tolerance)
        assert history(tmp_path, "total_a")[-1] == pytest.approx((weights * a).sum(), rel=1e-13)

    result = summary(tmp_path)
    assert history(tmp_path, "elements") == [len(a)] * 2
    assert (result["elements"], result["element_steps"]) == (len(a), 3 * len(a))
    assert result["ns_per_point_step"] == pytest.approx(1e9 * result["step_seconds"] / 3 / a.size)
    # The toy's error in a is x, which runs up to w = 1 + bend y^2.
    w = np.polynomial.Polynomial([1, 0, mesh.get("bend", 0)])
    assert result["errors"]["a"]["l1"] == pytest.approx((w**2 / 2).integ()(1) / volume, rel=1e-12)
    mean_square = (w**3 / 3).integ()(1) / volume
    assert result["errors"]["a"]["l2"] == pytest.approx(np.sqrt(mean_square), rel=1e-12)


@needs_p4est
@pytest.mark.parametrize("mesh", [{}, {"ny": 2}, {"ny": 2, "nz": 2}])
def test_the_xdmf_file_describes_the_datasets_as_they_are(tmp_path, mesh):
    toy(tmp_path, **mesh, levels=1)
    series = ElementTree.parse(tmp_path / "solution.xdmf")
    assert [item.get("Name") for item in series.iter("Attribute")] == ["a", "c", "b", "level"] * 2
    for item in series.iter("DataItem"):
        path, name = item.text.split(":")
        with h5py.File(tmp_path / path) as file:
            assert np.prod([int(n) for n in item.get("Dimensions").split()]) == file[name].size
            assert (
                item.get("NumberType")[0].lower() + item.get("Precision")
                == file[name].dtype.str[1:]
            )


@needs_p4est
def test_keys_and_roots_give_the_points(tmp_path):
    toy(tmp_path, **REFINED, stretching=2, end=0)
    with h5py.File(tmp_path / "snapshot_0000.h5") as file:
        roots, nodes = file["leaves/root"][()], file["reference/nodes"][()]
        within = np.meshgrid(nodes, nodes)
        for d, along in enumerate([roots % 5, roots // 5]):
            edges = file["mesh/edges"]["xy"[d]][()]
            xi = (file["leaves/index"][:, d : d + 1] + within[d].ravel()).T / 2 ** file["level"][()]
            expected = edges[along] + xi * np.diff(edges)[along]
            np.testing.assert_allclose(positions(file)[d], expected.T, rtol=1e-14)


@needs_mpi
@pytest.mark.parametrize("mesh", EACH_MESH)
def test_neither_ranks_nor_a_restart_change_the_files(tmp_path, mesh):
    options = mesh | {"solid": 0.6, "interval": 1 / 64}
    toy(tmp_path / "one", **options, max_steps=2)
    toy(tmp_path / "many", **options, max_steps=1, ranks=3)
    toy(tmp_path / "many", **options, max_steps=2, ranks=2, restart="latest")
    assert_same_run(tmp_path / "many", tmp_path / "one")


@needs_p4est
def test_a_rank_may_have_no_elements(tmp_path):
    """Three ranks get a family of eight leaves, which they may not split, and two roots."""
    options = {"nx": 1, "ny": 1, "nz": 3, "levels": 1, "split": 3, "interval": 0.125}
    toy(tmp_path / "one", **options)
    for more in [{"end": 0.125}, {"restart": "latest"}]:
        assert "has no elements" in toy(tmp_path / "many", **options, **more, ranks=3).stdout
    assert_same_run(tmp_path / "many", tmp_path / "one")


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """Runs each case once."""
    folders = {}

    def folder_of(case):
        if str(case) not in folders:
            folders[str(case)] = tmp_path_factory.mktemp("finished")
            toy(folders[str(case)], **case)
        return folders[str(case)]

    return folder_of


def refusal(case, snapshot, tmp_path, *, status=2, **options):
    error = the_error(toy(tmp_path / "out", **case, restart=snapshot, status=status, **options))
    assert str(snapshot) in error
    assert not (tmp_path / "out").exists()
    return error


@needs_p4est
@pytest.mark.parametrize(
    ("written", "case", "message"),
    [
        (REFINED, BOXES, "no [refinement]"),
        (REFINED, REFINED | {"levels": 0}, "level 1, and refinement.levels is 0"),
        (REFINED, REFINED | {"ny": 5}, "mesh.elements is [5, 4], the case's is [5, 5]"),
        (REFINED, REFINED | {"degree": 3}, "scheme.degree"),
        (REFINED, REFINED | {"solid": 0.6}, "solid boxes"),
        (REFINED, REFINED | {"upper": 1.000001}, "another mesh: /mesh/edges/x[1]"),
        (REFINED, REFINED | BENT, "kind of mesh is boxes, the case's is curved"),
        (BOXES, BENT, "kind of mesh is boxes, the case's is curved"),
        (BOXES, REFINED | {"adapt": 0}, "refinement.adapt = false"),
        (BENT, BOXES, "kind of mesh is curved, the case's is boxes"),
        (BENT, BENT | {"bend": 0.6001}, "another mesh: /mesh/points"),
        (BENT, BENT | {"nx": 4}, "unrefined elements"),
        (REFINED | BENT, BENT, "no [refinement]"),
    ],
)
def test_another_mesh_is_refused_by_name(finished, tmp_path, written, case, message):
    assert message in refusal(case, finished(written) / "snapshot_0001.h5", tmp_path)


def replace(name, change):
    def damage(path):
        with h5py.File(path, "r+") as file:
            values = change(file.pop(name)[()])
            if values is not None:
                file[name] = values

    return damage


def flip(name):
    return lambda path: flip_a_bit_of(path, name)


DAMAGE = {
    "no keys": (replace("leaves/root", lambda _: None), 2, "lacks the dataset /leaves/root"),
    "no leaves": (replace("level", lambda level: level[:0]), 2, "/level of shape (0)"),
    "fewer": (replace("level", lambda level: level[1:]), 2, "/leaves/root of shape"),
    "nan": (replace("level", lambda level: level * np.nan), 2, "whole numbers"),
    "huge": (replace("leaves/index", lambda index: index * 1e30), 2, "whole numbers"),
    "negative": (replace("level", lambda level: -level), 2, "do not fit the mesh"),
    "no root": (replace("leaves/root", lambda root: root + 10**12), 2, "do not fit the mesh"),
    "disorder": (replace("leaves/index", lambda index: index[:, ::-1]), 2, "do not fit the mesh"),
    "shifts": (replace("restart/shifts", lambda shifts: shifts[:, :1]), 2, "/restart/shifts"),
} | {
    name: (flip(name), 3, "is corrupted")
    for name in ["level", "mesh/edges/y", "points/x", "weights", "subcells/corners"]
}


@needs_p4est
@pytest.mark.parametrize("kind", DAMAGE)
def test_each_kind_of_damage_gets_its_own_message(finished, tmp_path, kind):
    damage, status, message = DAMAGE[kind]
    path = shutil.copy(finished(REFINED) / "snapshot_0001.h5", tmp_path / "bad.h5")
    damage(path)
    ranks = 2 if kind in ("disorder", "weights") else 1
    assert message in refusal(REFINED, path, tmp_path, status=status, ranks=ranks)


@needs_p4est
def test_latest_passes_over_a_damaged_snapshot(finished, tmp_path):
    copy = shutil.copytree(finished(REFINED), tmp_path / "copy")
    flip_a_bit_of(copy / "snapshot_0002.h5", "restart/shifts")
    assert "trying the one before" in toy(copy, **REFINED, restart="latest").stderr
    assert_same_run(copy, finished(REFINED))


@needs_p4est
@pytest.mark.parametrize("ranks", on_ranks(1, 3))
def test_refinement_can_be_switched_on_at_a_restart(finished, tmp_path, ranks):
    toy(tmp_path, **BOXES, end=0.125)
    toy(tmp_path, **REFINED, restart="latest", ranks=ranks)
    assert [attribute(path, "format_version") for path in snapshots(tmp_path)] == [1, 1, 2]
    assert xdmf_times(tmp_path) == [0.25]
    assert history(tmp_path, "total_b") == history(finished(BOXES), "total_b")
    assert (
        summary(tmp_path)["element_steps"] == summary(finished(BOXES))["element_steps"] == 16 * 19
    )


def initial_file(path, snapshot, *names):
    with h5py.File(snapshot) as source, h5py.File(path, "w") as file:
        for name in names:
            source.copy(name, file)
    return path


@needs_p4est
@pytest.mark.parametrize("ranks", on_ranks(1, 3))
def test_initial_data_on_leaves(finished, tmp_path, ranks):
    first = finished(REFINED) / "snapshot_0000.h5"
    path = initial_file(tmp_path / "start.h5", first, "primitive", "level", "leaves", "points")
    toy(tmp_path / "out", **REFINED, initial=path, ranks=ranks)
    assert_same_run(tmp_path / "out", finished(REFINED))


@needs_p4est
def test_initial_data_on_roots(finished, tmp_path):
    path = initial_file(tmp_path / "start.h5", finished(BOXES) / "snapshot_0000.h5", "primitive")
    toy(tmp_path / "out", **REFINED, initial=path, end=0, ranks=2)
    with h5py.File(tmp_path / "out/snapshot_0000.h5") as file:
        x, y, _ = positions(file)
        np.testing.assert_allclose(file["conserved/a"], 1 + x + 10 * y**2, rtol=1e-14)


def test_initial_data_on_a_curved_mesh_need_no_keys(finished, tmp_path):
    first = finished(BENT) / "snapshot_0000.h5"
    path = initial_file(tmp_path / "start.h5", first, "conserved", "points")
    toy(tmp_path / "out", **BENT, initial=path, end=0)
    assert_same_bits(tmp_path / "out/snapshot_0000.h5", first)
    error = the_error(toy(tmp_path / "other", **BENT | {"bend": 0.61}, initial=path, status=2))
    assert "another mesh: /points/x" in error


@needs_p4est
def test_initial_data_on_leaves_are_asked_for_their_keys(finished, tmp_path):
    path = initial_file(tmp_path / "start.h5", finished(REFINED) / "snapshot_0000.h5", "conserved")
    error = the_error(toy(tmp_path / "out", **REFINED, initial=path, status=2))
    assert "need /level and /leaves" in error


def test_the_history_keeps_its_columns_when_the_walls_change(tmp_path):
    toy(tmp_path, **BENT, wall=0, end=0.125)
    toy(tmp_path, **BENT, wall=3, restart="latest")
    header = (tmp_path / "history.csv").read_text().splitlines()[0]
    assert header.endswith(
        "elements,force_x_lower_x,force_x_lower_y,force_y_upper_x,force_y_upper_y"
    )
    assert history(tmp_path, "step") == [0, 8, 10, 16]
    np.testing.assert_equal(history(tmp_path, "force_x_lower_x"), [0, 0.125, np.nan, np.nan])
    np.testing.assert_equal(history(tmp_path, "force_y_upper_y"), [np.nan, np.nan, 2, 2])


@needs_p4est
def test_the_memory_bounds_the_elements(finished, tmp_path):
    """The toy claims `bytes` for each element. It has 19 roots, and asks for 46 leaves."""
    limit = 2**31

    def run(folder, elements_that_fit, status=0, **options):
        command = toy_command(folder, **REFINED, bytes=limit / elements_that_fit, **options)
        return launch(
            command,
            status=status,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (limit, limit)),
        )

    assert "warning" not in run(tmp_path / "roomy", 200).stderr
    assert summary(tmp_path / "roomy")["elements"] == 46
    assert run(tmp_path / "tight", 100).stderr.count("warning") == 1
    assert summary(tmp_path / "tight")["elements"] == 19
    result = run(tmp_path / "out", 40, status=2, restart=finished(REFINED) / "snapshot_0001.h5")
    assert "has 46 elements, but the memory holds only" in the_error(result)

"""Uses crkfr as a stranger would: from its package, and fetched with git."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "apps/examples"


def run(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def configure(source, build, *options):
    flags = ["-DCMAKE_CXX_FLAGS=-Og", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON", *options]
    run("cmake", "-S", source, "-B", build, "-G", "Ninja", *flags)


def check_syntax(prefix, source, *options):
    includes = [f"-I{prefix}/include", f"-I{EXAMPLES}", f"-I{os.environ['CRKFR_KOKKOS']}/include"]
    command = [os.environ["CXX"], "-std=c++20", "-fopenmp", "-fsyntax-only", *includes, *options]
    return subprocess.run([*command, "-xc++", "-"], input=source, capture_output=True, text=True)


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """The Debian package, unpacked somewhere else than it was made for."""
    folder = tmp_path_factory.mktemp("package")
    run("cpack", "-G", "DEB", "-B", folder, cwd=os.environ["CRKFR_BUILD"])
    (package,) = folder.glob("*.deb")
    assert "libhdf5" in run("dpkg-deb", "--field", package, "Depends")
    run("dpkg-deb", "--extract", package, folder / "unpacked")
    return (folder / "unpacked/usr").rename(folder / "moved")


@pytest.fixture(scope="module")
def examples(prefix, tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    shutil.copytree(EXAMPLES, folder / "source")
    configure(folder / "source", folder / "build", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", folder / "build", "--parallel", "1")
    return folder / "build"


def test_the_main_job_runs_from_the_package(prefix, tmp_path):
    run(prefix / "bin/crkfr", "run", "mhd_alfven_wave", "--set", "time.end=0.1", cwd=tmp_path)
    output = tmp_path / "output/mhd_alfven_wave"
    run(prefix / "bin/crkfr-plot", output)
    assert json.loads((output / "summary.json").read_text())["errors"]["B3"]["l2"] < 1e-6
    assert (output / "solution.png").stat().st_size > 10_000


def test_a_typed_equation_builds_from_the_package(prefix, tmp_path):
    if (prefix / "lib/crkfr/kokkos").exists():
        assert os.environ["CRKFR_KOKKOS"] not in (prefix / "share/crkfr/recipe").read_text()
    environment = os.environ | {"CRKFR_CACHE": str(tmp_path / 'my "cache"\n$(x)')}
    run(prefix / "bin/crkfr", "run", "custom_traffic", cwd=tmp_path, env=environment)
    summary = json.loads((tmp_path / "output/custom_traffic/summary.json").read_text())
    assert summary["errors"]["rho"]["l1"] < 2e-3


def test_the_package_does_not_point_into_the_checkout(prefix):
    files = [
        *prefix.glob("lib*/**/*.cmake"),
        prefix / "bin/crkfr-plot",
        prefix / "share/crkfr/recipe",
    ]
    assert len(files) > 4
    assert [path for path in files if str(ROOT) in path.read_text()] == []


def test_a_new_equation_converges_at_its_order(examples):
    orders = re.findall(r"degree (\d): order (\S+)", run(examples / "new_equation"))
    assert len(orders) == 2
    for degree, order in orders:
        assert float(order) > int(degree) + 0.7


def test_a_host_code_can_call_the_kernels(examples):
    assert float(run(examples / "own_time_loop").split()[-1]) == pytest.approx(0.30313, rel=5e-3)


def test_a_host_code_can_bring_its_own_forest(examples):
    elements, shock, level, mass = map(float, re.findall(r"\d[\d.]*", run(examples / "own_forest")))
    assert level == 4
    assert elements < 25 * 2**4 / 2
    assert shock == pytest.approx(0.5 + 0.2 * 1.75216, abs=2 / (25 * 2**4))
    assert mass == pytest.approx((1 + 0.125) / 2, rel=1e-12)
    assert "p4est" not in run("ldd", examples / "own_forest")


def test_a_host_code_can_bring_its_own_mesh(examples):
    force = [float(word) for word in run(examples / "own_mesh").split()[-2:]]
    assert force == pytest.approx([0.3, 0], abs=1e-12), "a unit pressure on a ramp 0.3 high"


def test_the_forest_of_p4est_is_a_component(prefix, tmp_path):
    if "with p4est" not in run(prefix / "bin/crkfr", "info"):
        pytest.skip("built without p4est")
    (tmp_path / "CMakeLists.txt").write_text("""
        cmake_minimum_required(VERSION 3.21)
        project(user LANGUAGES CXX)
        find_package(crkfr REQUIRED COMPONENTS p4est)
        add_executable(user user.cpp)
        target_link_libraries(user PRIVATE crkfr::p4est)
    """)
    (tmp_path / "user.cpp").write_text("""
        #include <crkfr/core/p4est_forest.hpp>
        #include <cstdio>
        int main() {
          crkfr::P4estForest forest(crkfr::Mesh({crkfr::Axis::uniform(0, 1, 1)}));
          forest.adapt(std::vector{crkfr::Wish::refine}, 2);
          std::printf("%zu", forest.leaves().own.size());
        }
    """)
    configure(tmp_path, tmp_path / "build", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", tmp_path / "build")
    as_root = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    assert run(tmp_path / "build/user", env=os.environ | as_root) == "2"


def test_a_new_equation_gets_the_whole_command(examples, tmp_path):
    run(examples / "own_command", "run", EXAMPLES / "lake.toml", "--output", tmp_path / "lake")
    summary = json.loads((tmp_path / "lake/summary.json").read_text())
    assert summary["status"] == "done"
    assert summary["errors"]["m"]["linf"] < 1e-12


def test_the_implicit_solve_works_alone(examples):
    assert run(examples / "implicit_solve") == "0 failures, m = 0.100000000000\n"


def test_fetching_needs_only_kokkos_and_leaks_no_flags(tmp_path):
    others = ["HDF5", "MPI", "fmt", "muparser", "tomlplusplus", "CLI11", "Catch2", "benchmark"]
    configure(
        EXAMPLES,
        tmp_path,
        f"-DCRKFR_GIT_URL={ROOT.as_uri()}",
        f"-DCMAKE_PREFIX_PATH={os.environ['CRKFR_KOKKOS']}",
        *(f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in others),
    )
    run("cmake", "--build", tmp_path, "--parallel", "1", "--target", "implicit_solve")
    assert run(tmp_path / "implicit_solve").startswith("0 failures")
    commands = json.loads((tmp_path / "compile_commands.json").read_text())
    (command,) = (x["command"] for x in commands if x["file"].endswith("/implicit_solve.cpp"))
    flags = set(re.findall(r" (-[WOfm]\S*)", command))
    # The example asks for these itself, and Kokkos for OpenMP.
    assert flags <= {"-Og", "-march=native", "-fno-math-errno", "-fopenmp"}


@pytest.mark.parametrize("member", ["wave_speed", "nonconservative"])
def test_a_missing_member_gives_one_readable_error(prefix, member):
    source = (EXAMPLES / "shallow_water.hpp").read_text().replace(member, "misspelt")
    source += """
        #include <crkfr/kernels/solver.hpp>
        void use(const crkfr::Mesh& mesh) { crkfr::Solver<ShallowWater>({}, mesh).step(); }
    """
    (error,) = re.findall(r"error: .*", check_syntax(prefix, source).stderr)
    assert f"`{member}" in error


def test_every_public_header_compiles_alone(prefix):
    headers = [x for x in (prefix / "include").rglob("*.hpp") if x.parent.name != "detail"]
    assert len(headers) > 30
    mpi = run("mpicxx", "--showme:compile").split()
    for header in headers:
        result = check_syntax(prefix, f'#include "{header}"', *mpi, "-DOMPI_SKIP_MPICXX")
        assert result.returncode == 0, result.stderr


def test_code_in_the_manual_is_code_from_the_examples():
    def bare(text):
        return re.sub(r"\s", "", text)

    sources = bare("".join(path.read_text() for path in EXAMPLES.iterdir()))
    pages = "".join(path.read_text() for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")])
    blocks = re.findall(r"```cpp\n(.*?)```", pages, re.S)
    assert blocks
    assert [block for block in blocks if bare(block) not in sources] == []

"""The choice of a GPU architecture, on a machine with mock GPUs, compilers and Kokkos builds."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]

PROJECT = f"""
cmake_minimum_required(VERSION 3.21)
project(mock NONE)
include("{ROOT}/cmake/CrkfrKokkos.cmake")
file(WRITE ${{PROJECT_BINARY_DIR}}/found "${{Kokkos_ARCH}} ${{kernels_arch}}")
"""

KOKKOS_SOURCES = """
CHECK_CUDA_ARCH(VOLTA70   sm_70)
CHECK_CUDA_ARCH(TURING75  sm_75)
CHECK_CUDA_ARCH(AMPERE80  sm_80)
CHECK_CUDA_ARCH(AMPERE86  sm_86)
CHECK_AMDGPU_ARCH(VEGA900 gfx900)
CHECK_AMDGPU_ARCH(VEGA906 gfx906)
CHECK_AMDGPU_ARCH(VEGA908 gfx908)
"""

HIPCC = """
case $1 in
--offload-arch=gfx906 | --offload-arch=gfx908 | --offload-arch=gfx90a) ;;
*) echo "clang: error: invalid target ID '${1#*=}'" >&2; exit 1 ;;
esac
"""


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


class Machine:
    """Has no GPU until it is given one. Its cache holds every Kokkos, so that none is built."""

    def __init__(self, folder):
        self.folder = folder
        write(folder / "CMakeLists.txt", PROJECT)
        write(folder / "cache/sources/kokkos/cmake/kokkos_arch.cmake", KOKKOS_SOURCES)
        self.install("cache/kokkos-cuda", "CUDA", "AMPERE80")
        self.install("cache/kokkos-cuda-TURING75", "CUDA", "TURING75")
        self.install("cache/kokkos-cuda-AMPERE86", "CUDA", "AMPERE86")
        self.install("cache/kokkos-hip", "HIP", "VEGA908")
        self.install("cache/kokkos-hip-VEGA906", "HIP", "VEGA906")
        self.program("nvcc", r"printf 'sm_%s\n' 75 80 86 89 90 100 120")
        self.program("hipcc", HIPCC)
        self.remove_gpus()

    def program(self, name, script):
        write(self.folder / "bin" / name, f"#!/bin/sh\n{script}\n")
        (self.folder / "bin" / name).chmod(0o755)

    def remove_gpus(self):
        self.program("nvidia-smi", "echo 'NVIDIA-SMI has failed'; exit 9")
        self.program("rocminfo", "echo 'ROCk module is NOT loaded'; exit 1")

    def add_gpus(self, model):
        self.program("nvidia-smi", f"echo {model}; echo {model}")
        names = ["AMD EPYC 7763", model, f"amdgcn-amd-amdhsa--{model}:xnack-", model]
        self.program("rocminfo", "\n".join(f"echo '  Name:      {name}   '" for name in names))

    def install(self, name, backend, architecture):
        prefix = self.folder / name
        write(prefix / "complete", "")
        write(
            prefix / "lib/cmake/Kokkos/KokkosConfigVersion.cmake",
            "set(PACKAGE_VERSION 5.0)\nset(PACKAGE_VERSION_COMPATIBLE ON)",
        )
        write(
            prefix / "lib/cmake/Kokkos/KokkosConfig.cmake",
            f"set(Kokkos_DEVICES {backend} SERIAL)\nset(Kokkos_ARCH ZEN3 {architecture})\n"
            f"set(Kokkos_CXX_COMPILER_ID {'NVIDIA' if backend == 'CUDA' else 'HIPCC'})",
        )
        write(
            prefix / "lib/cmake/KokkosKernels/KokkosKernelsConfig.cmake",
            "add_library(Kokkos::kokkoskernels INTERFACE IMPORTED)\n"
            f"set(kernels_arch {architecture})",
        )
        return f"-DKokkos_ROOT={prefix}"

    def configure(self, backend, *options, architecture=""):
        command = [os.environ.get("CRKFR_CMAKE", "cmake"), "-S.", "-Bbuild", *options]
        command += [f"-DCRKFR_BACKEND={backend}", "-DCRKFR_SETUP_KOKKOS=ON"]
        # Nothing is compiled or made.
        command += ["-DCMAKE_CXX_COMPILER=hipcc", "-DCMAKE_MAKE_PROGRAM=true"]
        environment = {
            "PATH": f"{self.folder}/bin:{os.environ['PATH']}",
            "CRKFR_CACHE": str(self.folder / "cache"),
            "CRKFR_GPU_ARCH": architecture,
        }
        result = subprocess.run(
            command, cwd=self.folder, env=environment, capture_output=True, text=True
        )
        self.message = " ".join(result.stderr.split())
        assert "Building" not in self.message
        return result.returncode == 0

    def choice(self, *arguments, **keywords):
        assert self.configure(*arguments, **keywords), self.message
        kokkos, kernels = (self.folder / "build/found").read_text().split()
        assert kokkos == f"ZEN3;{kernels}"
        return kernels

    def refusal(self, *arguments, **keywords):
        assert not self.configure(*arguments, **keywords)
        return self.message


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path)


@pytest.mark.parametrize(("backend", "default"), [("CUDA", "AMPERE80"), ("HIP", "VEGA908")])
def test_without_a_gpu_the_default_is_taken_and_named(machine, backend, default):
    assert machine.choice(backend) == default
    assert f"No GPU was found, so this build is for {default}" in machine.message


@pytest.mark.parametrize(
    ("backend", "model", "expected"),
    [
        ("CUDA", "7.5", "TURING75"),
        ("CUDA", "8.0", "AMPERE80"),
        ("CUDA", "8.9", "AMPERE86"),
        ("HIP", "gfx906", "VEGA906"),
    ],
)
def test_a_gpu_that_is_present_gives_the_default(machine, backend, model, expected):
    machine.add_gpus(model)
    assert machine.choice(backend) == expected
    assert "Warning" not in machine.message


@pytest.mark.parametrize(
    ("backend", "model", "cause"),
    [
        ("CUDA", "7.0", "nvcc cannot compile for this machine's GPU (sm_70)"),
        ("CUDA", "9.0", "does not know this machine's GPU (sm_90)"),
        ("CUDA", "12.0", "does not know this machine's GPU (sm_120)"),
        ("HIP", "gfx90a", "does not know this machine's GPU (gfx90a)"),
    ],
)
def test_a_gpu_that_cannot_be_served_is_refused(machine, backend, model, cause):
    machine.add_gpus(model)
    assert cause in machine.refusal(backend)


@pytest.mark.parametrize(
    ("backend", "architecture", "way_out"),
    [
        ("CUDA", "VOLTA70", "Put a version of nvcc that can on PATH"),
        ("CUDA", "HOPPER90", "--kokkos"),
        ("CUDA", "VEGA908", "not an architecture for CUDA"),
        ("CUDA", "AMPRE80", "not an architecture for CUDA"),
        ("HIP", "VEGA900", "Put a version of hipcc that can on PATH"),
        ("HIP", "AMD_GFX942", "--kokkos"),
    ],
)
def test_an_unknown_architecture_is_refused_with_the_known_ones(
    machine, backend, architecture, way_out
):
    message = machine.refusal(backend, architecture=architecture)
    assert architecture in message
    assert way_out in message
    usable = "TURING75 AMPERE80 AMPERE86" if backend == "CUDA" else "VEGA906 VEGA908"
    assert f"can be: {usable} " in message


def test_a_build_folder_follows_a_change_and_remembers_it(machine):
    assert machine.choice("CUDA") == "AMPERE80"
    assert machine.choice("CUDA", architecture="AMPERE86") == "AMPERE86"
    assert machine.choice("CUDA") == "AMPERE86"
    assert machine.choice("CUDA", "-DCRKFR_GPU_ARCH=sm_75") == "TURING75"
    machine.refusal("CUDA", "-DCRKFR_GPU_ARCH=VOLTA70")
    assert machine.choice("CUDA") == "TURING75"
    machine.add_gpus("8.0")
    assert machine.choice("CUDA") == "TURING75"
    assert "will not run on this machine's sm_80" in machine.message
    assert machine.choice("CUDA", "-DCRKFR_GPU_ARCH=") == "AMPERE80"


def test_a_build_folder_keeps_its_gpu_on_a_machine_without_one(machine):
    assert machine.choice("HIP") == "VEGA908"
    machine.add_gpus("gfx906")
    assert machine.choice("HIP") == "VEGA906"
    machine.remove_gpus()
    assert machine.choice("HIP") == "VEGA906"


def test_two_different_requests_are_refused(machine):
    assert "only one" in machine.refusal("CUDA", "-DCRKFR_GPU_ARCH=sm_75", architecture="sm_86")


def test_a_named_kokkos_brings_its_architecture(machine):
    assert machine.choice("CUDA") == "AMPERE80"
    assert machine.choice("CUDA", machine.install("new", "CUDA", "HOPPER90")) == "HOPPER90"
    assert machine.choice("CUDA", architecture="sm_90") == "HOPPER90"
    assert "built for HOPPER90" in machine.refusal("CUDA", architecture="AMPERE80")


@pytest.mark.parametrize(("backend", "name"), [("CUDA", "VOLTA70"), ("HIP", "AMD_GFX942_APU")])
def test_a_named_kokkos_must_suit_the_compiler(machine, backend, name):
    message = machine.refusal(backend, machine.install("own", backend, name))
    assert f"built for {name}" in message
    assert "cannot compile" in message

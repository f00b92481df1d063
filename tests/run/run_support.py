"""Starting runs, on one rank or several, and comparing what they wrote."""

import csv
import json
import os
import subprocess
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import h5py
import numpy as np
import pytest

MPIEXEC = os.environ.get("CRKFR_MPIEXEC", "")
needs_mpi = pytest.mark.skipif(not MPIEXEC, reason="built without MPI")
needs_p4est = pytest.mark.skipif("CRKFR_P4EST" not in os.environ, reason="built without p4est")

# Open MPI on loopback and shared memory, with more ranks than cores, also in a container.
ENVIRONMENT = os.environ | {
    "OMP_NUM_THREADS": "1",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_btl_vader_single_copy_mechanism": "none",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    # From version 5 the launcher has settings of its own.
    "PRTE_MCA_hwloc_default_binding_policy": "none",
    "PRTE_MCA_odls_base_sigkill_timeout": "0",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
}
# What the tests build on demand stays in the build folder.
if "CRKFR" in os.environ:
    ENVIRONMENT["CRKFR_CACHE"] = str(Path(os.environ["CRKFR"]).parents[1] / "test-cache")


def skip_unless_built(equation, dimension):
    if not {equation, str(dimension)} <= set(os.environ["CRKFR_BUILT"].split()):
        pytest.skip(f"this build lacks {equation} in {dimension}-D")


def on_ranks(*counts):
    return [pytest.param(count, marks=[needs_mpi] if count > 1 else []) for count in counts]


def launch(command, *, ranks=1, status=0, **popen):
    launcher = [MPIEXEC, "-n", str(ranks)] if ranks > 1 else []
    result = subprocess.run(
        [*launcher, *command],
        env=ENVIRONMENT,
        capture_output=True,
        errors="replace",
        timeout=300,
        **popen,
    )
    assert result.returncode == status, result.stdout + result.stderr
    return result


def toy_command(output, **options):
    options = {"output": output, "nx": 5} | options
    return [os.environ["CRKFR_TOY"], *(f"{key}={value}" for key, value in options.items())]


def toy(output, *, ranks=1, status=0, **options):
    return launch(toy_command(output, **options), ranks=ranks, status=status)


def crkfr_command(case, output, *arguments, settings=None):
    assignments = [f"--set={key}={value}" for key, value in (settings or {}).items()]
    return [os.environ["CRKFR"], "run", case, "--output", output, *arguments, *assignments]


def crkfr(case, output, *arguments, settings=None, ranks=1, status=0):
    command = crkfr_command(case, output, *arguments, settings=settings)
    return launch(command, ranks=ranks, status=status)


def the_error(result):
    """The message of a failed run, which must be its only one."""
    (line,) = (line for line in result.stderr.splitlines() if line.startswith("error: "))
    return line


def snapshots(folder):
    return sorted(folder.glob("snapshot_*.h5"))


def contents(path):
    """The bits of every dataset and attribute but the case, which names the end of the run."""
    found = {}

    def note(name, item):
        for key, value in item.attrs.items():
            found[f"{name}@{key}"] = np.asarray(value).tobytes()
        if isinstance(item, h5py.Dataset):
            found[name] = (item.shape, item[()].tobytes())

    with h5py.File(path) as file:
        note("", file)
        file.visititems(note)
    del found["@case"]
    return found


def assert_same_bits(path, expected_path):
    found, expected = contents(path), contents(expected_path)
    assert [name for name in found | expected if found.get(name) != expected.get(name)] == []


def assert_same_run(folder, expected):
    assert [path.name for path in snapshots(folder)] == [path.name for path in snapshots(expected)]
    for path in snapshots(folder):
        assert_same_bits(path, expected / path.name)
    for name in ("history.csv", "solution.xdmf"):
        assert (folder / name).read_text() == (expected / name).read_text()
    assert summary(folder).get("errors") == summary(expected).get("errors")


def flip_a_bit_of(path, dataset):
    with h5py.File(path) as file:
        offset = file[dataset].id.get_chunk_info(0).byte_offset + 9
    flip_a_bit(path, offset)


def flip_a_bit(path, offset):
    data = bytearray(path.read_bytes())
    data[offset] ^= 1
    path.write_bytes(data)


def attribute(path, name):
    with h5py.File(path) as file:
        return file.attrs[name]


def summary(folder):
    def refuse(constant):
        raise ValueError(f"{constant} is not JSON")

    return json.loads((folder / "summary.json").read_bytes(), parse_constant=refuse)


def history(folder, column):
    with (folder / "history.csv").open() as file:
        return [float(row[column]) for row in csv.DictReader(file)]


def xdmf_times(folder):
    return [float(t.get("Value")) for t in ElementTree.parse(folder / "solution.xdmf").iter("Time")]

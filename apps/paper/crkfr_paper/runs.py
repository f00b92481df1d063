"""Running shipped cases through the command, once each, and reading what they wrote."""

import hashlib
import json
import math
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from crkfr_plot import Snapshot, read_history, snapshot_paths
from crkfr_plot.reader import Array

Settings = Mapping[str, object]


class RunError(Exception):
    """The command refused a case or did not finish it."""


class Run:
    """The output of a finished run. Fields are those of its last snapshot."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.summary = json.loads((folder / "summary.json").read_bytes())
        self.history = read_history(folder)
        self.snapshots = [Snapshot(path) for path in snapshot_paths(folder)]
        self.last = self.snapshots[-1]
        self.x = self.last.points["x"]
        # Along each axis, so only for a tensor mesh.
        self.elements = [len(p) // (self.last.degree + 1) for p in self.last.points.values()]

    def __getitem__(self, name: str) -> Array:
        return self.last.field(name)

    @property
    def weights(self) -> Array:
        """The quadrature weight of each point."""
        return self.last.weights()

    def integral(self, values: Array) -> float:
        return float(np.nansum(self.weights * values))

    def means(self, values: Array) -> Array:
        """The mean over each element."""
        shape = [n for count in self.elements[::-1] for n in (count, self.last.degree + 1)]
        within = tuple(range(1, len(shape), 2))
        sums: Array = (self.weights * values).reshape(shape).sum(within)
        volumes: Array = self.weights.reshape(shape).sum(within)
        return sums / volumes

    def error(self, name: str) -> float:
        """The L2 error of a conserved variable."""
        return float(self.summary["errors"][name]["l2"])

    def order_from(self, coarse: "Run", name: str) -> float:
        refinement = self.elements[0] / coarse.elements[0]
        return math.log(coarse.error(name) / self.error(name), refinement)

    def speed(self) -> Array:
        names = [name for name in ("v1", "v2", "v3") if name in self.last.primitive]
        speed: Array = np.linalg.norm([self[name] for name in names], axis=0)
        return speed

    def mach_number(self, gamma: float) -> Array:
        sound_speed: Array = np.sqrt(gamma * self["p"] / self["rho"])
        return self.speed() / sound_speed


@dataclass(frozen=True)
class Runner:
    """Keeps each run in a folder named after the resolved case, so that none is done twice."""

    command: Sequence[str]
    folder: Path
    is_verbose: bool = False

    def run(self, case: str, settings: Settings) -> Run:
        arguments = [case, *(f"--set={key}={value}" for key, value in settings.items())]
        report = self._call("check", *arguments).splitlines()
        resolved = "\n".join(line for line in report if not line.startswith("#"))
        folder = self.folder / f"{case}-{hashlib.sha256(resolved.encode()).hexdigest()[:10]}"
        status = _status(folder)
        if self.is_verbose:
            print("reusing" if status == "done" else "running", *arguments, flush=True)
        if status != "done":
            start = "--restart=latest" if status == "stopped" else "--overwrite"
            self._call("run", *arguments, f"--output={folder}", start)
        return Run(folder)

    def _call(self, *arguments: str) -> str:
        command = [*self.command, *arguments]
        try:
            result = subprocess.run(command, capture_output=True, text=True, errors="replace")
        except OSError as error:
            raise RunError(f"cannot start {command[0]}: {error.strerror}") from error
        if result.returncode != 0:
            raise RunError(
                f"{' '.join(command)} ended with status {result.returncode}:\n{result.stderr}"
            )
        return result.stdout


def _status(folder: Path) -> str | None:
    summary = folder / "summary.json"
    return json.loads(summary.read_bytes())["status"] if summary.exists() else None

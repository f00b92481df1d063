"""What every figure is made from: runs at the chosen size, and outside data if it is at hand."""

from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from crkfr_plot.reader import Array

from .references import OUTSIDE_DATA, read_outside_data
from .runs import Run, Runner, Settings
from .sizes import reduced

T = TypeVar("T")


@dataclass(frozen=True)
class Lab:
    runner: Runner
    is_full: bool
    reference_folder: Path | None

    def run(self, case: str, settings: Settings | None = None) -> Run:
        return self.runner.run(case, (settings or {}) if self.is_full else reduced(case, settings))

    def choose(self, *, reduced: T, full: T) -> T:
        return full if self.is_full else reduced

    def outside_data(self, case: str) -> dict[str, Array] | None:
        if self.reference_folder is None or case not in OUTSIDE_DATA:
            return None
        return read_outside_data(self.reference_folder, case)

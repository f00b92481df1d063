"""What runs are compared with, where the case has no [exact] section."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from crkfr_plot.reader import Array

DETONATION_SPEED = 7.124703

# The channel length and the undisturbed depth by which Brock's measurements are scaled.
ROLL_WAVE_SCALES = {"ssw_roll_wave_1": (1.3, 0.00798), "ssw_roll_wave_2": (1.8, 0.00533)}


@dataclass(frozen=True)
class OutsideData:
    """A text file of columns, which is not part of this repository."""

    file: str
    columns: tuple[str, ...]
    credit: str


_EULER = ("x", "rho", "v1", "p")
_TEN_MOMENT = ("x", "rho", "v1", "v2", "P11", "P12", "P22")
OUTSIDE_DATA = {
    "euler_blast_wave": OutsideData("blast_wave.txt", _EULER, "data in Tenkai.jl"),
    "euler_shu_osher": OutsideData("shu_osher.txt", _EULER, "data in Tenkai.jl"),
    "mhd_orszag_tang": OutsideData(
        "orszag_tang_athena_y0.3125.txt", ("x", "p"), "Athena (Rueda-Ramírez et al. 2021)"
    ),
    "ssw_roll_wave_1": OutsideData("brock_case1.txt", ("x", "h"), "Brock (1969, 1970)"),
    "ssw_roll_wave_2": OutsideData("brock_case2.txt", ("x", "h"), "Brock (1969, 1970)"),
    "ten_moment_sod": OutsideData("ten_moment_sod.txt", _TEN_MOMENT, "data in Tenkai.jl"),
    "ten_moment_two_shock": OutsideData(
        "ten_moment_two_shock.txt", _TEN_MOMENT, "data in Tenkai.jl"
    ),
}


def read_outside_data(folder: Path, case: str) -> dict[str, Array]:
    """The columns by variable, in the units of the case."""
    source = OUTSIDE_DATA[case]
    data = dict(zip(source.columns, np.loadtxt(folder / source.file).T, strict=True))
    if case in ROLL_WAVE_SCALES:
        length, depth = ROLL_WAVE_SCALES[case]
        return {"x": data["x"] * length, "h": data["h"] * depth}
    return data


def burgers_wave(x: Array, time: float) -> Array:
    """The limit of jin_xin_burgers: the root of u = u0(x - u t), for times before 1/pi."""
    low, high = np.full_like(x, 1), np.full_like(x, 3)
    for _ in range(60):
        u = (low + high) / 2
        is_high = u > 2 + np.sin(np.pi * (x - u * time - 0.7))
        low, high = np.where(is_high, low, u), np.where(is_high, u, high)
    return low


# One fluid with the summed density and pressure of multi_ion_shock_tube, as changes to mhd_brio_wu.
SINGLE_FLUID_TUBE = {"equation.gamma": "5/3", "initial.B1": 0, "initial.B2": "x < 0.5 ? 1 : 0.5"}

"""Cases that a test writes itself, along either axis of a 2-D mesh."""

import json

import numpy as np

from crkfr_plot import Snapshot
from run_support import crkfr, skip_unless_built, snapshots

SIDES = ["x_lower", "x_upper", "y_lower", "y_upper"]
PLASMAS = ["glm_mhd", "multi_ion_mhd"]


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml, value)) + "]"
    return json.dumps(value)


def run_case(folder, case, *arguments, **options):
    """Writes the sections in `case` beside `folder`, and runs them into it."""
    dimension = 2 if "file" in case["mesh"] else len(case["mesh"]["elements"])
    skip_unless_built(case["equation"]["name"], dimension)
    path = folder.with_suffix(".toml")
    path.write_text("".join(f"{name} = {toml(section)}\n" for name, section in case.items()))
    return crkfr(path, folder, *arguments, **options)


def last(folder):
    return Snapshot(snapshots(folder)[-1])


def largest(values):
    return np.nanmax(np.abs(values))


def box(*elements, half=1):
    count = len(elements)
    return {"lower": [-half] * count, "upper": [half] * count, "elements": list(elements)}


def channel(side, elements):
    """A mesh from -1 to 1 that is one element wide, and the coordinate s that grows to `side`."""
    mesh = box(elements, 1) if side[0] == "x" else box(1, elements)
    return {"mesh": mesh, "define": {"s": side[0] if side.endswith("upper") else f"-{side[0]}"}}


def opposite(side):
    return SIDES[SIDES.index(side) ^ 1]


def towards(side, speed):
    return {f"v{'xy'.index(side[0]) + 1}": speed if side.endswith("upper") else f"-({speed})"}


def fluid(equation, **values):
    """Primitive variables. Two species of ions share the density and the pressure evenly."""
    if equation == "reactive_euler":
        return values | {"Y": 0}
    if equation != "multi_ion_mhd":
        return values
    state = {name: value for name, value in values.items() if name[0] == "B"}
    for name in [name for name in values if name not in state]:
        share = f"({values[name]})/2" if name in ("rho", "p") else values[name]
        state |= {f"{name}_1": share, f"{name}_2": share}
    return state


def gas(equation):
    gamma = [1.4, 1.4] if equation == "multi_ion_mhd" else 1.4
    return {"name": equation, "gamma": gamma}


def pressure(snapshot):
    return sum(snapshot.field(name) for name in snapshot.primitive if name in ("p", "p_1", "p_2"))


def outlet(equation, p):
    far = fluid(equation, p=p)
    return {"kind": "outlet"} | {name: far[name] for name in far if name != "Y"}

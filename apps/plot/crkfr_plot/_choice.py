"""What to draw when the user does not say."""

import re
from collections.abc import Sequence

import numpy as np

from ._views import Cut, Window, make_views
from .reader import Array, Snapshot

# A variable that changes by less than this share is taken for a constant plus numerical error.
NOTICEABLE = 0.02
ROUND_OFF = 1e-12
# Points in a plane that are enough to see what varies.
GLANCE = 200**2

# The components of one vector or tensor. No other variables are ever compared with each other,
# since the outcome would depend on the user's units.
VELOCITY = re.compile(r"v[123](_\d+)?")
SAME_UNIT = (VELOCITY, re.compile(r"B[123]|psi"), re.compile(r"P[123][123]"))


def default_cuts(snapshot: Snapshot, window: Window) -> list[Cut]:
    """The whole field in 1-D and 2-D; the three middle planes in 3-D."""
    if len(snapshot.axes) < 3:
        return [{}]
    bounds = {**snapshot.bounds, **window}
    return [{axis: _middle(*bounds[axis])} for axis in snapshot.axes[::-1]]


def _middle(low: float, high: float) -> float:
    return 0 if abs(low + high) < ROUND_OFF * (high - low) else (low + high) / 2


def value_range(arrays: Sequence[Array], *, positive: bool = False) -> tuple[float, float] | None:
    """The extremes of the finite values, or of the positive ones, if there are any."""
    kept = [array[np.isfinite(array) & ((array > 0) | (not positive))] for array in arrays]
    kept = [array for array in kept if array.size]
    if not kept:
        return None
    return min(float(array.min()) for array in kept), max(float(array.max()) for array in kept)


def varying_variables(snapshot: Snapshot, cuts: Sequence[Cut]) -> list[str]:
    """The primitive variables with something to show, in order; never none."""
    views = make_views(snapshot, cuts, {}, GLANCE)
    ranges = {
        name: value_range([view.values(name) for view in views]) or (0.0, 0.0)
        for name in snapshot.primitive
    }
    variation = {name: _variation(snapshot, name, ranges) for name in ranges}
    varying = [name for name in ranges if variation[name] > NOTICEABLE]
    return varying or [max(ranges, key=lambda name: (variation[name], any(ranges[name])))]


def _variation(snapshot: Snapshot, name: str, ranges: dict[str, tuple[float, float]]) -> float:
    """The spread of a variable over a size in the same unit, or 0 if it is only round-off."""
    low, high = ranges[name]
    pattern = next((pattern for pattern in SAME_UNIT if pattern.fullmatch(name)), None)
    peers = [ranges[n] for n in ranges if n == name or (pattern and pattern.fullmatch(n))]
    magnitude = max(max(-least, largest) for least, largest in peers)
    if pattern is VELOCITY:
        magnitude = max(magnitude, _signal_speed(snapshot))
    if high - low <= ROUND_OFF * magnitude:
        return 0
    if low <= 0 <= high:
        # What should be zero has no size of its own, so it is measured against its peers.
        return (high - low) / max(largest - least for least, largest in peers)
    return (high - low) / max(-low, high)


def _signal_speed(snapshot: Snapshot) -> float:
    """One subcell per step: about the fastest wave, which sets the round-off in a fluid at rest."""
    if snapshot.time == 0:
        return 0
    if snapshot.edges:
        narrowest = min(float(np.diff(edges).min()) for edges in snapshot.edges.values())
    else:
        narrowest = float(snapshot.weights().min() ** (1 / len(snapshot.axes)))
    return narrowest * snapshot.step / snapshot.time

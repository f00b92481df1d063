"""What to draw when the user does not say."""

from collections.abc import Sequence

import numpy as np

from .reader import Array, Snapshot

Cut = dict[str, float]

# A variable that changes by less than this share is taken for a constant plus numerical error.
NOTICEABLE = 0.02


def default_cuts(snapshot: Snapshot) -> list[Cut]:
    """The whole field in 1-D and 2-D; the three middle planes in 3-D."""
    if len(snapshot.axes) < 3:
        return [{}]
    return [{axis: float(snapshot.edges[axis][[0, -1]].mean())} for axis in snapshot.axes[::-1]]


def value_range(arrays: Sequence[Array], *, positive: bool = False) -> tuple[float, float] | None:
    """The extremes of the finite values, or of the positive ones, if there are any."""
    kept = [array[np.isfinite(array) & ((array > 0) | (not positive))] for array in arrays]
    kept = [array for array in kept if array.size]
    if not kept:
        return None
    return min(float(array.min()) for array in kept), max(float(array.max()) for array in kept)


def varying_variables(snapshot: Snapshot, cuts: Sequence[Cut]) -> list[str]:
    """The primitive variables with something to show, in order; never none."""
    ranges = {
        name: value_range([snapshot.field(name, **cut) for cut in cuts]) or (0.0, 0.0)
        for name in snapshot.primitive
    }
    spread = {name: high - low for name, (low, high) in ranges.items()}
    # What should be zero has no size of its own, so the variables that cross zero share one.
    signed_size = max(
        (spread[n] for n, (low, high) in ranges.items() if low <= 0 <= high), default=0
    )
    round_off = 1e-12 * max(max(-low, high) for low, high in ranges.values())
    varying = [
        name
        for name, (low, high) in ranges.items()
        if spread[name] > NOTICEABLE * (signed_size if low <= 0 <= high else max(-low, high))
        and spread[name] > round_off
    ]
    return varying or [max(spread, key=spread.__getitem__)]

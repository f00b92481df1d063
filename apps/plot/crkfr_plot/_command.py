"""The crkfr-plot command."""

import argparse
import math
import re
import sys
from collections.abc import Sequence
from pathlib import Path

import matplotlib as mpl
from matplotlib.animation import AbstractMovieWriter, FFMpegWriter, PillowWriter
from matplotlib.figure import Figure

from ._choice import default_cuts, varying_variables
from ._fields import FieldPlot
from ._history import default_columns, draw_history
from ._overlay import load_overlay, match_name
from ._views import Cut, free_axes
from .reader import ReadError, Snapshot, read_history, snapshot_paths

BAD_INPUT = 2
IO_FAILURE = 3


class UsageError(Exception):
    """Options that do not fit each other or the data."""


def main(argv: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(_shield_numbers(sys.argv[1:] if argv is None else argv))
    try:
        if not options.path.exists():
            raise UsageError(f"{options.path} does not exist")
        written = _plot_history(options) if options.history else _plot_fields(options)
    except (ReadError, UsageError) as error:
        print(f"crkfr-plot: {error}", file=sys.stderr)
        return BAD_INPUT
    except OSError as error:
        place = error.filename or options.output or options.path
        print(f"crkfr-plot: cannot write {place}: {error.strerror}", file=sys.stderr)
        return IO_FAILURE
    # As bytes, a path in any encoding prints in any locale.
    sys.stdout.buffer.write(b"wrote " + bytes(written) + b"\n")
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="crkfr-plot",
        description="Draw the output of crkfr. With PATH alone, the last snapshot becomes a PNG.",
    )
    add = parser.add_argument
    add("path", type=Path, metavar="PATH", help="an output folder, or one snapshot")
    add("-o", "--output", type=Path, metavar="FILE", help="its suffix picks the format")
    add("-v", "--variable", type=_names, action="extend", default=[], metavar="NAME[,NAME]")

    choose = parser.add_mutually_exclusive_group().add_argument
    choose("--snapshot", type=int, metavar="N", help="by number; -1 is the last")
    choose("--time", type=_finite, metavar="T", help="the snapshot nearest to this time")
    choose("--animate", action="store_true", help="all snapshots, as .gif or .mp4")
    choose("--history", action="store_true", help="the columns of history.csv")

    add("--slice", type=_cut, action="append", metavar="AXIS=VALUE", help="drop an axis")
    add("--window", type=_span, action="append", default=[], metavar="AXIS=LOW:HIGH", help="zoom")
    add("--mesh", action="store_true", help="draw the outlines of the elements")
    add("--overlay", type=Path, action="append", default=[], metavar="FILE", help="your own data")
    add("--columns", type=_names, default=[], metavar="x,NAME,-", help="what the overlay holds")
    add("--log", action="store_true", help="logarithmic scale")
    add("--range", type=_finite, nargs=2, metavar=("LOW", "HIGH"), help="of the values")
    add("--cmap", metavar="NAME", help="a matplotlib colour map")
    add("--dpi", type=_positive, help="default: 150, and 100 for an animation")
    add("--fps", type=_positive, default=10, help="frames per second; default: 10")
    return parser


def _shield_numbers(arguments: Sequence[str]) -> list[str]:
    """argparse takes -2 for a number but -2e6 for an option, unless a space comes first."""
    return [re.sub(r"^(?=-[\d.]+[eE][-+]?\d+$)", " ", argument) for argument in arguments]


def _names(text: str) -> list[str]:
    return text.split(",")


def _finite(text: str) -> float:
    try:
        if math.isfinite(float(text)):
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a finite number")


def _positive(text: str) -> float:
    if _finite(text) <= 0:
        raise argparse.ArgumentTypeError(f"{text} is not positive")
    return float(text)


def _cut(text: str) -> tuple[str, float]:
    axis, equals, position = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form z=0.5")
    return axis.strip().lower(), _finite(position)


def _span(text: str) -> tuple[str, tuple[float, float]]:
    if not (match := re.fullmatch(r"(.*)=(.*):(.*)", text)):
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form x=-1:2.5")
    low, high = _finite(match[2]), _finite(match[3])
    if low >= high:
        raise argparse.ArgumentTypeError(f"{text!r} needs LOW below HIGH")
    return match[1].strip().lower(), (low, high)


def _known(names: Sequence[str], known: Sequence[str]) -> list[str]:
    matched = []
    for name in names:
        if (match := match_name(name, known)) is None:
            raise UsageError(f"there is no variable {name!r}; choose from {' '.join(known)}")
        matched.append(match)
    return matched


def _folder(path: Path) -> Path:
    return path if path.is_dir() else path.parent


def _plot_history(options: argparse.Namespace) -> Path:
    if options.slice or options.overlay or options.range:
        raise UsageError("--history takes no --slice, --overlay or --range")
    if options.window or options.mesh:
        raise UsageError("--history takes no --window or --mesh")
    history = read_history(_folder(options.path))
    names = _known(options.variable, list(history)) or default_columns(history)
    figure = draw_history(history, names, log=options.log)
    return _save(figure, options.output or _folder(options.path) / "history.png", options.dpi)


def _plot_fields(options: argparse.Namespace) -> Path:
    snapshots = _select_snapshots(options)
    plot = _field_plot(options, snapshots)
    figure = plot.new_figure(snapshots[-1])
    folder = _folder(options.path)
    if options.animate:
        path: Path = options.output or folder / "solution.gif"
        writer = _movie_writer(path, options.fps)
        path.parent.mkdir(parents=True, exist_ok=True)
        with writer.saving(figure, str(path), dpi=plot.dpi):
            for snapshot in snapshots:
                plot.draw(figure, snapshot)
                writer.grab_frame()
        return path

    plot.draw(figure, snapshots[0])
    is_default = options.path.is_dir() and options.snapshot is None and options.time is None
    name = "solution" if is_default else snapshots[0].path.stem
    return _save(figure, options.output or folder / f"{name}.png", options.dpi)


def _select_snapshots(options: argparse.Namespace) -> list[Snapshot]:
    if not options.path.is_dir():
        if options.animate or options.snapshot is not None or options.time is not None:
            raise UsageError("--animate, --snapshot and --time need a folder, not a file")
        return [Snapshot(options.path)]

    paths = snapshot_paths(options.path)
    if options.animate:
        return [Snapshot(path) for path in paths]
    if options.time is not None:
        return [min(map(Snapshot, paths), key=lambda snapshot: abs(snapshot.time - options.time))]
    number = -1 if options.snapshot is None else options.snapshot
    if -len(paths) <= number < 0:
        return [Snapshot(paths[number])]
    return [Snapshot(options.path / f"snapshot_{number:04}.h5")]


def _field_plot(options: argparse.Namespace, snapshots: Sequence[Snapshot]) -> FieldPlot:
    last = snapshots[-1]
    cuts: list[Cut] = (
        [dict(options.slice)] if options.slice else default_cuts(last, dict(options.window))
    )
    axes = free_axes(last, cuts[0])
    if options.slice and (not axes or len(cuts[0]) < len(options.slice)):
        raise UsageError("--slice must name each axis at most once, and leave one or two")
    window = dict(options.window)
    if len(window) < len(options.window) or window.keys() & dict(options.slice or ()):
        raise UsageError("--window must name each axis at most once, and none that is sliced")
    if options.overlay and len(axes) > 1:
        raise UsageError("--overlay needs a profile; cut one out, as in --slice y=0.5")
    if options.cmap and options.cmap not in mpl.colormaps:
        raise UsageError(f"matplotlib has no colour map {options.cmap!r}")

    chosen = _known(options.variable, last.variables)
    variables = chosen or varying_variables(last, cuts)[: None if len(axes) == 1 else 1]
    overlays = [
        load_overlay(path, axes[0], last.variables, variables, options.columns)
        for path in options.overlay
    ]
    if overlays and not chosen:
        variables = [name for name in last.variables if any(name in o.values for o in overlays)]
    for overlay in overlays:
        if not overlay.values.keys() & variables:
            raise UsageError(f"{overlay.label} has only {' '.join(overlay.values)} to overlay")

    dpi = options.dpi or (100 if options.animate else 150)
    plot = FieldPlot(
        variables, cuts, options.log, options.cmap, overlays, window, options.mesh, dpi
    )
    if options.range is None:
        plot.fit_limits(snapshots)
    else:
        low, high = options.range
        if low >= high or (options.log and low <= 0):
            raise UsageError("--range needs LOW below HIGH, and above zero with --log")
        plot.limits = dict.fromkeys(variables, (low, high))
    return plot


def _movie_writer(path: Path, fps: float) -> AbstractMovieWriter:
    rate = max(round(fps), 1)
    if path.suffix.lower() == ".gif":
        return PillowWriter(fps=rate)
    if path.suffix.lower() != ".mp4":
        raise UsageError(f"an animation must end in .gif or .mp4, not {path.name}")
    if not FFMpegWriter.isAvailable():
        raise UsageError("writing .mp4 needs ffmpeg; .gif does not")
    return FFMpegWriter(fps=rate)


def _save(figure: Figure, path: Path, dpi: float | None) -> Path:
    formats = figure.canvas.get_supported_filetypes()
    if path.suffix[1:].lower() not in formats:
        raise UsageError(f"{path.name} must end in one of {' '.join(sorted(formats))}")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=dpi or 150, bbox_inches="tight")
    return path

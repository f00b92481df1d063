#!/usr/bin/python3
"""Compare result files of crkfr-perf: check that the solutions agree, print tables, draw plots."""

import argparse
import json
import math
import re
import statistics
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

TIME = "ns_per_point_step"
KERNELS = ("stages", "faces", "update")
# Checksums may differ by round-off, which shocks amplify on the way to their timed state.
TOLERANCES = {"/orszag_tang": 1e-3, "/float/": 1e-4, "": 1e-10}
# A title, and what turns the name of a baseline into the name of the line measured against it.
RATIOS = {
    "SIMD against one lane": ("/double/", "/one_lane/"),
    "float against double": ("/float/", "/double/"),
    "cost of the limiter": ("/none/", "/blend/"),
    "cost of the limiter on shocks": ("/none/smooth", "/blend/orszag_tang"),
    "cost of implicit stages": ("/explicit", "/implicit"),
}
SIZE = re.compile(r"/elements:(\d+)")

Counters = dict[str, float]


@dataclass
class Results:
    """One file: the median or the mean of each counter, by workload."""

    label: str
    context: dict[str, str]
    lines: dict[str, Counters]


def load(path: Path, typical: Callable[[list[float]], float]) -> Results:
    document = json.loads(path.read_text())
    samples: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for run in document["benchmarks"]:
        if run["run_type"] == "iteration":
            for key, value in run.items():
                if isinstance(value, float):
                    samples[run["name"].split("/iterations:")[0]][key].append(value)
    lines = {
        name: {key: typical(values) for key, values in samples[name].items()}
        for name in sorted(samples)
    }
    return Results(path.stem, document["context"], lines)


def kind_and_size(name: str) -> tuple[str, int]:
    """A workload's name without its size, and its elements per axis."""
    size = SIZE.search(name)
    return SIZE.sub("", name), int(size[1]) if size else 1


def checksums(results: Results) -> Iterator[tuple[str, float]]:
    """Each checksum, under a name for the work behind it. Older files lack the small runs."""
    small = {}
    for name, line in results.lines.items():
        yield name, line["checksum"]
        if "small_checksum" in line:
            work = f"{kind_and_size(name)[0]} on {line['small_points']:.0f} points"
            small[work] = line["small_checksum"]
    yield from small.items()


def check_solutions(files: list[Results]) -> bool:
    """Every checksum against the first one of the same work, in any file or variant."""
    first: dict[str, tuple[int, str, float]] = {}
    compared: Counter[tuple[int, int]] = Counter()
    wrong = []
    for number, results in enumerate(files):
        for name, checksum in checksums(results):
            work = name.replace("/one_lane/", "/double/").replace("/float/", "/double/")
            if not math.isfinite(checksum):
                wrong.append(f"{results.label}: {name} has checksum {checksum!r}")
            elif work not in first:
                first[work] = number, name, checksum
            else:
                source, other, expected = first[work]
                compared[number, source] += 1
                tolerance = next(value for key, value in TOLERANCES.items() if key in name + other)
                if not math.isclose(checksum, expected, rel_tol=tolerance):
                    wrong.append(
                        f"{results.label}: {name} has checksum {checksum!r}; "
                        f"{files[source].label}: {other} has {expected!r}"
                    )

    def label(number: int, source: int) -> str:
        return "its own variants" if source == number else files[source].label

    print_table(
        ["checksums of", "against", "compared"],
        [[files[pair[0]].label, label(*pair), str(n)] for pair, n in sorted(compared.items())],
    )
    # Agreement within a file, or within a group of files, says nothing about the rest.
    linked = {0}
    for _ in files:
        linked.update(*(pair for pair in compared if linked.intersection(pair)))
    apart = [results.label for number, results in enumerate(files) if number not in linked]

    print()
    if wrong:
        print("The solutions DISAGREE:", *wrong, sep="\n")
    if apart:
        print(f"NOT COMPARED: no work of {', '.join(apart)} is also in {files[0].label}.")
    if wrong or apart:
        return False
    if compared:
        print(f"The solutions agree. Checksums compared: {compared.total()}.")
    else:
        print("No checksums were compared: there is one file, with one variant of each workload.")
    return True


def print_table(head: list[str], rows: list[list[str]]) -> None:
    if not rows:
        return
    widths = [max(len(row[i]) for row in [head, *rows]) for i in range(len(head))]
    print()
    for row in [head, ["-" * width for width in widths], *rows]:
        print("| " + " | ".join(map(str.ljust, row, widths)) + " |")


def all_names(files: list[Results]) -> list[str]:
    return sorted({name for results in files for name in results.lines}, key=kind_and_size)


def nearest(name: str, baseline: Results) -> str | None:
    """The baseline's line of the same workload that is nearest in size; the smaller of two."""
    kind, size = kind_and_size(name)
    candidates = []
    for other in baseline.lines:
        other_kind, other_size = kind_and_size(other)
        if other_kind == kind:
            candidates.append((max(size / other_size, other_size / size), other_size, other))
    return min(candidates)[-1] if candidates else None


def print_times(files: list[Results]) -> None:
    def cell(results: Results, name: str) -> str:
        if name not in results.lines:
            return ""
        time = results.lines[name][TIME]
        other = nearest(name, files[0])
        if results is files[0] or other is None:
            return f"{time:.4g}"
        size = "" if other == name else f" as elements:{kind_and_size(other)[1]}"
        return f"{time:.4g} ({files[0].lines[other][TIME] / time:.2f} times as fast{size})"

    print_table(
        ["ns per point and step", *(results.label for results in files)],
        [[name, *(cell(results, name) for results in files)] for name in all_names(files)],
    )


def print_details(results: Results) -> None:
    lines = results.lines
    print_table(
        [f"{results.label}: ratio", "baseline", "value"],
        [
            [title, name, f"{lines[other][TIME] / lines[name][TIME]:.2f}"]
            for title, (old, new) in RATIOS.items()
            for name in lines
            if (other := name.replace(old, new)) != name and other in lines
        ],
    )
    columns = {"ns": ".1f", "flops": ".0f", "bytes": ".0f"}
    columns |= {"peak_share": ".0%", "roofline_share": ".0%"}
    print_table(
        [f"{results.label}: per point", "kernel", *columns],
        [
            [name, kernel, *(format(line[f"{kernel}.{key}"], how) for key, how in columns.items())]
            for name, line in lines.items()
            for kernel in KERNELS
            if f"{kernel}.flops" in line
        ],
    )
    totals = ["solution_copies", "peak_gflops"]
    if int(results.context["ranks"]) > 1:
        totals += [
            f"{x}_per_step" for x in ("exchanges", "messages", "message_bytes", "all_reduces")
        ]
    print_table(
        [f"{results.label}: whole step", *totals],
        [[name, *(f"{line[key]:.4g}" for key in totals)] for name, line in lines.items()],
    )


def plot(files: list[Results], path: Path) -> None:
    from matplotlib.figure import Figure

    names = all_names(files)
    figure = Figure(figsize=(14, max(5, 0.16 * len(names) * len(files) + 1)), layout="constrained")
    bars, roof = figure.subplots(1, 2)
    for number, results in enumerate(files):
        colour = f"C{number}"
        rows = [names.index(name) + 0.8 * number / len(files) for name in results.lines]
        speeds = [1e3 / line[TIME] for line in results.lines.values()]
        bars.barh(rows, speeds, 0.8 / len(files), color=colour, label=results.label)

        counted = [
            x for name, x in results.lines.items() if "/double/" in name and "stages.flops" in x
        ]
        if not counted:
            continue
        peak = statistics.median(line["peak_gflops"] for line in counted)
        bandwidth = float(results.context["bandwidth_gb_per_s"])
        roof.plot([0.05, peak / bandwidth, 50], [0.05 * bandwidth, peak, peak], color=colour)
        for kernel, marker in zip(KERNELS, "os^", strict=True):
            intensity = [x[f"{kernel}.flops"] / x[f"{kernel}.bytes"] for x in counted]
            rate = [x[f"{kernel}.flops"] / x[f"{kernel}.ns"] for x in counted]
            roof.scatter(
                intensity, rate, color=colour, marker=marker, label=f"{results.label} {kernel}"
            )
    bars.set_yticks(range(len(names)), names, fontsize=7)
    bars.set(xscale="log", xlabel="million points per second and step", ylim=(len(names), -1))
    roof.set(xscale="log", yscale="log", xlabel="flops per byte", ylabel="GFlop/s", title="double")
    for axes in (bars, roof):
        if axes.has_data():
            axes.legend()
    figure.savefig(path, dpi=110)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, help="JSON files; the first is the baseline")
    parser.add_argument("--plot", type=Path, help="the picture to write")
    parser.add_argument(
        "--mean", action="store_true", help="means, not medians: for a machine with slow spells"
    )
    arguments = parser.parse_args()
    typical = statistics.mean if arguments.mean else statistics.median
    files = []
    for path in arguments.files:
        try:
            files.append(load(path, typical))
        except (OSError, ValueError, KeyError, TypeError) as error:
            parser.error(f"{path} is not a result file of crkfr-perf: {error!r}")

    shown = ("processor", "backend", "ranks", "threads", "lanes", "compiler", "commit")
    print_table(["", *shown], [[x.label, *(x.context[key] for key in shown)] for x in files])
    print_times(files)
    for results in files:
        print_details(results)
    if arguments.plot:
        plot(files, arguments.plot)
    return 0 if check_solutions(files) else 1


if __name__ == "__main__":
    sys.exit(main())

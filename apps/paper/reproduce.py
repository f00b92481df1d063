#!/usr/bin/python3
"""Rerun the experiments of Babbar and Ranocha's paper and draw their figures.

Finished runs in the output folder are reused; delete its runs folder after changing the solver.
"""

import argparse
import os
import shlex
import sys
from pathlib import Path

APPS = Path(__file__).resolve().parents[1]
sys.path.append(str(APPS / "plot"))

from matplotlib.figure import Figure  # noqa: E402

from crkfr_paper.drawing import add_legends, save_with_palette  # noqa: E402
from crkfr_paper.experiments import EXPERIMENTS  # noqa: E402
from crkfr_paper.gallery import thumbnail  # noqa: E402
from crkfr_paper.lab import Lab  # noqa: E402
from crkfr_paper.runs import RunError, Runner  # noqa: E402
from crkfr_plot import ReadError  # noqa: E402


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("cases", nargs="*", metavar="CASE", help=f"by default all of: {', '.join(EXPERIMENTS)}")
    add("--full", action="store_true", help="use the published sizes, which need a cluster node")
    add(
        "--gallery", action="store_true", help="draw one small picture of each shipped case instead"
    )
    add("-o", "--output", type=Path, default=Path("output/paper"), help="default: %(default)s")
    add(
        "--command",
        default=os.environ.get("CRKFR", shlex.quote(str(APPS.parent / "build/openmp/bin/crkfr"))),
        help="how to start crkfr, such as 'mpirun -n 8 crkfr'; default: $CRKFR or the openmp build",
    )
    add(
        "--reference",
        type=Path,
        default=os.environ.get("CRKFR_REFERENCE_DIR") or None,
        help="the folder of outside data to draw on top; default: $CRKFR_REFERENCE_DIR or none",
    )
    options = parser.parse_args()
    shipped = sorted(path.stem for path in (APPS / "cases").glob("*.toml"))
    known = shipped if options.gallery else list(EXPERIMENTS)
    if unknown := [case for case in options.cases if case not in known]:
        parser.error(f"there is no figure of {', '.join(unknown)}; choose from {', '.join(known)}")
    if options.reference and not options.reference.is_dir():
        parser.error(f"there is no folder {options.reference}")
    options.cases = options.cases or known
    return options


def draw(lab: Lab, case: str, folder: Path, is_thumbnail: bool) -> Path:
    figure = Figure(layout="constrained", dpi=90 if is_thumbnail else 150)
    (thumbnail if is_thumbnail else EXPERIMENTS[case])(lab, case, figure)
    add_legends(figure)
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{case}.png"
    if is_thumbnail:
        save_with_palette(figure, path, colours=128)
    else:
        figure.savefig(path)
    return path


def main() -> int:
    options = parse_options()
    runner = Runner(shlex.split(options.command), options.output / "runs", is_verbose=True)
    lab = Lab(runner, options.full, options.reference)
    folder = options.output / ("gallery" if options.gallery else "figures")
    status = 0
    for case in options.cases:
        try:
            print("wrote", draw(lab, case, folder, options.gallery), flush=True)
        except (RunError, ReadError, OSError) as error:
            print(f"error: {case}: {error}", file=sys.stderr)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())

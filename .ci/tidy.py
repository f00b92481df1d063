"""Run clang-tidy on every C++ file that git tracks. The argument is a configured build folder.

Nearly all of clang-tidy's time goes into library headers, so the files of a folder are checked as
one translation unit.
"""

import json
import os
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# Each of these has a `main`, or another definition that the rest of its folder must not see.
ALONE = (
    "apps/examples/*.cpp",
    "tests/run/test_gpu_aware.cpp",
    "tests/run/toy_run.cpp",
    "tests/*.cpp",
    "tests/released/*/examples/*.cpp",
)


def compiler_flags(build: Path) -> list[str]:
    """The include folders and macros of all targets together."""
    flags = {"-std=c++20": None, "-fopenmp": None, "-DNDEBUG": None}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        for word in shlex.split(entry["command"].replace("-isystem ", "-isystem")):
            if word.startswith(("-I", "-isystem", "-D")):
                flags[word] = None
    return list(flags)


def groups() -> list[list[Path]]:
    listing = subprocess.check_output(["git", "ls-files", "*.hpp", "*.cpp"], cwd=ROOT, text=True)
    by_folder: dict[Path, list[Path]] = defaultdict(list)
    for path in map(Path, listing.splitlines()):
        if any(path.match(pattern) for pattern in ALONE):
            key = path
        elif path.parts[0] in ("core", "kernels", "physics"):
            key = Path("library")
        else:
            key = Path(*path.parent.parts[:2])
        by_folder[key].append(ROOT / path)
    return sorted(by_folder.values(), key=len, reverse=True)


def check(files: list[Path], flags: list[str]) -> bool:
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as unit:
        unit.writelines(f'#include "{path}"  // NOLINT\n' for path in files)
        unit.flush()
        command = ["clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", unit.name]
        result = subprocess.run([*command, "--", *flags], capture_output=True, text=True)
    if result.returncode != 0:
        print(result.stdout, result.stderr, flush=True)
    return result.returncode == 0


def main() -> int:
    flags = compiler_flags(Path(sys.argv[1]))
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(lambda files: check(files, flags), groups()))
    print(f"clang-tidy: {sum(results)} of {len(results)} groups of files are clean")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())

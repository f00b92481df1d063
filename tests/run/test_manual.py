"""Runs the examples of the manual. Those marked `bash` need a cluster."""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest

from run_support import launch, needs_p4est, skip_unless_built

ROOT = Path(__file__).resolve().parents[2]


@pytest.mark.parametrize(
    "page",
    ["tutorial.md", pytest.param("output.md", marks=needs_p4est), "clusters.md", "plotting.md"],
)
def test_the_examples_run_in_order(tmp_path, page):
    skip_unless_built("euler", 1)
    skip_unless_built("euler", 2)
    skip_unless_built("glm_mhd", 2)
    examples = re.findall(r"```(sh|python)\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S)
    assert examples
    if not shutil.which("gmsh"):
        examples = [example for example in examples if "cylinder" not in example[1]]
    search_paths = [
        f"PATH={Path(os.environ['CRKFR']).parent}:{os.environ['PATH']}",
        f"PYTHONPATH={ROOT / 'apps/plot'}",
    ]
    for language, code in examples:
        interpreter = ["sh", "-e"] if language == "sh" else [sys.executable]
        launch(["env", *search_paths, *interpreter, "-c", code], cwd=tmp_path)

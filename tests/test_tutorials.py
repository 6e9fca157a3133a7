"""The tutorials print what they say."""

import csv
import doctest
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]


def output_of(arguments, folder):
    run = subprocess.run(
        [sys.executable, "-u", *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONUTF8": "1", "COLUMNS": "120"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )
    return run.stdout


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page, re.DOTALL | re.MULTILINE)


def test_the_researchers_tutorial(tmp_path):
    page = (ROOT / "docs" / "tutorial-researcher.md").read_text("utf-8")
    printed = output_of(["-c", "\n".join(blocks(page, "python"))], tmp_path)
    assert printed == "".join(blocks(page, "text"))
    assert (tmp_path / "mine" / "comparison.png").exists()


def test_the_planners_tutorial(tmp_path):
    page = (ROOT / "docs" / "tutorial-planner.md").read_text("utf-8")
    week = shutil.copytree(ROOT / "examples" / "week", tmp_path / "week")
    for block in blocks(page, "console"):
        command, shown = block.removeprefix("$ ").split("\n", 1)
        printed = output_of(["-m", *shlex.split(command)], week)
        assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed

    tables = re.findall(r"^`(\S+\.csv)`\n\n((?:\|.*\n)+)", page, re.MULTILINE)
    assert len(tables) == 3
    for name, table in tables:
        header, _, *rows = (line.strip("| ").split(" | ") for line in table.splitlines())
        assert [header, *rows] == list(
            csv.reader(io.StringIO((week / name).read_text("utf-8-sig")))
        )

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

import pytest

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


@pytest.mark.parametrize(
    ("tutorial", "example", "sheets"),
    [("planner", "week", 3), ("sheets", "kitchen", 2), ("loads", "deliveries", 2)],
)
def test_a_planners_tutorial(tmp_path, tutorial, example, sheets):
    page = (ROOT / "docs" / f"tutorial-{tutorial}.md").read_text("utf-8")
    folder = shutil.copytree(ROOT / "examples" / example, tmp_path / example)
    commands = blocks(page, "console")
    assert len(commands) >= 2
    for block in commands:
        command, shown = block.removeprefix("$ ").split("\n", 1)
        printed = output_of(["-m", *shlex.split(command)], folder)
        assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed
        assert all((folder / name).exists() for name in re.findall(r"\S+\.[a-z]+", command))

    tables = re.findall(r"^`(\S+\.csv)`\n\n((?:\|.*\n)+)", page, re.MULTILINE)
    assert len(tables) == sheets
    for name, table in tables:
        header, _, *rows = ([*map(str.strip, row.split("|")[1:-1])] for row in table.splitlines())
        text = (folder / name).read_text("utf-8-sig")
        assert [header, *rows] == list(csv.reader(io.StringIO(text)))

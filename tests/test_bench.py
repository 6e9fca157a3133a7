"""How the benchmarks judge their figures against the recorded ones."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from bench.baseline import PATH, Baseline

ENTRIES = """
speedup = { better = "higher", goal = 1000, recorded = 300 }
seconds = { better = "lower", goal = 1, recorded = 0.5, factor = 2 }
proven = { better = "higher", recorded = 20, slack = 1 }
new = { better = "lower", goal = 1 }
"""
BENCHMARKS = """
from pathlib import Path
import pytest
from bench.baseline import Baseline

@pytest.fixture
def baseline():
    return Baseline(Path("baseline.toml"))

def test_missed_goal(figure):
    figure("speedup", 290)

def test_loss(figure):
    figure("speedup", 150)
    figure("seconds", 0.4)
"""


@pytest.fixture
def baseline(tmp_path):
    (tmp_path / "baseline.toml").write_text(ENTRIES)
    return Baseline(tmp_path / "baseline.toml")


def test_a_clear_loss_fails_and_a_missed_goal_does_not(baseline, tmp_path):
    (tmp_path / "test_figures.py").write_text(BENCHMARKS)
    run = subprocess.run(
        [sys.executable, "-m", "pytest", "-p", "bench.conftest", "-q"],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(Path(__file__).parents[1])},
        capture_output=True,
        text=True,
    )
    assert "1 failed, 1 passed" in run.stdout and "FAILED test_figures.py::test_loss" in run.stdout
    assert "speedup: 290 (goal 1,000, missed; recorded 300)" in run.stdout
    assert "seconds: 0.4 (goal 1, met; recorded 0.5)" in run.stdout


@pytest.mark.parametrize(
    ("key", "noise", "loss"), [("speedup", 200, 199), ("seconds", 1, 1.01), ("proven", 19, 18)]
)
def test_noise_is_no_loss(baseline, key, noise, loss):
    assert not baseline.is_clear_loss(key, noise)
    assert baseline.is_clear_loss(key, loss)


def test_a_figure_that_is_not_recorded_is_only_printed(baseline):
    assert baseline.measure("new", 50) == "new: 50 (goal 1, missed; not recorded)"
    assert not baseline.is_clear_loss("new", 50)


def test_recording_keeps_the_worst_value_and_changes_nothing_else(baseline):
    expected = Baseline(baseline.path).entries
    for value in (500, 400, 600):
        baseline.measure("speedup", value)
    baseline.record()
    expected["speedup"]["recorded"] = 400
    assert Baseline(baseline.path).entries == expected


def test_every_figure_of_the_benchmarks_has_an_entry():
    entries = Baseline().entries
    for path in PATH.parent.glob("test_*.py"):
        for start in re.findall(r'figure\(\s*f?"([^"{]+)', path.read_text()):
            assert any(key.startswith(start) for key in entries), start

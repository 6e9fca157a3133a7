"""The first seeds of every check that `make soak` runs, and the runner itself."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.soak import knapsacks, plants, weeks
from tests.soak.checks import CHECKS

BATCHES = 2


@pytest.mark.seeds
@pytest.mark.parametrize("batch", range(BATCHES))
@pytest.mark.parametrize("name", [name for name, check in CHECKS.items() if check.tested])
def test_check(name, batch):
    for seed in range(batch, CHECKS[name].tested, BATCHES):
        assert CHECKS[name].run(seed) == [], seed


def test_the_oracle_allows_for_huge_costs_that_cancel():
    """This seed's optimum has compartments that cost 1e11 and -1e11, and items worth 17."""
    assert knapsacks.max_waste(17988756800255) == []


def test_a_proven_cost_is_not_given_up_for_fewer_put_backs():
    assert plants.tiny_plants(17988972360688) == []


def test_an_order_that_was_met_by_its_slack_is_met_beside_locked_set_ups():
    assert plants.replanned_plants(17988972360107) == []


def test_an_order_that_done_work_has_met_is_not_topped_up():
    assert weeks.worked_plants(17988979260089) == []


def test_a_crash_is_reported_with_the_command_that_replays_it(tmp_path):
    program = tmp_path / "soak.py"
    program.write_text(
        "import os, sys\n"
        "from tests.soak import checks, runner\n"
        "checks.CHECKS['dies'] = checks.Check(lambda seed: seed == 8 and os._exit(9), 1, 0)\n"
        "if __name__ == '__main__':\n"
        "    sys.exit(runner.main())\n"
    )
    command = [sys.executable, program, "dies", "--first", "7", "--count", "3", "--workers", "1"]
    root = {"PYTHONPATH": str(Path(__file__).parents[1])}
    ended = subprocess.run(command, capture_output=True, text=True, env=os.environ | root)
    assert ended.returncode == 1
    assert 'replay: make soak ONLY="dies --first 8 --count 1"' in ended.stdout
    assert ended.stdout.split()[-5:] == ["dies", "3", "run", "1", "failed"]

import json
import subprocess
from pathlib import Path

import pytest

from bench.baseline import Baseline
from bench.peers.solvers import Peers

LOSSES = pytest.StashKey[list[str]]()


def pytest_addoption(parser):
    parser.addoption("--outside", type=Path, help="the folder of other people's benchmarks")
    parser.addoption("--peer", help="a Python that has the package packingsolver")
    parser.addoption("--record", action="store_true", help="write the figures to baseline.toml")


@pytest.fixture(autouse=True)
def user_data(tmp_path_factory, monkeypatch):
    """No benchmark writes to the data folder of whoever runs it."""
    monkeypatch.setenv("CKP_DATA_DIR", str(tmp_path_factory.mktemp("data")))


@pytest.fixture(scope="session")
def outside(request):
    return request.config.getoption("--outside") or pytest.skip("needs --outside FOLDER")


@pytest.fixture(scope="session")
def peers():
    pool = Peers()
    yield pool
    pool.close()


@pytest.fixture
def packing_solver(request):
    """Run it on a benchmark's row, for its value, its seconds, and whether it is proven."""
    python = request.config.getoption("--peer") or pytest.skip("needs --peer PYTHON")

    def run(row, seconds, *options):
        command = [python, Path(__file__).parent / "peers" / "packing.py", str(seconds), *options]
        return json.loads(subprocess.check_output(command, input=json.dumps(row).encode()))

    return run


@pytest.fixture
def report(benchmark, capsys):
    """Print a line of figures, and keep it with the benchmark's saved data."""

    def say(line):
        benchmark.extra_info.setdefault("figures", []).append(line)
        with capsys.disabled():
            print(f"\n  {line}", end="")

    return say


@pytest.fixture(scope="session")
def baseline(request):
    baseline = Baseline()
    yield baseline
    if request.config.getoption("--record"):
        baseline.record()


@pytest.fixture
def figure(request, baseline, capsys):
    """Print a figure beside its goal. A clear loss against its recorded value fails the test."""
    losses = request.node.stash[LOSSES] = []

    def judge(key, value):
        line = baseline.measure(key, value)
        with capsys.disabled():
            print(f"\n  {line}", end="")
        if baseline.is_clear_loss(key, value) and not request.config.getoption("--record"):
            losses.append(line)

    return judge


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    """Fail for losses only at a test's end, so that its other figures and checks still run."""
    yield
    if losses := item.stash.get(LOSSES, []):
        pytest.fail("a clear loss: " + "; ".join(losses), pytrace=False)

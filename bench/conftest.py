from pathlib import Path

import pytest

from bench.peers.solvers import Peers


def pytest_addoption(parser):
    parser.addoption("--outside", type=Path, help="the folder of other people's benchmarks")
    parser.addoption("--released", help="a Python that has the released ckp installed")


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
def report(benchmark, capsys):
    """Print a line of figures, and keep it with the benchmark's saved data."""

    def say(line):
        benchmark.extra_info.setdefault("figures", []).append(line)
        with capsys.disabled():
            print(f"\n  {line}", end="")

    return say


@pytest.fixture(scope="session")
def released(request):
    return request.config.getoption("--released") or pytest.skip("needs --released PYTHON")

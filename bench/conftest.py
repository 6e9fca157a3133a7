from pathlib import Path

import pytest

from bench.peers import Peers


def pytest_addoption(parser):
    parser.addoption("--outside", type=Path, help="folder of bpps/, bpplib/ and order-books.jsonl")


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

import pytest

from ckp.web.app import create_app
from tests.web.tab import Tab, week_files


@pytest.fixture
def config(tmp_path, monkeypatch):
    monkeypatch.setenv("CKP_CONFIG_DIR", str(tmp_path / "config"))
    return tmp_path / "config"


@pytest.fixture
def faults():
    """What the server would say in its terminal."""
    said = []
    yield said
    assert not said


@pytest.fixture
def tab(config, faults):
    return Tab(create_app([], faults.append).test_client())


@pytest.fixture
def week(tab):
    """On the plan's page, with the week's files read."""
    return tab.send(files=week_files()).go("plan")

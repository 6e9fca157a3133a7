"""The real server, which each test has started itself, and what it refuses."""

import http.client
import os
import re
import signal
import socket
import sys
import time
from contextlib import closing
from urllib.parse import urlsplit

import psutil
import pytest
from werkzeug.test import Client

from ckp.cli import main
from ckp.web.app import MAX_REQUEST_BYTES
from ckp.web.guard import Guard
from tests.serving import WEEK, serving

FORM = {"Content-Type": "application/x-www-form-urlencoded"}


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    (folder / "secret.csv").write_text("Width,Quantity\n4711,1\n")
    with serving(folder, WEEK / "coils.csv", WEEK / "orders.csv") as served:
        yield served


def ask(served, path, headers=(), body=None):
    parts = urlsplit(served.address)
    with closing(http.client.HTTPConnection(parts.hostname, parts.port, timeout=60)) as connection:
        connection.request("GET" if body is None else "POST", path, body, dict(headers))
        response = connection.getresponse()
        response.text = response.read().decode()
    return response


def root_of(served):
    return urlsplit(served.address).path


def step_of(served):
    return ask(served, root_of(served)).headers["Location"].removesuffix("columns")


def test_it_listens_on_the_loopback_address_alone(served):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[0-9a-f]{32}/", served.address)
    connections = psutil.Process(served.process.pid).net_connections()
    assert {each.laddr.ip for each in connections if each.status == "LISTEN"} == {"127.0.0.1"}


def test_the_files_of_the_command_are_read_in_either_order(served):
    page = ask(served, step_of(served) + "columns").text
    assert "The orders: 12 rows of orders.csv" in page
    assert "The coils: 24 rows of coils.csv" in page


@pytest.mark.parametrize("body", [None, "do=example:slitting"])
def test_a_request_without_the_token_is_refused(served, body):
    root, step = root_of(served), step_of(served)
    wrong = ["/", f"/{'0' * 32}/", root[:-2] + "/", root[:-1] + "0/", f"/x{root}", "/%C3%A9/"]
    for path in [step.replace(root, each) + "files" for each in wrong] + ["/", "/static/page.js"]:
        response = ask(served, path, FORM, body)
        assert response.status == 403, path
        assert "token" in response.text and root.strip("/") not in response.text
    assert ask(served, step + "files", FORM, body).status == 200


@pytest.mark.parametrize("body", [None, "do=example:slitting"])
@pytest.mark.parametrize(
    ("header", "value", "cause"),
    [
        ("Host", "planner.example:{port}", "host name"),
        ("Host", "localhost:{port}", "host name"),
        ("Host", "127.0.0.1", "host name"),
        ("Host", "127.0.0.1:1", "host name"),
        ("Host", "127.0.0.1.planner.example:{port}", "host name"),
        ("Origin", "http://planner.example", "origin"),
        ("Origin", "http://127.0.0.1:1", "origin"),
        ("Origin", "https://127.0.0.1:{port}", "origin"),
        ("Origin", "null", "origin"),
        ("Sec-Fetch-Site", "cross-site", "origin"),
        ("Sec-Fetch-Site", "same-site", "origin"),
    ],
)
def test_another_host_name_or_origin_is_refused(served, header, value, cause, body):
    """These names are only the text of a header. Every request goes to the test's own server."""
    port, path = urlsplit(served.address).port, step_of(served) + "files"
    response = ask(served, path, FORM | {header: value.format(port=port)}, body)
    assert response.status == 403 and cause in response.text
    own = {"Origin": f"http://127.0.0.1:{port}", "Sec-Fetch-Site": "same-origin"}
    assert ask(served, path, FORM | own, body).status == 200


@pytest.mark.parametrize("method", ["GET", "POST"])
def test_a_host_name_that_only_begins_with_ours_is_refused(method):
    """Waitress 3.1 refuses such a malformed name itself, but older ones pass it to the guard."""
    client = Client(Guard(pytest.fail, 8000, "token"))
    host = {"HTTP_HOST": "127.0.0.1:8000.planner.example"}
    response = client.open("/token/files", method=method, environ_overrides=host)
    assert response.status_code == 403 and "host name" in response.text


def test_no_path_that_a_request_names_is_read(served):
    root, step = root_of(served), step_of(served)
    for folder in (root, f"{root}static/", step):
        for name in ("secret.csv", "../secret.csv", "..%2fapp.py", "../templates/base.html"):
            assert ask(served, folder + name).status == 404
    answer = ask(served, step + "files", FORM, "orders=secret.csv&do=").text
    assert "4711" not in ask(served, re.search('"(/.*/)"', answer)[1] + "columns").text


def test_every_answer_has_a_strict_policy(served):
    root = root_of(served)
    for path in ("/", root, f"{root}nothing", f"{root}static/page.js", step_of(served) + "plan"):
        headers = ask(served, path).headers
        policy = headers["Content-Security-Policy"]
        assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy
        assert "unsafe" not in policy and "*" not in policy
        assert headers["X-Content-Type-Options"] == "nosniff"
        assert (headers["Cache-Control"], headers["Referrer-Policy"]) == ("no-store", "same-origin")


def test_a_request_that_is_too_large_is_refused_before_it_is_read(served):
    headers = FORM | {"Content-Length": str(MAX_REQUEST_BYTES + 1)}
    assert ask(served, step_of(served) + "files", headers, "").status == 413
    assert ask(served, step_of(served) + "files").status == 200


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_its_end_is_clean_and_ends_the_search(tmp_path, tmp_path_factory, number):
    (plant := tmp_path_factory.mktemp("plant") / "plant.toml").write_text("mill = true")
    with serving(tmp_path, WEEK / "orders.csv", WEEK / "coils.csv", plant) as served:
        assert ask(served, step_of(served) + "plan", FORM, "do=search&seconds=600").status == 200
        (search,) = psutil.Process(served.process.pid).children()
        served.process.send_signal(number)
        assert served.process.wait(60) == (0 if number == signal.SIGINT else -number)
        began = time.monotonic()
        errors = served.process.stderr.read()  # until the search has closed it too
        assert time.monotonic() - began < 60, search
        assert errors == "ckp: the page is at this address. Ctrl-C ends it\n"
    assert os.listdir(tmp_path) == []


def test_the_port_that_is_asked_for_is_used_and_each_start_has_its_own_token(tmp_path, served):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with serving(tmp_path, "--port", port) as other:
        assert urlsplit(other.address).port == port
        assert ask(other, root_of(served)).status == 403


def test_a_port_that_is_taken_and_bad_files_are_errors(served, tmp_path, config, capsys):
    (tmp_path / "empty.csv").touch()
    for arguments, cause in (
        (["--port", urlsplit(served.address).port], "cannot listen on port"),
        (["--port", 70_000], "--port"),
        ([tmp_path / "none.csv"], "none.csv: cannot read the file"),
        ([tmp_path / "empty.csv"], "empty.csv: the file is empty"),
        ([WEEK / "orders.csv"] * 3, "at most the orders, the stock"),
    ):
        assert main(["serve", "--no-browser", *map(str, arguments)]) == 2
        assert cause in capsys.readouterr().err


def test_a_missing_extra_is_named(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "waitress", None)
    assert main(["serve"]) == 2
    assert "'web' extra" in capsys.readouterr().err

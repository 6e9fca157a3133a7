"""The page from one start of the server to the next, and how the browser gets there."""

import shlex
import signal
import sys
import time
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.browser.actions import follow, plan, press, shows, step
from tests.browser.test_page import VALID, inspect, run_list, workbook
from tests.serving import WEEK, serving

SHEETS = WEEK / "orders.csv", WEEK / "coils.csv"


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL], ids=["Ctrl-C", "kill"])
def test_the_work_survives_the_end_of_the_server(tab, tmp_path, ending):
    with serving(tmp_path, *SHEETS) as served:
        tab.goto(served.address)
        follow(tab, "Plan")
        press(tab, "Yes, it rolls")
        plan(tab, "Plan")
        lost = run_list(workbook(tab, tmp_path))[-1][1].split(",")[0]
        coil = tab.get_by_label("Coil", exact=True)
        coil.select_option(label=coil.get_by_text(f"{lost} (").inner_text())
        rush = {"Name": "R1", "Width": "88", "Weight": "3000", "Thickness": "1.5", "Grade": "DC01"}
        for label, text in rush.items():
            tab.get_by_role("group", name="Add a rush order").get_by_label(label).fill(text)
        plan(tab, "Plan the rest again")
        step(tab, tab.get_by_role("button", name="Lock set-up").nth(1).click)
        before = run_list(workbook(tab, tmp_path))
        served.process.send_signal(ending)
        served.process.wait(60)
    with serving(tmp_path) as served:
        tab.goto(served.address)
        shows(tab, "orders.csv, coils.csv; with a plan; 1 locked; 1 rush; 1 taken out")
        inspect(tab)
        follow(tab, "Take up the latest work")
        for text in (VALID, ", locked", "Rush order R1", f"Taken out: one coil {lost}"):
            shows(tab, text)
        assert run_list(workbook(tab, tmp_path)) == before
        plan(tab, "Plan afresh")
        after = run_list(workbook(tab, tmp_path))
        assert after[0] == before[1] and all(lost not in coils.split(", ") for _, coils in after)


def test_ctrl_c_during_a_search_keeps_its_best_plan(tab, tmp_path):
    with serving(tmp_path, *SHEETS) as served:
        tab.goto(served.address)
        follow(tab, "Plan")
        press(tab, "Yes, it rolls")
        tab.get_by_label("Time limit").fill("600")
        press(tab, "Plan")
        expect(tab.locator("#progress")).to_contain_text("Gap")
        served.process.send_signal(signal.SIGINT)
        assert served.process.wait(60) == 0
    with serving(tmp_path) as served:
        tab.goto(served.address)
        follow(tab, "Take up the latest work")
        shows(tab, "The search was stopped early")


def test_the_browser_gets_a_private_file_and_not_the_token(tab, tmp_path):
    log = tmp_path / "arguments"
    program = f"import sys, pathlib; pathlib.Path({str(log)!r}).write_text(sys.argv[1])"
    with serving(tmp_path, browser=shlex.join([sys.executable, "-c", program]) + " %s") as served:
        deadline = time.monotonic() + 60
        while not (log.exists() and (opened := log.read_text())):
            assert time.monotonic() < deadline
            time.sleep(0.05)
        assert urlsplit(served.address).path.strip("/") not in opened
        folder = Path(urlsplit(opened).path).parent
        assert not folder.stat().st_mode & 0o077
        tab.goto(opened)
        expect(tab.get_by_role("heading", name="Files")).to_be_visible()
        served.process.send_signal(signal.SIGINT)
        assert served.process.wait(60) == 0 and not folder.exists()

"""The steps in the user's data folder: what a new server finds there, and how much is kept."""

import json
import sys
import zipfile

import pytest

from ckp.web import steps
from ckp.web.app import create_app
from tests.web.tab import Tab, week_files
from tests.web.test_planning import SMALL, rush, take_out


def offers(tab):
    return [own["href"] for _, own in tab.page.tags if own.get("href", "").startswith("../")]


def restarted(faults):
    return Tab(create_app([], faults.append).test_client())


def taken_up(faults):
    tab = restarted(faults)
    return tab.go(offers(tab)[0])


def assert_same_after_a_restart(tab, faults):
    """A notice tells of the last step, and is not saved."""
    tab.send().go("plan")
    again = taken_up(faults)
    assert again.page.source == tab.page.source
    for name in ("sheets", "remaining.csv", "settings", "columns"):
        assert again.get(name).text == tab.get(name).text
    return again


def test_every_state_of_a_slitting_plan_comes_back(week, faults):
    assert_same_after_a_restart(week, faults)
    week.go("settings").send({"partial": "yes", "min_leftover": "100"}).go("plan").plan("Compare")
    assert_same_after_a_restart(week, faults)
    take_out(week.press("Lock set-up 1"), "K24").press("Add the order", **rush(due="2026-03-01"))
    assert_same_after_a_restart(week, faults)
    week.go("setup?number=2").press("Delete the set-up").go("plan")
    again = assert_same_after_a_restart(week, faults).press("Unlock all")
    assert "R1" in again.plan("Plan the rest again").get("sheets").text
    assert_same_after_a_restart(again, faults)


def test_a_cutting_lists_plan_comes_back(tab, faults):
    tab.press("Cutting list example").go("plan").plan(seconds=20)
    assert "0% (optimal)" in assert_same_after_a_restart(tab, faults).text


def test_a_plan_is_saved_though_no_tab_asks_for_it(tab, faults):
    held = steps.Steps()
    own = Tab(create_app([], faults.append, held).test_client()).send(files=week_files()).go("plan")
    own.with_mill().post({"do": "search", "seconds": "600"})
    assert "The server was ended during the search" in taken_up(faults).text
    held.close()
    assert "stopped early" in taken_up(faults).text


def test_work_that_is_given_up_or_left_in_another_tab_stays_on_offer(tab, faults):
    tab.send(files=SMALL).go("plan").plan(seconds=20).go("files").press("Slitting example")
    restarted(faults).send(files=week_files()).go("settings").send({"kerf": "1"})
    new = restarted(faults)
    assert len(offers(new)) == 3 and "o.csv, c.csv; with a plan" in new.text
    assert "Run list" in new.go(offers(new)[2]).text


def test_the_size_is_capped_on_disk_and_in_memory(week, user_data, faults, monkeypatch):
    monkeypatch.setattr(steps, "MOST_SAVED_BYTES", 10_000)
    monkeypatch.setattr(steps, "MOST_HELD_BYTES", 5000)
    held = steps.Steps()
    own = Tab(create_app([], faults.append, held).test_client()).send(files=week_files())
    addresses = [own.send().address for _ in range(20)]
    assert 5000 < sum(file.stat().st_size for file in (user_data / "work").iterdir()) <= 10_000
    assert len(held._held) < 4
    assert [own.go(addresses[at]).status for at in (0, -4)] == [404, 200]
    assert len(offers(restarted(faults))) == 2


@pytest.mark.parametrize("fault", ["cut short", "newer", "field"])
def test_a_step_that_cannot_be_opened_is_named_and_left(week, user_data, faults, fault):
    (file,) = (user_data / "work").iterdir()
    with zipfile.ZipFile(file) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    changes = {"format": 2} if fault == "newer" else {"problem": 3}
    with zipfile.ZipFile(file, "w") as archive:
        members["work.json"] = json.dumps(json.loads(members["work.json"]) | changes)
        for name, content in members.items():
            archive.writestr(name, content)
    file.write_bytes(data := file.read_bytes()[: 100 if fault == "cut short" else None])
    assert ("a newer release" if fault == "newer" else "it is damaged") in taken_up(faults).text
    assert not restarted(faults).send(files=week_files()).error and file.read_bytes() == data


def test_a_step_that_cannot_be_saved_says_so_and_still_holds(user_data, config, faults):
    user_data.write_text("a file in the folder's place")
    tab = restarted(faults).send(files=week_files())
    assert "This step is not saved" in tab.text and "orders.csv" in tab.text


@pytest.mark.skipif(sys.platform == "win32", reason="the folder inherits the user's own rights")
def test_no_other_user_can_read_the_work(week, user_data):
    assert not (user_data / "work").stat().st_mode & 0o077

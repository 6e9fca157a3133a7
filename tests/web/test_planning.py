"""The plan's page: searching, changing a plan, planning again, and what leaves the page."""

import csv
import io
import re

import openpyxl
import psutil
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from ckp.cli import main
from ckp.formats.export import workbook_bytes
from ckp.web import search, steps
from ckp.web.app import create_app
from ckp.web.pages import plan as plan_page
from tests.serving import WEEK
from tests.web.tab import Markup, Tab, week_files

VALID = "The checker finds no fault"
RUSH = {"name": "R1", "width": "88", "kg": "3000", "thickness": "1.5", "grade": "DC01"}
# One set-up on K1 makes both orders exactly, so the search ends at once.
SMALL = {
    "orders": ("o.csv", b"Order,Width,Weight\nA,300,6000\nB,196,5880\n"),
    "stock": ("c.csv", b"Coil,Width,Weight\nK1,1200,12000\nK2,1250,14000\n"),
}


@pytest.fixture(scope="session")
def planned_once(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CKP_CONFIG_DIR", str(tmp_path_factory.mktemp("config")))
        client = create_app([], pytest.fail).test_client()
        return Tab(client).send(files=week_files()).go("plan").plan(seconds=2)


@pytest.fixture
def planned(planned_once, config):
    """No step ever changes, so each test may go on from the same one."""
    return Tab(planned_once.client, planned_once.address)


@pytest.fixture
def small(tab):
    return tab.send(files=SMALL).go("plan").plan(seconds=20)


def rush(**changes):
    return {f"rush-{key}": value for key, value in (RUSH | changes).items()}


def run_list(tab):
    """Each set-up's first cut and its coils."""
    header, *rows = openpyxl.load_workbook(io.BytesIO(tab.get("plan.xlsx").data))["Run list"].values
    return [(row[header.index("First cut (mm)")], row[header.index("Coils")]) for row in rows]


def take_out(tab, name):
    (place,) = (at for label, at in tab.page.options["coil"].items() if label.split()[0] == name)
    return tab.press("Take it out", coil=place)


def verdict_of(tab, **fields):
    return Markup(tab.post(fields | {"do": "try"})["parts"]["verdict"]).text


def test_the_workbook_passes_the_command_s_check_and_the_page_shows_its_run_list(planned, tmp_path):
    (tmp_path / "plan.xlsx").write_bytes(planned.get("plan.xlsx").data)
    assert main(["check", *map(str, week_files().values()), str(tmp_path / "plan.xlsx")]) == 0
    setups = run_list(planned)
    for number, (cut, coils) in enumerate(setups, 1):
        row = re.search(f"Set-up {number} (.*?) Done ", planned.text)[1]
        assert sorted(re.findall("K[0-9]+", row)) == sorted(coils.split(", "))
        assert "[" in row or cut in row
    assert VALID in planned.text and planned.page.source.count("<svg") >= len(setups) > 1
    assert f"Set-up {len(setups)}<" in planned.get("sheets").text
    assert "--" not in planned.go("sheets").text
    assert "script-src" not in planned.get("sheets").headers["Content-Security-Policy"]


def test_locked_set_ups_stay_through_a_rush_order_and_a_lost_coil(planned):
    before = run_list(planned)
    lost = before[0][1].split(",")[0]
    planned.press("Lock set-up 2").press("Lock set-up 3")
    assert planned.get("plan.xlsx").status_code == 200
    assert f"coil '{lost}', with 0 in stock" in take_out(planned, lost).text
    assert "'R1': 0 kg are made" in planned.press("Add the order", **rush()).text
    for name in ("plan.xlsx", "remaining.csv", "sheets"):
        assert planned.get(name).status_code == 422
    after = run_list(planned.plan("Plan the rest again", seconds=2))
    assert after[:2] == before[1:3] and "Set-up 2, locked" in planned.text
    assert "Set-up 3, locked" in planned.text and VALID in planned.text
    used = {name for _, coils in after for name in coils.split(", ")}
    left = {row[0] for row in csv.reader(planned.get("remaining.csv").text.splitlines()[1:])}
    assert used | left == {f"K{n}" for n in range(1, 25)} - {lost} and not used & left
    assert "R1" in planned.get("sheets").text


def test_changes_are_taken_back(planned):
    take_out(planned, "K1").press("Add the order", **rush())
    planned.press("Put back K1").press("Withdraw R1")
    assert planned.get("plan.xlsx").status_code == 200


def test_a_locked_set_up_on_a_lost_coil_must_be_unlocked(planned):
    take_out(planned.press("Lock all"), run_list(planned)[0][1].split(",")[0])
    assert "A locked set-up cannot be run" in planned.text
    assert "cannot be run" in planned.press("Plan the rest again").error
    assert "A locked set-up" not in planned.press("Unlock set-up 1").text


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"name": "S1"}, "There is an order 'S1' already"),
        ({"grade": ""}, "Rush order, Grade: this is missing"),
        ({"kg": "3.000"}, "Write 3 or 3000"),
        ({"width": "0"}, "width"),
        ({"due": "soon"}, "due must be a date"),
    ],
)
def test_a_bad_rush_order_is_refused_and_keeps_no_other_button_from_working(
    planned, changes, cause
):
    assert cause in planned.press("Add the order", **rush(**changes)).error
    assert cause in planned.press("Plan the rest again", **rush(**changes)).error
    assert not planned.press("Lock set-up 1", coil="0", **rush(**changes)).error
    assert rush(**changes).items() <= planned.page.fields.items() and VALID in planned.text


def test_a_plan_in_pounds_with_partial_runs_is_edited_in_its_own_terms(tab):
    orders = ("o", b"Order,Width,Weight\nA,11.5,7000\n")
    tab.send(files={"orders": orders, "stock": ("c", b"Coil,Width,Weight\nK1,48,22000\n")})
    tab.go("columns").send({"units": "in,lb"}).go("settings").send({"partial": "yes"})
    tab.go("plan").plan(seconds=20).go("setup?number=1")
    assert re.fullmatch(r"0\.\d{1,4}", tab.page.fields["0-coils-0-count"])
    assert "lb are made, over its most of 7,700 lb" in verdict_of(tab, **{"0-coils-0-count": "1"})
    assert "needs a coil" in tab.press("Save", **{"0-coils-0-name": ""}).error
    assert tab.press("Save").get("plan.xlsx").status_code == 200
    fields = {"rush-name": "R", "rush-width": "3 1/2", "rush-kg": "1 t", "rush-over": "5%"}
    assert "Rush order R: 2,205 lb of 3.5 in" in tab.press("Add the order", **fields).text


def test_a_new_workbook_of_both_sheets_leaves_a_coil_taken_out(tab):
    tables = {
        "Orders": [["Width", "Weight"], [300, 6000]],
        "Coils": [["Coil", "Width", "Weight"], ["K1", 1200, 9000]],
    }
    book = {"orders": ("plant.xlsx", workbook_bytes(tables))}
    take_out(tab.send(files=book).go("plan"), "K1")
    assert "still hold: K1" in tab.go("files").send(files=book).text
    assert "count 0" in tab.go("plan").plan().text


def test_the_changes_outlast_a_new_sheet_even_if_it_has_lost_the_coil(planned):
    take_out(planned, "K1").press("Add the order", **rush()).go("files")
    planned.send(files={"orders": WEEK / "orders-rush.csv", "stock": WEEK / "coils-damaged.csv"})
    assert "still hold: R1, K1" in planned.text
    assert "'R1': 0 kg are made" in planned.go("plan").text


@pytest.mark.parametrize("stay", [True, False])
def test_changes_that_a_new_sheet_may_have_caught_up_with_are_asked_about(tab, stay):
    def sheets(orders, count):
        coils = f"Coil,Width,Weight,Count\nK1,1200,12000,{count}".encode()
        return {"orders": ("o.csv", b"Order,Width,Weight\n" + orders), "stock": ("c.csv", coils)}

    tab.send(files=sheets(b"A,300,12000", 5)).go("plan")
    take_out(tab, "K1,").press("Add the order", **rush(width="300", kg="12000")).plan()
    tab.go("files").send(files=sheets(b"A,300,12000\n4711,300,12000", 4)).go("plan")
    assert "5 then, 4 now" in tab.text
    tab.press(f"The sheet {'still' if stay else 'no longer'} counts the coil")
    assert "'R1' is like '4711'" in tab.text
    tab.press("The rush order is still to be added" if stay else "The sheet now has the rush order")
    tab.plan("Plan the rest again")
    assert VALID in tab.text
    assert ("Rush order R1" in tab.text, "Taken out: one coil K1" in tab.text) == (stay, stay)


def test_an_earlier_workbook_is_gone_on_from(planned, tab):
    tab.send(files=week_files() | {"any": ("monday.xlsx", planned.get("plan.xlsx").data)})
    assert VALID in tab.go("plan").text
    assert run_list(tab.press("Lock all").plan("Plan the rest again")) == run_list(planned)
    tab.go("files").send(files={"earlier": ("note.json", b"{}")}).go("plan")
    assert "note.json: this is not a slitting plan" in tab.text
    assert "Plan" in tab.press("Discard the earlier plan").page.buttons


def test_a_pattern_is_changed_with_the_verdict_at_once(small):
    assert run_list(small) == [("2×300 + 3×196", "K1")]
    small.go("setup?number=1")
    assert VALID in verdict_of(small)
    assert "300 mm wider than the coil" in verdict_of(small, **{"0-free-0-count": "3"})
    assert "there is no order 'Z'" in verdict_of(small, **{"0-free-2-name": "Z"})
    assert "Strips of A: 'x' is not a number" in verdict_of(small, **{"0-free-0-count": "x"})
    assert "'B': 3,920 kg are made" in verdict_of(small, **{"0-free-1-count": "2"})
    assert "locked" not in Tab(small.client, small.address).press("Save").text.split("Run list")[1]
    moved = {"0-free-0-name": "", "0-free-2-name": "A", "0-free-2-count": "2"}
    assert "Set-up 1 is changed and locked" in small.press("Save", **moved).text
    assert run_list(small.plan("Plan the rest again", seconds=20)) == [("3×196 + 2×300", "K1")]
    assert "Changed 2 1 Edited" in small.text.title()
    small.go("setup?number=2").press("Delete the set-up")
    assert "'A': 0 kg are made" in small.text
    assert run_list(small.plan("Plan afresh", seconds=20))[0][1] == "K1"


@settings(max_examples=40, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(data=st.data())
def test_any_edit_gets_a_verdict(planned_once, config, data):
    tab = Tab(planned_once.client, planned_once.address).go("setup?number=1")
    values = {
        "name": st.sampled_from(["", "S1", "S2", "S10", "K1", "K2", "x" * 2000]),
        "count": st.sampled_from(["", "0", "1", "3", "0.5", "-1", "9999", "1e30", "1e-30", "x"]),
    }
    names = data.draw(
        st.sets(st.sampled_from([n for n in tab.page.fields if "-" in n]), max_size=6)
    )
    fields = {name: data.draw(values[name.rpartition("-")[2]]) for name in sorted(names)}
    assert verdict_of(tab, **fields)
    assert tab.press("Save", **fields).error or "Run list" in tab.text


def test_a_plan_is_picked_from_a_comparison(tab):
    """The narrow coils need a set-up each, and the wide ones share one at 4 t more."""
    orders = b"Order,Width,Weight,Over %\nA,396,11880,50\nB,297,11880,50\n"
    stock = b"Coil,Width,Weight,Count\nK1,1200,12000,2\nK2,1400,14000,2\n"
    tab.send(files={"orders": ("o", orders), "stock": ("c", stock)}).go("plan").plan("Compare", 60)
    assert len(run_list(tab)) == 2 and "+4 t" in tab.text
    assert len(run_list(tab.press("Pick the plan with set-up cost 5,000"))) == 1
    assert VALID in tab.text and tab.go("settings").page.fields["setup_cost"] == "5000"


def test_a_comparison_keeps_the_plan_in_hand_until_another_is_picked(planned):
    before = run_list(planned)
    assert run_list(planned.plan("Compare", 1)) == before and "stays as it is" in planned.text
    take_out(planned, "K1").plan("Compare", 1)
    assert planned.get("plan.xlsx").status_code == 422
    assert VALID in planned.press("Pick the plan with set-up cost 0").text
    assert "Pick the plan" not in str(planned.press("Lock all").page.buttons)


def test_a_number_is_never_given_to_another_set_up_until_the_plan_is_discarded(planned):
    numbers = lambda: {name for name in planned.page.buttons if "Lock set-up" in name}  # noqa: E731
    first, lost = numbers(), run_list(planned)[0][1].split(",")[0]
    take_out(planned, lost).plan("Plan afresh")
    assert "Lock set-up 1" in first - numbers()
    planned.press("Discard the plan").plan("Plan")
    assert numbers() == {f"Lock set-up {n + 1}" for n in range(len(run_list(planned)))}


@pytest.mark.parametrize("kind", ["xlsx", "json"])
def test_an_earlier_plan_brings_back_locks_rush_orders_and_coils_taken_out(
    planned, tab, tmp_path, capsys, kind
):
    lost = run_list(planned)[-1][1].split(",")[0]
    take_out(planned.press("Lock set-up 1"), lost).press("Add the order", **rush(due="2026-03-01"))
    locks = [
        name for name in planned.plan("Plan the rest again").page.buttons if "Lock set" in name
    ]
    before = run_list(planned.press(locks[1]))
    (path := tmp_path / "plan.xlsx").write_bytes(planned.get("plan.xlsx").data)
    if kind == "json":
        sheets = map(str, week_files().values())
        main(["slit", *sheets, "--start", str(path), "--json", "--work-limit", "0"])
        (path := tmp_path / "plan.json").write_text(capsys.readouterr().out)
    tab.send(files={"any": path}).send(files=week_files()).go("plan")
    assert VALID in tab.text and tab.text.count(", locked") == 2
    assert "Rush order R1: 3,000 kg of 88 mm" in tab.text and f"one coil {lost} " in tab.text
    after = run_list(tab.plan("Plan afresh"))
    assert after[:2] == [before[0], before[2]]
    assert all(lost not in coils.split(", ") for _, coils in after)


def test_an_order_of_the_plan_that_a_new_sheet_lacks_is_a_question(small):
    small.go("files").send(files={"orders": ("o.csv", b"Order,Width,Weight\nA,300,6000\n")})
    assert "Question. The plan: it has orders that the sheets lack: 'B'" in small.go("plan").text
    assert "question" in small.press("Plan the rest again").error
    assert VALID in small.press("Plan without these orders").plan("Plan the rest again").text


def test_a_locked_coil_with_no_name_is_followed_to_its_new_row(tab):
    rows = [b"Width,Weight,Heat\n", b"1200,12000,H-1\n", b"1250,14000,H-2\n"]
    tab.send(files=SMALL | {"stock": ("c.csv", b"".join(rows))}).go("plan").plan(seconds=20)
    take_out(tab.press("Lock all"), "3").go("files")
    tab.send(files={"stock": ("c.csv", b"".join([rows[0], b"1200,12000,H-9\n", *rows[1:]]))})
    assert "may no longer hold the same coil" in tab.go("plan").text
    tab.press("The rows have moved, or are gone").plan("Plan the rest again", seconds=20)
    assert tab.get("remaining.csv").text.splitlines()[1:] == ['1200,12000,"H-9"']


def test_short_orders_have_their_reasons(tab):
    orders = ("o.csv", SMALL["orders"][1] + b"Wide,1900,500\n")
    tab.send(files=SMALL | {"orders": orders}).go("plan").plan(seconds=20)
    assert "Short: 1 of 3 orders Wide Size 1,900 mm Missing 500 kg of 500 kg Too wide" in tab.text
    assert "Every order is met" not in tab.text


def test_a_search_is_stopped_with_its_best_plan(week):
    week.with_mill().press("Plan", seconds="600")
    week.wait(lambda answer: "Gap" in answer["parts"]["progress"])
    assert "Lower bound" in week.text and "Stop, and keep" in week.go("columns").text
    week.press("Stop, and keep the best plan").wait()
    assert "stopped early" in week.text and run_list(week)


def test_a_search_that_dies_or_is_cancelled_leaves_the_work(planned):
    before, others = run_list(planned), set(psutil.Process().children())
    planned.press("Plan afresh", seconds="600")
    (child,) = set(psutil.Process().children()) - others
    child.kill()
    assert "No new plan. The search failed" in planned.wait().text
    planned.press("Plan afresh", seconds="600").press("Cancel")
    assert "The search was cancelled" in planned.wait().text
    assert run_list(planned) == before


def test_only_so_many_searches_run_at_once(week):
    tabs = [Tab(week.client, week.with_mill().address) for _ in range(search.MOST_SEARCHES)]
    for each in tabs:
        each.press("Plan", seconds="600")
    assert "searches are running" in week.press("Plan").error
    for each in tabs:
        assert "cancelled" in each.press("Cancel").wait().text


def test_two_tabs_do_not_disturb_each_other(planned):
    other, text = Tab(planned.client, planned.address), planned.text
    take_out(other.press("Lock all"), "K1").go("settings").send({"edge_trim": "50"})
    assert planned.go(planned.address).text == text
    new = Tab(planned.client)
    latest = next(own["href"] for _, own in new.page.tags if own.get("href", "").startswith("../"))
    assert "Remove" not in new.text and "Taken out: one coil K1" in new.go(latest).text


def test_old_steps_go_and_one_that_is_in_use_stays(week, monkeypatch):
    monkeypatch.setattr(steps, "STEPS_KEPT", 4)
    old, used = week.address, Tab(week.client, week.send().address)
    for _ in range(5):
        week.send()
        assert used.go(used.address).status == 200
    assert week.go(old).status == 404 and "This step is gone" in week.text


def test_a_fault_of_ours_is_a_message(week, faults, monkeypatch):
    monkeypatch.setattr(plan_page, "Search", lambda request: 1 / 0)
    week.with_mill()
    assert "This is a bug in ckp" in week.press("Plan").error and "ZeroDivision" in faults.pop()
    assert week.go("plan").status == 200


def test_a_cutting_list_is_planned_printed_and_downloaded(tab):
    tab.press("Cutting list example").go("plan").plan(seconds=20)
    assert "0% (optimal)" in tab.text and "Pattern 1:" in tab.get("sheets").text
    assert "cutting list" in openpyxl.load_workbook(io.BytesIO(tab.get("plan.xlsx").data))
    assert "20x20 bar" in tab.get("remaining.csv").text
    tab.go("settings").send({"surplus": "1"}).go("plan")
    assert "have changed since the last plan" in tab.text and tab.get("sheets").status_code == 422


def test_a_cutting_list_that_the_stock_cannot_meet(tab):
    tab.send({"pasted-orders": "Length\tQty\n4000\t3\n"}).go("settings")
    tab.send({"stock_width": "6000", "available": "2"}).go("plan").plan(seconds=20)
    assert "No new plan" in tab.text and "--" not in tab.text
    tab.go("settings").send({"partial": "yes"}).go("plan").plan(seconds=20)
    assert "Not made, for want of stock" in tab.text


@pytest.mark.parametrize("kind", ["slitting", "cutting"])
def test_users_text_stays_text(tab, kind):
    name = "<img src=x onerror=a()>\" onclick='b()' {{7*7}}\u202e"
    rows = [["Order", "Width", "Weight" if kind == "slitting" else "Quantity", name]]
    rows += [[name, 300, 6000, name], ["B", 196, 5880, "</td><script>"]]
    csv.writer(orders := io.StringIO()).writerows(rows)
    csv.writer(stock := io.StringIO()).writerows([["Name", "Width", "Weight"], [name, 1200, 12000]])
    files = {
        "orders": ("<b>.csv", orders.getvalue().encode()),
        "stock": ("s", stock.getvalue().encode()),
    }
    tab.send(files=files).send({"kind": kind}).go("columns")
    assert "Question." in tab.text and not {"img", "b"} & {tag for tag, _ in tab.page.tags}
    tab.send({"do": "harmless"}).go("plan").plan(seconds=20)
    for page in ["files", "columns", "plan", "sheets", *["setup?number=1"] * (kind == "slitting")]:
        assert tab.go(page).status == 200 and "\u202e" not in tab.page.source
        assert "<b>.csv" in tab.text or "<img src=x" in tab.text
        tags = [tag for tag, _ in tab.page.tags]
        assert not {"img", "b"} & set(tags) and tags.count("script") == (page != "sheets")
        assert not any(key.startswith("on") for _, own in tab.page.tags for key in own)
    if kind == "slitting":
        assert VALID in verdict_of(tab)


def test_the_mill_is_asked_about_once_and_only_if_it_could_be_used(week):
    assert "rolling mill?" not in Tab(week.client).send(files=SMALL).go("plan").text
    assert "rolling mill?" in week.text and "question" in week.press("Plan").error
    assert "rolling mill?" not in week.press("No, it only slits").text
    assert "rolling mill?" not in Tab(week.client).send(files=week_files()).go("plan").text


def test_done_marks_are_taken_back_and_come_with_the_workbook(planned, tab):
    before = run_list(planned)
    planned.press("Done up to here: set-up 2").press("Set-up 4 is done")
    assert "Done: 1-2, 4" in planned.text and VALID in planned.text
    planned.press("It has not been run", **{"done-setup": "2"}).plan("Plan the rest again")
    assert run_list(planned) == [*before[1:3], *before[4:]]
    tab.send(files=week_files() | {"any": ("monday.xlsx", planned.get("plan.xlsx").data)})
    assert "Done: 1, 4" in tab.go("plan").text and VALID in tab.text
    assert len(run_list(tab.plan("Plan afresh"))) and "Done: 1, 4" in tab.text


def test_the_run_list_is_searched(planned):
    coil = run_list(planned)[2][1].split(",")[0]
    assert "Lock set-up 3" in planned.go(f"plan?find={coil.lower()}+dc01").page.buttons
    assert "Done up to here" not in planned.text
    assert "0 of" in planned.go("plan?find=<b>").text and "<b>" not in planned.page.source


@pytest.mark.parametrize(
    ("button", "fields", "said"),
    [
        ("Accept 4,494 kg", {}, "up to 0.13% under"),
        ("Run part of a coil for it", {}, "part of a coil"),
        ("Change the order", {"short-0-quantity": "4400"}, "4,400 kg"),
    ],
)
def test_a_short_order_has_ways_out(tab, button, fields, said):
    orders = ("o.csv", b"Order,Width,Weight,Customer\nS,224.7,4500,Acme\n")
    tab.send(files={"orders": orders, "stock": ("c.csv", b"Coil,Width,Weight\nK,1212,12120\n")})
    assert "Missing 4,500 kg of 4,500 kg Customer Acme" in tab.go("plan").plan().text
    assert "fill in" in tab.press("Change the order").error.lower()
    assert f"Order S: {said}" in tab.press(button, **fields).plan("Plan the rest again", 5).text
    assert "Every order is met" in tab.text
    assert "1 short order" in tab.press("Undo the change to S").plan("Plan the rest again", 5).text


def test_a_late_order_marks_its_set_up_also_beside_one_that_is_due_at_once(tab):
    orders = b"Order,Width,Weight,Due date\nA,300,6000,ASAP\nB,196,5880,2020-01-06\n"
    tab = tab.send(files=SMALL | {"orders": ("o.csv", orders)})
    tab = tab.go("settings").send({"hours_a_day": "8"}).go("plan").plan(seconds=20)
    assert any(own.get("class") == "short late" for _, own in tab.page.tags)

"""A planner's week on the page."""

import csv
import io
import re

import ezdxf
import openpyxl
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from ckp.base.limits import MAX_FILE_BYTES
from ckp.cli import main
from tests.browser.actions import button, drop, follow, plan, press, shows, step
from tests.serving import WEEK

CUT_LISTS = WEEK.parent / "faults" / "rectangles"
VALID = "The checker finds no fault"


def download(page, control, folder):
    with page.expect_download() as started:
        control.click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def workbook(page, folder):
    return download(page, page.get_by_role("link", name="Workbook"), folder)


def run_list(path):
    header, *rows = openpyxl.load_workbook(path)["Run list"].values
    return [(row[header.index("First cut (mm)")], row[header.index("Coils")]) for row in rows]


def inspect(page):
    """Labels, contrast and the other rules of axe, and no scrolling sideways."""
    assert not (found := Axe().run(page)).violations_count, found.generate_report()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_week_from_the_spreadsheets_to_the_shop(page, tmp_path):
    inspect(page)
    drop(page, "[data-drop=orders]", WEEK / "orders.csv")
    step(page, lambda: page.get_by_label("Drop the stock here").set_input_files(WEEK / "coils.csv"))
    press(page, "Next: check the columns")

    expect(page.get_by_label("Meaning of Weight of the orders")).to_have_value("kg")
    page.get_by_label("Unit of Weight of the orders").select_option("lb")
    press(page, "Apply changes")
    shows(page, "12000 → 5,443.10844 kg")
    inspect(page)
    page.get_by_label("Unit of Weight of the orders").select_option("kg")
    press(page, "Next: settings")

    page.get_by_label("Set-up cost").fill("500")
    page.get_by_label("Edge trim").fill("5")
    page.get_by_label("Rolling mill", exact=True).select_option("no")
    inspect(page)
    plant = download(page, button(page, "Save as a plant file"), tmp_path)
    press(page, "Next: plan")

    page.get_by_label("Time limit").fill("600")
    press(page, "Plan")
    expect(page.locator("#progress")).to_contain_text("Gap")
    expect(page.locator("#progress svg path[stroke-width]")).to_have_count(2)
    inspect(page)
    page.reload()
    button(page, "Stop, and keep the best plan").click()
    shows(page, "The search was stopped early")

    plan(page, "Compare", 5)
    rows = page.locator(".pickable g")
    step(page, rows.last.click)
    expect(page.locator("#comparison button").last).to_have_attribute("aria-pressed", "true")
    inspect(page)
    monday = run_list(workbook(page, tmp_path))
    expect(page.locator(".setup")).to_have_count(len(monday))
    assert page.locator(".setup svg").count() >= len(monday)

    first, second, *_, last = (
        each.get_attribute("aria-label").split()[-1]
        for each in page.get_by_role("button", name="Lock set-up").all()
    )
    press(page, f"Lock set-up {first}")
    follow(page, f"Change set-up {second}")
    strips = page.get_by_label("strips in row 1").first
    count = strips.input_value()
    strips.fill("40")
    expect(page.locator("#verdict")).to_contain_text("wider than the coil allows")
    inspect(page)
    strips.fill(count)
    expect(page.locator("#verdict")).to_contain_text(VALID)
    strips.fill(str(int(count) - 1))
    press(page, "Save")
    shows(page, f"Set-up {second}, locked")

    lost = monday[-1][1].split(",")[0]
    page.get_by_label("Coil", exact=True).select_option(label=f"{lost} (set-up {last})")
    press(page, "Take it out")
    shows(page, f"coil '{lost}', with 0 in stock")
    rush = {"Name": "R1", "Width": "88", "Weight": "3000", "Thickness": "1.5", "Grade": "DC01"}
    for label, text in (rush | {"Due": "2026-03-01"}).items():
        page.get_by_role("group", name="Add a rush order").get_by_label(label).fill(text)
    press(page, "Add the order")
    shows(page, "'R1': 0 kg are made")
    expect(page.get_by_role("link", name="Workbook")).to_have_count(0)
    inspect(page)

    plan(page, "Plan the rest again")
    shows(page, VALID)
    tuesday = run_list(workbook(page, tmp_path))
    assert tuesday[0] == monday[0] and tuesday[1][0] != monday[1][0]
    used = {name for _, coils in tuesday for name in coils.split(", ")}
    remaining = download(
        page, page.get_by_role("link", name="Remaining stock", exact=True), tmp_path
    )
    header, *left = openpyxl.load_workbook(remaining).active.values
    assert header[:3] == ("Coil", "Heat", "Location")
    assert {row[0] for row in left} == {f"K{n}" for n in range(1, 25)} - used - {lost}

    (orders := tmp_path / "orders.csv").write_text(
        (WEEK / "orders.csv").read_text() + "R1,,DC01,1.5,88,3000,10,urgent,2026-03-01\n"
    )
    files = orders, WEEK / "coils.csv", workbook(page, tmp_path)
    assert main(["check", *map(str, files), "--plant", str(plant)]) == 0

    page.context.add_init_script("print = () => (window.printed = true)")
    with page.expect_popup() as opened:
        page.get_by_role("link", name="Print the shop").click()
    sheets = opened.value
    expect(sheets.get_by_role("heading", name=f"Set-up {first}, locked")).to_be_visible()
    assert sheets.evaluate("getComputedStyle(document.querySelector('h1')).fontSize") == "24px"
    assert sheets.evaluate("window.printed")


def test_the_next_day_s_sheets_go_on_from_the_plan(page):
    drop(page, "body", WEEK / "coils.csv", WEEK / "orders.csv")
    follow(page, "Plan")
    press(page, "Yes, it rolls")
    plan(page, "Plan", 1)
    follow(page, "Files")
    drop(page, "body", WEEK / "orders-rush.csv", WEEK / "coils-damaged.csv")
    follow(page, "Plan")
    shows(page, "does not pass the checker")
    plan(page, "Plan the rest again", 1)
    shows(page, VALID)


def test_pasted_cells_with_a_question_and_an_order_that_is_short(page):
    cells = "Order\tWidth\tWeight\nA\t300\t6000\nB\t196\t5880\n<i>Wide</i>\t1900\t500\n"
    page.get_by_label("paste the orders").fill(cells)
    stock = "Coil\tWidth\tWeight\tStatus\nK1\t1200\t12000\tfree\nK2\t1200\t11000\tdamaged\n"
    page.get_by_label("paste the stock").fill(stock)
    page.reload()
    follow(page, "Columns")
    shows(page, "rows marked 'damaged' would be planned")
    inspect(page)
    press(page, "Plan only the rows where “Status” is “free” (coils)")
    follow(page, "Plan")
    plan(page, "Plan", 30)
    expect(page.locator(".short-order")).to_contain_text(re.compile("<i>Wide</i>.*Too wide", re.S))
    inspect(page)


def tab_to(page, target):
    for _ in range(80):
        page.keyboard.press("Tab")
        if target.evaluate("element => element === document.activeElement"):
            return
    pytest.fail(f"the keyboard does not reach {target}")


def enter(page, target):
    tab_to(page, target)
    step(page, lambda: page.keyboard.press("Enter"))


def test_the_keyboard_alone_will_do(page):
    enter(page, button(page, "Slitting example"))
    enter(page, page.get_by_role("link", name="Settings"))
    tab_to(page, page.get_by_label("Set-up cost"))
    page.keyboard.type("700")
    step(page, lambda: page.keyboard.press("Enter"))
    expect(page.get_by_label("Set-up cost")).to_have_attribute("value", "700")
    enter(page, page.get_by_role("link", name="Plan"))
    tab_to(page, page.get_by_label("Time limit"))
    page.keyboard.type("1")
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_contain_text(VALID)
    enter(page, button(page, "Lock set-up 2"))
    expect(button(page, "Unlock set-up 2")).to_be_focused()
    enter(page, page.get_by_role("link", name="Change set-up 2"))
    enter(page, page.get_by_role("link", name="Cancel"))
    shows(page, "Set-up 2, locked")


def test_a_cutting_list_from_the_example(page, tmp_path):
    press(page, "Cutting list example")
    follow(page, "Settings")
    inspect(page)
    follow(page, "Plan")
    plan(page, "Plan", 30)
    shows(page, "Pattern 1:")
    inspect(page)
    assert "cutting list" in openpyxl.load_workbook(workbook(page, tmp_path))
    remaining = download(page, page.get_by_role("link", name="Remaining stock as CSV"), tmp_path)
    assert next(csv.reader(io.StringIO(remaining.read_text("utf-8-sig"))))[0] == "Name"


def test_a_cut_list_from_the_files_to_the_saw(page, tmp_path):
    drop(page, "[data-drop=orders]", CUT_LISTS / "edging.csv")
    expect(page.get_by_label("A cut list for sheets")).to_be_checked()
    press(page, "Next: check the columns")
    follow(page, "Settings")
    page.get_by_label("Sheet size").fill("2800 x 2070")
    page.get_by_label("Least leftover").fill("600x300")
    page.get_by_label("Kerf").fill("4")
    page.get_by_label("Stages", exact=True).select_option("2")
    inspect(page)
    press(page, "Apply changes")
    follow(page, "Columns")
    shows(page, "may include the edge banding")
    press(page, "Take the banding off the sizes")
    shows(page, "The files leave no question open")
    inspect(page)
    follow(page, "Plan")
    plan(page, "Plan", 1)
    for text in (VALID, "To buy", "1,992 × 443", "L1 L2 W1 W2: ABS 2mm", "keep to the grain"):
        shows(page, text)
    inspect(page)
    assert {"cutting list", "cuts"} <= set(
        openpyxl.load_workbook(workbook(page, tmp_path)).sheetnames
    )
    drawing = ezdxf.readfile(download(page, page.get_by_role("link", name="DXF"), tmp_path))
    assert len(drawing.modelspace().query('LWPOLYLINE[layer=="PARTS"]')) == 9
    for link, selector, count in (
        ("Print the shop", "svg", 3),
        ("Print labels", ".label:has-text('Shelf')", 5),
    ):
        with page.expect_popup() as opened:
            page.get_by_role("link", name=link).click()
        expect(opened.value.locator(selector)).to_have_count(count)
        opened.value.close()
    left = download(page, page.get_by_role("link", name="Remaining stock as CSV"), tmp_path)
    follow(page, "Files")
    drop(page, "[data-drop=stock]", left)
    follow(page, "Columns")
    press(page, "Take the banding off the sizes")  # since an answer holds for one pair of sheets
    follow(page, "Plan")
    plan(page, "Plan again", 1)
    shows(page, VALID)
    follow(page, "Files")
    press(page, "Cabinet example")
    follow(page, "Plan")
    plan(page, "Plan", 2)
    shows(page, "To fetch")


def test_a_packing_list_from_the_files_to_the_loading_bay(page, tmp_path):
    drop(
        page,
        "body",
        *(CUT_LISTS.parent / "boxes" / name for name in ("container.csv", "cargo.csv")),
    )
    expect(page.get_by_label("A packing list")).to_be_checked()
    press(page, "Next: check the columns")
    shows(page, "this may be a rule that ckp lacks")
    inspect(page)
    for _ in range(2):
        step(page, page.get_by_role("button", name="Ignore").first.click)
    shows(page, "The files leave no question open")
    follow(page, "Settings")
    page.get_by_label("Support").fill("0,8")
    inspect(page)
    press(page, "Next: plan")
    plan(page, "Plan", 2)
    for text in (VALID, "Load 1: 1 × 20ft", "2,910 of 28,000 kg", "At least 80% of each box"):
        shows(page, text)
    inspect(page)
    assert "loading list" in openpyxl.load_workbook(workbook(page, tmp_path)).sheetnames
    follow(page, "Files")
    press(page, "Delivery example")
    follow(page, "Plan")
    plan(page, "Plan", 2)
    shows(page, "Garden centre")
    with page.expect_popup() as opened:
        page.get_by_role("link", name="Print the shop").click()
    expect(opened.value.locator("h1")).to_have_text("Loading plan")


def test_reloading_going_back_and_a_second_tab(page):
    press(page, "Slitting example")
    follow(page, "Settings")
    kerf, other = page.get_by_label("Kerf"), page.context.new_page()
    other.goto(page.url)
    kerf.fill("2")
    page.get_by_label("Partial", exact=True).check()
    page.reload()
    expect(kerf).to_have_value("2")
    expect(page.get_by_label("Partial", exact=True)).to_be_checked()
    press(page, "Apply changes")
    other.get_by_label("Kerf").fill("3")
    press(other, "Apply changes")
    page.reload()
    expect(kerf).to_have_value("2")
    page.go_back()
    expect(kerf).to_have_value("")
    other.reload()
    expect(other.get_by_label("Kerf")).to_have_value("3")


def test_bad_input_gives_a_message_and_loses_nothing(page, served, tmp_path):
    drop(page, "body", WEEK / "orders.csv")
    (tmp_path / "broken.xlsx").write_bytes(b"PK\x03\x04 broken")
    with (tmp_path / "huge.csv").open("wb") as huge:
        huge.truncate(MAX_FILE_BYTES + 1)
    for name in ("broken.xlsx", "huge.csv"):
        page.get_by_label("Drop the orders here").set_input_files(tmp_path / name)
        expect(page.get_by_role("alert")).to_contain_text(name)
    shows(page, "orders.csv")
    follow(page, "Settings")
    page.get_by_label("Kerf").fill("wide")
    button(page, "Next: plan").click()
    expect(page.get_by_role("alert")).to_contain_text("Kerf: 'wide' is not a number")
    expect(page.get_by_label("Kerf")).to_have_value("wide")
    inspect(page)
    served.process.kill()
    served.process.wait()
    button(page, "Next: plan").click()
    expect(page.get_by_role("alert")).to_contain_text("ckp does not answer")

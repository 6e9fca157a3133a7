import datetime
import re
from dataclasses import replace

import pytest

import ckp
from ckp.report.slitting.html import slitting_html
from ckp.report.slitting.workbook import CUTTING_LIST, plan_workbook
from ckp.steel import Coil, Order, Plant
from tests.steel.cases import COIL, FREE, ROLLED


def slitting_page(plan):
    return slitting_html(plan, "Slitting plan")


def sheets_of(plan):
    return slitting_page(plan).split('class="new-page"')[0].split('class="sheet"')[1:]


@pytest.fixture(scope="module")
def same_knives(tmp_path_factory):
    orders = tmp_path_factory.mktemp("plant") / "week 12.csv"
    orders.write_text("name,width,kg,Customer\nA,198,35000,Acme\n")
    coils = [Coil(f"C{kg}", width=1200, kg=kg) for kg in (11980, 12000, 12030)]
    return ckp.slit(orders, coils, work_limit=2)


def test_the_report_opens_with_the_run_list_and_shows_notes_and_surplus(same_knives):
    page = slitting_page(same_knives)
    assert re.findall("<h2>(.*?)</h2>", page) == [
        "Run list",
        "Set-up 1",
        "Summary",
        "Notes",
        "Orders",
        "Coils",
    ]
    assert "6×198" in page and "columns not used" in page
    assert "beyond the orders</dt><dd>0.65 t" in page


def test_coils_at_the_same_knives_share_a_sheet_with_each_strip_s_weight(same_knives):
    (sheet,) = sheets_of(same_knives)
    for text in ["C11980", "Each A (kg)", ">1,977<", ">1,980<", ">1,985<", "week 12.csv"]:
        assert text in sheet
    stamped = datetime.date.fromisoformat(re.search(r'"stamp">([0-9-]+)', sheet)[1])
    assert abs(datetime.date.today() - stamped).days <= 1


def test_no_two_orders_on_a_sheet_share_a_colour():
    orders = [Order(f"O{width}", width=width, strips=1) for width in range(30, 55)]
    (sheet,) = sheets_of(ckp.slit(orders, [Coil("C", width=1100, kg=9000)], work_limit=2))
    fills = re.findall(r'<title>O[0-9]+: [0-9]+</title><rect[^>]* fill="([^"]+)"', sheet)
    assert len(set(fills)) == len(fills) == len(orders)


def test_a_plan_with_many_set_ups_names_the_flag(same_knives):
    many = replace(same_knives, setups=9, machine_minutes=9 * 55)
    assert "--setup-cost" not in str(same_knives)
    assert "--setup-cost" in str(many) and "--compare" in slitting_page(many)


def test_every_figure_follows_the_units():
    wide = replace(FREE, name="W", width=1270)
    plan = ckp.slit([ROLLED, FREE, wide], [COIL], units="in,lb", work_limit=2)
    tables = plan_workbook(plan)
    page = re.sub("<[^>]*>", " ", slitting_page(plan))
    for text in (str(plan), page, str(tables)):
        assert not re.search(r"\b(mm|kg|t)\b", text) and "47.2441 in" in text
    column = tables[CUTTING_LIST][0].index("lb")
    made = sum(row[column] or 0 for row in tables[CUTTING_LIST][1:])
    assert made == pytest.approx(11760 / 0.45359237, abs=2)


def test_a_leftover_that_goes_back_to_stock_is_listed_and_drawn():
    orders, coils = [Order("A", width=700, strips=1)], [Coil("C", width=1212, kg=12120)]
    plan = ckp.slit(orders, coils, plant=Plant(min_leftover=200), work_limit=2)
    assert re.search(r"C leftover +500 +5,000 +1", str(plan))
    assert "back to stock: 500" in sheets_of(plan)[0]


def test_a_piece_of_a_coil_is_given_in_metres_and_parts():
    order = replace(FREE, width=200, kg=5400, max_coil_kg=500)
    plan = ckp.slit([order], [COIL], partial=True, work_limit=2)
    assert "287 m of C in 2 parts" in slitting_page(plan)
    for text in (str(plan), sheets_of(plan)[0]):
        assert "287 m" in text and "2 of 143 m" in text and "0.45" not in text


def test_a_plan_that_rolls_nothing_does_not_speak_of_the_mill(same_knives):
    for text in (str(same_knives), slitting_page(same_knives)):
        assert not re.search("roll<|roll |anneal|second cut|the mill", text)
    assert "To anneal" in str(ckp.slit([ROLLED], [COIL]))


def test_further_layouts_of_a_setup_are_listed_and_not_drawn():
    orders = [Order(name, width=400, strips=3, over=0) for name in "AB"]
    coils = [Coil("C", width=1212, kg=9000), Coil("D", width=1212, kg=9100)]
    (sheet,) = sheets_of(ckp.slit(orders, coils, setup_cost=1))
    assert sheet.count("<svg") == 1 and "Layout" in sheet and "Coils of set-up 1" in sheet


def test_names_stay_text_in_every_part_of_the_report():
    name = "<b>{{ 7 * 7 }}\u202e"
    orders = [replace(ROLLED, name=name), replace(FREE, name=f"{name}2", width=5000)]
    page = slitting_page(ckp.slit(orders, [replace(COIL, name=name)], work_limit=1))
    assert "&lt;b&gt;{{ 7 * 7 }}" in page and "<b>" not in page and "\u202e" not in page

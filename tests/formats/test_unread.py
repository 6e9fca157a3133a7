"""Columns, rows and sheets that are not read: asked about, or known to be harmless."""

import re
from pathlib import Path
from types import SimpleNamespace

import openpyxl
import pytest

import ckp
from ckp.formats.questions import Choice
from ckp.report.flags import flags
from ckp.report.quoting import quoted
from ckp.steel import Coil
from tests.formats.conftest import offered_line
from tests.formats.workbooks import save_workbook

COILS = "Coil,Width,Weight|K1,1212,12000|K2,1250,12000"
ORDERS = "Order,Width,Weight|A,200,3900|B,400,7800"
SLIT, PLAN = "slit o.csv c.csv", "plan o.csv --stock-width 6000"
LIST = "Name,Length,Qty|A,1500,2|B,1400,2"


def with_column(table, header, *cells):
    return "|".join(
        f"{row},{cell}" for row, cell in zip(table.split("|"), [header, *cells], strict=True)
    )


def files(side, header, *cells):
    if side == "list":
        return PLAN, {"o": with_column(LIST, header, *cells)}
    given = {"o": ORDERS, "c": COILS}
    return SLIT, given | {side: with_column(given[side], header, *cells)}


@pytest.mark.parametrize(
    ("side", "header", "cells", "line"),
    [
        ("o", "Order status", ["Invoiced", ""], "--where 'Order status='"),
        ("o", "Stav", ["open", "Cancelled"], "--where Stav=open"),
        ("o", "Erledigt", ["x", ""], "--where Erledigt="),
        ("o", "Active", ["1", "0"], "--where Active=1"),
        ("o", "状态", ["未完成", "已完成"], "--where 状态=未完成"),
        ("o", "Open qty (t)", ["1", "7.8"], "--column 'kg=Open qty (t)'"),
        ("o", "Shipped kg", ["900", "0"], "--ignore-column 'Shipped kg'"),
        ("o", "Bundle weight", ["900", "900"], "--ignore-column 'Bundle weight'"),
        ("o", "Min weight", ["900", "900"], "--column 'min_coil_kg=Min weight'"),
        ("o", "OD", ["1000", "0"], "--column max_diameter=OD"),
        ("o", "Status", ["Open", "Hold"], "--where Status=Open"),
        ("c", "Reserved for", ["Acme", ""], "--where 'Reserved for='"),
        ("c", "Allocated to", ["SO-882", ""], "--where 'Allocated to='"),
        ("list", "Grammatura (g/m²)", ["80", "120"], "--material-column 'Grammatura (g/m²)'"),
        ("c", "Condition", ["rusty", "prime"], "--where Condition=prime"),
        ("c", "Scale weight", ["4000", "12000"], "--column 'kg=Scale weight'"),
        ("list", "Remaining", ["1", "2"], "--column demand=Remaining"),
        ("list", "Total qty", ["8", "8"], "--column 'demand=Total qty'"),
        ("list", "Stock length", ["4000", "4000"], "--ignore-column 'Stock length'"),
        ("list", "⌀", ["10", "12"], "--material-column '⌀'"),
        ("list", "Description", ["IPE 200", "IPE 220"], "--material-column Description"),
    ],
)
def test_what_very_likely_changes_the_plan_is_asked_about(answered, side, header, cells, line):
    command, given = files(side, header, *cells)
    questions, plan = answered(command, line, **given)
    assert questions.count("ckp: error") == 1 and not plan["warnings"]
    assert offered_line(questions) in ("", line)


@pytest.mark.parametrize(
    ("side", "header", "cells"),
    [
        ("o", "Stav", ["Otevřeno", "Uzavřeno"]),
        ("o", "Zbývá kg", ["900", "900"]),
        ("o", "Status", ["Open", "Partly delivered"]),
        ("o", "Coating", ["Z100", "Z275"]),
        ("o", "Delivery qty", ["3", "4"]),
        ("o", "Remark", ["", "on hold"]),
        ("o", "Delivery block", ["", "Credit"]),
        ("o", "Geannuleerd", ["", "2025-03-04"]),
        ("c", "Blokada", ["T", "N"]),
        ("c", "Customer", ["Acme", ""]),
        ("list", "Sets", ["3", "3"]),
        ("list", "Lot size", ["3", "3"]),
        ("list", "Angle", ["L50x50", "L60x60"]),
        ("c", "Job no", ["J9", ""]),
        ("list", "Halkaisija", ["12", "16"]),
        ("list", "Description", ["Tube", "Angle"]),
    ],
)
def test_what_may_change_it_is_asked_about_with_no_offer(answered, side, header, cells):
    command, given = files(side, header, *cells)
    questions, _ = answered(command, f"--ignore-column {quoted(header)}", **given)
    assert (cells[0] or cells[1]) in questions and not offered_line(questions)


@pytest.mark.parametrize(
    ("side", "header", "cells"),
    [
        ("o", "Customer", ["Acme", "Closed Loop"]),
        ("o", "Remarks", ["call first", "not cancelled"]),
        ("o", "Uwagi", ["pilne", ""]),
        ("list", "得意先", ["山田建設", "佐藤工務店"]),
        ("c", "Плавка", ["7712", "7745"]),
        ("o", "Termín", ["4.3.2025", "5.3.2025"]),
        ("o", "Závod", ["Brno", "Brno"]),
        ("o", "Status", ["Open", "Released"]),
        ("o", "Delivered", ["0", "0"]),
        ("o", "Balance", ["3900", "7800"]),
        ("o", "Max OD", ["1800", "2000"]),
        ("o", "Gross weight", ["3950", "7900"]),
        ("c", "Xyz", ["01", "01"]),
        ("c", "Actual weight", ["11950", "12010"]),
        ("o", "Due date", ["2025-03-04", ""]),
        ("c", "Heat no", ["H1", "H2"]),
        ("c", "Status", ["Delivered", "Delivered"]),
        ("list", "Left angle", ["45", "90"]),
        ("list", "Wall", ["North", "North"]),
        ("o", "OD", ["48.3", "60.3"]),
        ("list", "Total length", ["3000", "2800"]),
    ],
)
def test_what_changes_nothing_passes(answered, side, header, cells):
    command, given = files(side, header, *cells)
    assert answered(command, **given)[0] == ""


def test_a_carried_column_is_asked_about_when_strict(answered):
    command, given = files("o", "Customer", "Acme", "Apex")
    assert answered(f"{command} --strict", "--ignore-column Customer", **given)[0]


def test_one_flag_says_that_the_other_columns_are_harmless_but_closes_no_eye_to_rows(run):
    orders = with_column(with_column(ORDERS, "Xyz", "p", "q"), "Zzz", "3", "4")
    assert "--ignore-other-columns" in run(SLIT, o=orders, c=COILS)[2]
    command = f"{SLIT} --ignore-other-columns --dry-run"
    assert run(command)[0] == 0
    assert "'Closed'" in run(command, o=with_column(orders, "Status", "Open", "Closed"))[2]


def test_that_flag_lets_no_two_sections_share_a_bar(run):
    command = f"{PLAN} --ignore-other-columns"
    code, _, err = run(command, o="Length,Qty,Profile|1500,2,2x4|1400,2,2x10")
    assert code == 2 and err.endswith("--material-column Profile\n")


def test_accents_that_are_stored_in_two_ways_do_not_tell_rows_apart(answered):
    assert not answered(PLAN, o="Length,Qty,Xyz|1500,2,Ol\u00e9|1400,2,Ole\u0301")[0]


def test_a_date_that_only_some_rows_have_is_asked_about(answered):
    command, given = files("c", "Date used", "2025-03-04", "")
    assert "--where 'Date used='" in answered(command, **given)[0]


def test_names_may_give_a_length_and_one_section(answered):
    parts = "Name,Length,Qty|Shelf 1500 x 300,1500,2|Side 300x1400,1400,2"
    assert answered(f"{PLAN} --strict", o=parts)[0] == ""


@pytest.mark.parametrize("side", ["o", "list"])
def test_a_question_and_the_outputs_keep_a_column_as_text(run, side):
    command, given = files(side, "<b>Xyz", "=p", "\x1b[2J")
    code, _, err = run(command, **given)
    assert code == 2 and "<b>Xyz" in err and "\x1b" not in err
    command += " --ignore-other-columns --report p.html --out p.xlsx --work-limit 0.05"
    code, out, _ = run(command)
    assert code == 0 and "\x1b" not in out and "<b>" not in Path("p.html").read_text("utf-8")
    book = openpyxl.load_workbook("p.xlsx")
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)


@pytest.mark.parametrize(
    "text",
    [
        f"{LIST}|plus 2 x 900 for the gate",
        "C,900,2|" + LIST,
        "Name,Length,Qty,Xyz|A,1500,2,|,,,in oak from here|B,1400,2,",
    ],
)
def test_a_skipped_row_that_may_count_is_asked_about(answered, text):
    assert "is no row of the table" in answered(PLAN, "--text-rows skip", o=text)[0]


@pytest.mark.parametrize(
    ("text", "question"),
    [
        (f"Frame 12/3 - build 6|{LIST}", "row 1: .* multiplies"),
        (f"{LIST}|Yhteensä,5800,4", "row 4: 'Yhteensä' may be totals"),
    ],
)
def test_what_may_change_the_counts_is_asked_about(answered, text, question):
    assert re.search(question, answered(PLAN, o=text)[0])


def test_a_state_that_is_not_known_is_named_beside_one_that_bars(answered):
    coils = with_column(f"{COILS}|K3,1212,12000", "Status", "Hold", "Claim", "Free")
    questions, plan = answered(SLIT, "--where Status=Free", o=ORDERS, c=coils)
    assert "'Claim'" in questions and not offered_line(questions) and len(plan["coils"]) == 1


def test_states_that_are_all_unknown_are_asked_about_beside_one_that_bars(answered):
    orders = with_column(f"{ORDERS}|C,100,950", "Stav", "Otevřená", "Uzavřená", "Storno")
    assert not offered_line(answered(SLIT, o=orders, c=COILS)[0])
    assert "Uzavřená" in answered(f"{SLIT} --where 'Stav!=Storno'", "--where Stav=Otevřená")[0]


def test_a_question_lists_the_rows_that_are_not_marked(answered):
    command, given = files("c", "Varattu", "Acme", "")
    assert len(answered(command, "--where Varattu=", **given)[1]["coils"]) == 1


@pytest.mark.parametrize(
    ("command", "text", "asked"),
    [
        (PLAN, "Xyz,Length,Qty|P1,900,1|P2,800,3|P3,600,2", False),
        (PLAN, "Xyz,Length,Qty|M4,900,1|M5,800,3|M6,600,2", True),
        (SLIT, "Xyz,Width,Weight|Z-17,200,3900|Z-40,400,7800", True),
        (SLIT, "Xyz,Width,Weight|9001,200,3900|9002,400,7800", True),
        (SLIT, "Xyz,Width,Weight|1900,200,3900|5000,400,7800", True),
    ],
)
def test_a_first_column_that_numbers_the_rows_is_harmless(run, command, text, asked):
    assert (run(command, o=text, c=COILS)[0] == 2) == asked


def test_of_two_unknown_weights_neither_is_offered(run):
    err = run(SLIT, o="Width,Aaa (kg),Bbb (kg)|200,3900,2000|400,7800,0", c=COILS)[2]
    assert "'kg=Aaa (kg)'" in err and "'kg=Bbb (kg)'" in err and not offered_line(err)


@pytest.mark.parametrize(
    ("orders", "coils", "answers"),
    [
        ("Width,Qty|200,3.9", COILS, ["--column 'kg (t)=Qty'"]),
        (
            "Xyz;Offene Menge;Breite|7.800;3.900;200,0",
            COILS,
            ["--ignore-column Xyz", "--column 'kg (kg)=Offene Menge'"],
        ),
        ("Zzz,Vikt (kg)|200,3900", COILS, ["--column width=Zzz", "--column 'kg=Vikt (kg)'"]),
        (
            "Width,kg|200,3900",
            "Zzz, mm;Yyy, t|1212;12,0",
            ["--column 'width=Zzz, mm'", "--column 'kg=Yyy, t'"],
        ),
        (
            "Width,kg|200,3900",
            "Width,Weight,Qty|1212,12000,1|1212,36000,3|1212,24000,2",
            ["--column total_kg=Weight"],
        ),
    ],
)
def test_the_right_answers_are_listed_and_none_is_guessed(answered, orders, coils, answers):
    questions, plan = answered(SLIT, *answers, o=orders, c=coils)
    (order,), coil = plan["orders"], plan["coils"][-1]
    assert "add to the command" not in questions
    assert (order["width"], order["ordered_kg"], coil["kg"]) == (200, 3900, 12000)


def parts(plan):
    """The names on each bar that is cut."""
    return sorted(sorted(each["free_items"]) for each in plan["patterns"])


@pytest.mark.parametrize(
    ("text", "answers"),
    [
        ("Xyz;Zzz|1.450;4|980;7", "--column width=Xyz|--column demand=Zzz|--decimal comma"),
        ('Length,Qty|"1,450",4|980,7', "--decimal point"),
        (
            "Core (in),Length,Zzz|3,1450,4|3,980,7",
            "--column demand=Zzz|--ignore-column 'Core (in)'",
        ),
        ("Members,Length,Total no.|2,1450,4|1,980,7", ""),
        ("Bend (mm),Sawn length (m),Qty|12,1.45,4|12,0.98,7", "--ignore-column 'Bend (mm)'"),
        ("Length,Qty|1.45 m,4|980 mm,7", "--units mm"),
    ],
)
def test_so_are_those_of_a_cutting_list(answered, text, answers):
    command = PLAN.replace("6000", "6m") if "(m)" in text else PLAN
    questions, plan = answered(command, *filter(None, answers.split("|")), o=text)
    assert "add to the command" not in questions and plan["cost"] in (18, 18000)


@pytest.mark.parametrize("mark", ['""""', "〃", '-"-', "Ditto", "idem"])
def test_a_ditto_mark_stands_for_the_cell_above(answered, mark):
    text = f"Name,Material,Length|A,Oak,900|B,{mark},800|C,{mark},700|D,Ash,600|E,{mark},500"
    _, plan = answered(PLAN, o=with_column(text, "Qty", *[1] * 5))
    assert parts(plan) == [["A", "B", "C"], ["D", "E"]]


def test_a_quotation_mark_among_units_says_inches(answered):
    _, plan = answered(f"{PLAN} --units mm", o='Name,Qty,Length,Unit|A,1,2000,mm|B,1,200,""""')
    assert parts(plan) == [["A"], ["B"]]


@pytest.mark.parametrize(("last", "refused"), [("IPE 200", True), ("IPE 100", False)])
def test_a_section_that_is_stated_once_for_several_rows_is_refused(run, last, refused):
    rows = f"A,IPE 100,900,1|B,,800,1|C,{last},700,1|D,,600,1|E,IPE 50,500,1"
    assert not offered_line(run(PLAN, o=f"Name,Section,Length,Qty|{rows}")[2])
    assert ("stand for the one above" in run(f"{PLAN} --material-column Section")[2]) == refused


def test_a_count_for_each_assembly_makes_their_number_a_question(answered):
    parts = "Name,Length,Per frame,Frames|A,900,1,6|B,800,2,6"
    assert "('Frames')" in answered(f"{PLAN} --column 'demand=Per frame'", o=parts)[0]


def test_two_tables_side_by_side_are_refused(run):
    code, _, err = run(PLAN, o="Part,Length,Qty,,Part,Length,Qty|A,1500,2,,D,900,4")
    assert code == 2 and "side by side" in err and "add to the command" not in err


@pytest.mark.parametrize("row", ["C\t900\t2", "C 900 2", "C;900,5;2"])
def test_a_row_with_other_separators_is_refused(run, row):
    code, _, err = run(PLAN, o=f"{LIST}|{row}")
    assert code == 2 and "row 4" in err


def test_every_question_is_asked_at_once(answered):
    orders = (
        "Zakázka;Jakost;Tloušťka;Šířka;Hmotnost;Status|"
        "Z1;DC01;1,5;200;3900;Open|Z2;DC01;1,5;400;7800;Open|Z3;S235;2;100;900;Closed"
    )
    coils = (
        "Svitek;Jakost;Tloušťka;Šířka;Hmotnost;Status|"
        "K1;DC01;1,5;1212;12000;OK|K2;DC01;1,5;1212;12000;Damaged|K3;S235;2;1212;12000;OK"
    )
    named = "--column width=Šířka --column kg=Hmotnost"
    answers = "--where orders.Status=Open --where coils.Status=OK", "--column grade=Jakost"
    questions, plan = answered(
        f"{SLIT} {named}", *answers, "--column orders.thickness=Tloušťka", o=orders, c=coils
    )
    assert "--where orders.Status=Open" in questions and "--where coils.Status=OK" in questions
    read = [(each["width"], each["thickness"], each["grade"]) for each in plan["orders"]]
    assert read == [(200, 1.5, "DC01"), (400, 1.5, "DC01")] and len(plan["coils"]) == 2


def test_an_error_behind_a_question_is_told_too(run):
    _, _, err = run(
        SLIT, o=with_column(ORDERS, "Status", "Open", "Closed"), c="Width,kg|1200,9000|wide,9000"
    )
    assert "'Closed'" in err and "'wide'" in err and err.endswith("--where Status=Open\n")


class TestWhere:
    ORDERS = "Order,Width,Weight,Site|A,200,3900,North|B,400,3900,South|C,?,,|Total,,7800,"

    @pytest.mark.parametrize(
        ("flags", "names"),
        [
            ("--where site=north.", "A"),
            ("--where Site=North --where Site=South", "AB"),
            ("--where Site=North,South --where Width=400.0", "B"),
            ("--where Site!=South --where Site!=", "A"),
            ("--where orders.D=South", "B"),
        ],
    )
    def test_it_chooses_rows(self, answered, flags, names):
        plan = answered(f"{SLIT} {flags}", o=self.ORDERS, c=COILS)[1]
        assert [order["name"] for order in plan["orders"]] == list(names)

    @pytest.mark.parametrize(
        ("flags", "message"),
        [
            ("--where Site=East", "no row has 'East'.* 'North', 'South'"),
            ("--where orders.Site=East", "no orders among the chosen rows"),
            ("--where Seit=North", "no table has a column 'Seit'"),
            ("--where Site", "HEADER=VALUE"),
            ("--where 'Width>=300'", "HEADER=VALUE"),
        ],
    )
    def test_a_slip_is_an_error(self, run, flags, message):
        code, _, err = run(f"{SLIT} {flags}", o=self.ORDERS.partition("|C")[0], c=COILS)
        assert code == 2 and re.search(message, err)

    def test_a_misspelt_value_among_others_is_asked_about(self, answered):
        questions, plan = answered(f"{SLIT} --where Site=North,Sooth", o=self.ORDERS, c=COILS)
        assert "'South' are left out" in questions and len(plan["orders"]) == 2

    def test_it_does_not_settle_the_other_table(self, answered):
        orders = with_column(ORDERS, "Status", "Open", "Closed")
        coils = with_column(COILS, "Status", "Damaged", "OK")
        questions, plan = answered(f"{SLIT} --where Status=Open", o=orders, c=coils)
        assert "'Damaged'" in questions and not plan["warnings"]
        assert [len(plan[key]) for key in ("orders", "coils")] == [1, 1]

    def test_excluding_one_value_leaves_the_others_to_be_judged(self, run):
        orders = with_column(ORDERS, "Status", "Open", "Closed")
        assert "'Closed'" in run(f"{SLIT} --where Status!=Closd", o=orders, c=COILS)[2]

    def test_it_may_stand_in_the_plant_file_or_be_a_keyword(self, write):
        write(o=self.ORDERS)
        Path("plant.toml").write_text('where = ["Site=North"]\nstrict = true')
        for options, name in (({}, "A"), ({"where": ["Site=South"]}, "B")):
            coils = iter([Coil("K", width=1212, kg=12000)])
            plan = ckp.slit("o.csv", coils, plant="plant.toml", work_limit=0.01, **options)
            assert [order.name for order in plan.orders] == [name]


def cells(text):
    return [line.split(",") for line in text.split("|")]


class TestSheets:
    MORE = "Order,Width,Weight|C,100,950"

    @pytest.mark.parametrize("title", ["Old orders", "Spěšné", "Prices"])
    def test_another_table_is_asked_about(self, answered, title):
        sheets = {"Orders": cells(ORDERS), title: cells(self.MORE), "Coils": cells(COILS)}
        save_workbook("b.xlsx", **sheets, Notes=[["Week", 12], ["Ask sales"]])
        assert title in answered("slit b.xlsx")[0]
        plan = answered(f"slit b.xlsx --sheet Orders --sheet '{title}'")[1]
        assert len(plan["orders"]) == 3 and not plan["warnings"]

    def test_each_sheet_has_its_own_units_and_row_numbers(self, answered):
        one, two = cells("Width,Weight|200,3900"), cells("Weight (t),Width (cm)|3.9,20")
        save_workbook("b.xlsx", A=one, B=two, C=cells(COILS))
        orders = answered("slit b.xlsx --sheet A --sheet B --sheet coils.C")[1]["orders"]
        read = [(each["name"], each["width"], each["ordered_kg"]) for each in orders]
        assert read == [("A, 2", 200, 3900), ("B, 2", 200, 3900)]

    def test_titles_may_be_grades(self, answered):
        coils = with_column(COILS, "Grade", "DC01", "DC01")
        save_workbook("b.xlsx", DC01=cells(ORDERS), S235=cells(self.MORE), Coils=cells(coils))
        assert [each["name"] for each in answered("slit b.xlsx")[1]["unmet"]] == ["C"]

    def test_a_slip_is_an_error(self, run):
        save_workbook("b.xlsx", Orders=cells(ORDERS), Coils=cells(COILS))
        assert "'Ordres'. There are 'Orders', 'Coils'" in run("slit b.xlsx --sheet Ordres")[2]


class TestMaterialColumns:
    PIPES = "Name,Material,OD,Length,Qty|A,Steel,48.3,1500,2|B,Steel,60.3,1400,2|C,Brass,48.3,9,1"

    @pytest.mark.parametrize(
        "stock",
        [
            "Length|6000",
            "Material,Length|steel,6000|brass,6000",
            "Material;od;Length;Qty|Steel;48,30;6000;1|Steel;60,3;6000;1|Brass;48,3;6000;1",
        ],
    )
    def test_stock_serves_each_section_apart(self, answered, stock):
        plan = answered("plan o.csv s.csv --material-column OD", o=self.PIPES, s=stock)[1]
        assert sorted(map(min, (each["free_items"] for each in plan["patterns"]))) == list("ABC")

    def test_counted_stock_must_say_which_it_is(self, run):
        stock = "Material,Length,Qty|Steel,6000,2|Brass,6000,1"
        code, _, err = run("plan o.csv s.csv --material-column OD", o=self.PIPES, s=stock)
        assert code == 2 and "s.csv, row 2" in err


def test_flags_are_quoted_for_the_systems_shell(monkeypatch):
    answer = [Choice("columns", "kg", header='Weight "t"')]
    assert flags(answer) == """--column 'kg=Weight "t"'"""
    monkeypatch.setattr("ckp.report.quoting.os", SimpleNamespace(name="nt"))
    assert flags(answer) == '--column "kg=Weight {U+0022}t{U+0022}"'

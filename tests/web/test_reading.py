"""The pages for the files, the columns and the settings."""

import json
import re

import pytest

import ckp
from ckp.base.limits import MAX_FILE_BYTES
from ckp.formats import typed
from ckp.formats.cutting_list.layouts import ORDER_LIST, STOCK_SHEET
from ckp.formats.plant.layouts import COILS, ORDERS
from ckp.formats.plant.settings import read_settings
from ckp.formats.tables.headers.choices import field_meant
from ckp.web.app import create_app
from ckp.web.inputs import KINDS
from ckp.web.wording import worded
from tests.serving import WEEK
from tests.web.tab import Tab, week_files

STOCK = ("coils.csv", b"Coil,Width,Weight\nK1,1200,12000\nK2,1200,11000\n")
SETTLED = "The files leave no question open"


def with_orders(tab, text, stock=STOCK):
    return tab.send(files={"orders": ("orders.csv", text.encode()), "stock": stock}).go("columns")


def test_each_column_shows_its_meaning_and_its_unit(week):
    week.go("columns")
    meanings = [value for name, value in week.page.fields.items() if name.startswith("meaning-0")]
    assert meanings[:6] == ["name", "ignore", "grade", "thickness", "width", "kg"]
    assert "mm (assumed)" in week.page.options["unit-0-5"]
    assert SETTLED in week.text and "2 S1 Cust 0 DC01 1.5 92 12000" in week.text


def test_a_form_that_is_sent_as_it_stands_makes_no_choice(week, config):
    for name in ("files", "columns", "settings", "plan"):
        assert not week.go(name).send().error
    assert not config.exists()


def test_a_meaning_and_a_unit_are_changed_and_changed_again(tab):
    with_orders(tab, "Order,Width,Weight,Code\nA,10,5,96\nB,20,6,120\n")
    tab.send({"unit-0-2": "cm", "unit-0-3": "t"})
    assert "A 10 → 100 mm 5 → 5,000 kg 96" in tab.text
    tab.send({"meaning-0-4": "width", "unit-0-3": "lb"})
    assert "A 10 5 → 2.267962 kg 96" in tab.text
    assert [name for name in tab.page.buttons if name.startswith("Forget:")] == [
        "Forget: Read “Weight” as weight (lb) (orders)",
        "Forget: Read “Code” as width (orders)",
    ]
    assert tab.press("Forget all").page.fields["meaning-0-2"] == "width"


def test_two_columns_are_swapped(tab):
    with_orders(tab, "Order,Width,Weight\nA,5000,96\nB,6000,120\n")
    tab.send({"meaning-0-2": "kg", "meaning-0-3": "width"})
    assert SETTLED in tab.text
    assert (tab.page.fields["meaning-0-2"], tab.page.fields["meaning-0-3"]) == ("kg", "width")


@pytest.mark.parametrize("layout", [ORDERS, COILS, ORDER_LIST, STOCK_SHEET])
def test_every_unit_on_offer_can_be_chosen(layout):
    for column in layout.columns:
        for name in {unit.name for unit in (column.units or {}).values()}:
            meant = field_meant(f"{column.key} ({name})", layout)
            assert meant.field is column and column.units[meant.unit].name == name


def test_a_choice_that_spoils_the_reading_can_be_mended(tab):
    with_orders(tab, "Order,Width,Weight\nA,96,5000\n").send({"meaning-0-1": "width"})
    assert "could not be read" in tab.text and "2 A 96 5000" in tab.text
    assert SETTLED in tab.send({"meaning-0-1": "name"}).text


def test_questions_are_answered_in_place(tab):
    stock = b"Coil,Width,Weight,Status\nK1,1200,12000,free\nK2,1200,11000,damaged\n"
    with_orders(
        tab, "Order,Width,Weight,Finish\nA,96,5000,matt\nB,120,900,gloss\n", ("c.csv", stock)
    )
    assert tab.text.count("Question.") == 2 and "--" not in tab.text
    assert "The files leave questions open" in tab.go("plan").text
    tab.go("columns").press("Plan only the rows where “Status” is “free” (coils)")
    assert tab.text.count("Question.") == 1 and "The coils: 1 row of" in tab.text
    assert "Answer them under “Columns”" in tab.go("plan").text
    tab.go("columns").press("Ignore the column “Finish” (orders)")
    assert SETTLED in tab.text
    assert "Your choices: Plan only the rows" in tab.go("plan").text
    assert "left out 1 row, with 'damaged'" in tab.text


def test_one_button_says_that_the_other_columns_are_harmless(tab):
    with_orders(tab, "Order,Width,Weight,Xyz,Zzz\nA,96,5000,p,3\nB,120,900,q,4\n")
    assert SETTLED in tab.press("All the other columns are harmless").text
    assert "ignore_other_columns = true" in tab.get("plant.toml").text
    assert SETTLED in with_orders(Tab(tab.client), "Order,Width,Weight,Xyz,Zzz\nC,9,900,r,5\n").text


def test_the_saved_plant_file_gives_the_command_the_same_reading(tab, tmp_path):
    text = 'Order,Width,Menge "x",Status\nA,96,5,open\nB,120,6,closed\n'
    with_orders(tab, text).send({"meaning-0-3": "kg", "where": "Status=open"})
    tab.send({"unit-0-3": "t"}).go("settings")
    typed_in = {"edge_trim": "0.25 in", "kerf": "1.1250", "max_trim": "1,5%", "setup_cost": "12,5"}
    tab.send(typed_in | {"mill": "no", "partial": "yes", "density": "2700", "aim": "least"})
    (plant := tmp_path / "plant.toml").write_bytes(tab.get("plant.toml").data)
    settings = read_settings(plant)
    assert settings.plant == ckp.steel.Plant(
        edge_trim=6.35, kerf=1.125, max_trim="1.5%", mill=False, aim="least"
    )
    assert (settings.setup_cost, settings.options["density"]) == (12.5, 2700)
    assert settings.partial
    (tmp_path / "o.csv").write_text(text)
    (tmp_path / "c.csv").write_bytes(STOCK[1])
    preview = ckp.slit(tmp_path / "o.csv", tmp_path / "c.csv", plant=plant, dry_run=True)
    assert preview.to_dict()["tables"][0]["first_rows"] == [
        {"row": 2, "name": "A", "width": 96, "kg": 5000}
    ]
    tab.press("Back to the defaults").go("columns").press("Forget all")
    again = tab.go("files").send(files={"plant": plant}).get("plant.toml").text
    (other := tmp_path / "again.toml").write_text(again, encoding="utf-8")
    assert read_settings(other) == settings


def test_choices_and_settings_are_remembered_from_one_start_to_the_next(week, faults):
    week.go("columns").send({"unit-0-6": "lb"}).go("settings").send({"edge_trim": "9"})
    week.go("files").press("Slitting example").go("settings").send({"edge_trim": "1"})
    later = Tab(create_app([], faults.append).test_client()).send(files=week_files())
    assert "Read “Weight” as weight (lb)" in later.go("columns").text
    assert later.go("settings").page.fields["edge_trim"] == "9"
    assert later.go("files").send({"kind": "cutting"}).go("settings").page.fields["kerf"] == ""


@pytest.mark.parametrize(
    ("first", "choice", "later"),
    [
        (
            "Order,Width,Weight\nA,100,5\n",
            {"unit-0-3": "t"},
            "Order,Width,Weight (kg)\nA,100,5000\n",
        ),
        (
            "Order,Width,\nA,100,5000\n",
            {"do": "answer:0:0"},
            "Order,Width,Customer,Weight\nA,100,1042,5000\n",
        ),
        ("Order,Width,Weight\nA,4,900\n", {"units": "in,lb"}, "Name,Width,Weight\nA,100,5000\n"),
    ],
)
def test_a_choice_holds_only_for_sheets_with_the_same_headers(tab, first, choice, later):
    assert "Forget" in with_orders(tab, first).send(choice).text
    for each in (Tab(tab.client), tab.go("files")):
        assert "→" not in with_orders(each, later).text and "Forget" not in each.text
        assert each.page.fields[f"meaning-0-{later.count(',') // 2 + 1}"] == "kg"
    assert "Forget" in with_orders(Tab(tab.client), first.replace("A,", "B,")).text


def test_a_plant_file_s_choices_hold_for_any_sheet_and_end_an_example(tab):
    plant = "p.toml", b'kerf = 2\nwhere = ["Status=Open"]\nignore_columns = ["Gone"]\n'
    tab.press("Slitting example").go("files").send(files={"plant": plant})
    with_orders(tab, "Order,Width,Weight,Status\nA,96,5000,Open\nB,96,900,New\n")
    assert "The orders: 1 row" in tab.text and "“Gone”: no such column here" in tab.text
    assert "Your settings: Kerf 2." in tab.go("plan").text and "Gone" not in tab.text


def test_a_list_s_lengths_are_remembered_with_its_unit(tab):
    tab.send({"pasted-orders": "Length (mm)\tQty\n1200\t3\n"}).go("settings")
    tab.send({"stock_width": "6000", "kerf": "3"})
    later = Tab(tab.client).send({"pasted-orders": "Length (in)\tQty\n40\t3\n"})
    assert "Kerf 3 mm; Stock size 6000 mm" in later.go("plan").text


def test_a_filter_on_no_column_is_refused(week):
    assert "No table has the column" in week.go("columns").send({"where": "Custmer=Cust 0"}).error
    assert "--" not in week.send({"where": "Width>100"}).error
    assert "The orders: 3 rows" in week.send({"where": "Customer=Cust 0"}).text


def test_a_file_that_is_dropped_beside_the_cards_takes_no_place_by_chance(week):
    coils = (WEEK / "coils.csv").read_bytes()
    week.go("files").send(files={"any": ("remaining (2).csv", coils)})
    assert "orders.csv, remaining (2).csv" in week.text
    assert "to say which it is" in week.send(files={"any": ("export.csv", coils)}).error


@pytest.mark.parametrize(
    "document",
    [
        "{",
        "[]",
        {"format": 2, "choices": {}, "settings": {}},
        {"choices": {"a": [["--column", "width", ""]]}, "settings": {}},
        {"choices": {"a": [[1, 2]]}, "settings": {}},
        {"choices": {}, "settings": {"kerf": 1}},
        {"choices": {}, "settings": {"a later setting": "1"}},
    ],
)
def test_damaged_memory_is_named_and_passed_over(config, faults, document):
    config.mkdir()
    text = document if isinstance(document, str) else json.dumps(document)
    (config / "slitting.json").write_text(text)
    tab = Tab(create_app([], faults.append).test_client())
    assert re.search("remembered settings are not used.*slitting.json", tab.text)
    assert SETTLED in tab.send(files=week_files()).go("columns").text
    assert "will not be remembered" in tab.go("settings").send({"kerf": "2"}).text
    assert (config / "slitting.json").read_text() == text


def test_a_setting_that_cannot_be_remembered_still_holds(week, config):
    config.write_text("a file in the folder's place")
    week.go("settings").send({"kerf": "2"})
    assert "will not be remembered" in week.text and week.page.fields["kerf"] == "2"


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("edge_trim", "wide", "Edge trim: 'wide' is not a number"),
        ("edge_trim", "nan", "Edge trim"),
        ("kerf", "1/16", "a fraction needs its unit, as in 1/16 in"),
        ("min_leftover", "1.000", "two ways. Write 1 or 1000"),
        ("min_leftover", "1.000 mm", "two ways"),
        ("min_run_kg", "2 m", "is not a number, in kg, t, lb"),
        ("edge_trim", "-1", "“Edge trim”"),
        ("setup_cost", "1,500", "can be read in two ways. Write 1500 or 1.5"),
        ("setup_cost", "1e999", "Set-up cost"),
        ("mill_min", "500", "“Narrowest coil” 500 is greater than “Widest coil” 456"),
        ("max_parts", "2.5", "“Most parts”"),
        ("aim", "high", "“Aim”"),
    ],
)
def test_a_bad_setting_is_named(week, name, text, cause):
    assert cause in week.go("settings").send({name: text}).error


@pytest.mark.parametrize("value", [0, 7, 1.125, 12.5, 100.001, 1e-7, 2e9, 5 / 11])
def test_a_number_is_read_as_it_was_written(value):
    assert typed.number(typed.written(value), "") == value


@pytest.mark.parametrize("kind", list(KINDS))
def test_no_setting_is_described_by_a_flag(tab, kind):
    assert "--" not in tab.send({"kind": kind}).go("settings").text


def test_only_our_own_flags_are_put_in_other_words():
    kind = KINDS["slitting"]
    said = worded("order '--partial' needs --partial, not --part", kind)
    assert said == "Order '--partial' needs “Partial”, not --part"
    assert worded("more than mill_max", kind) == "More than “Widest coil”"
    assert worded("my orders.csv, row 2: it's empty", kind).startswith("my orders")


def test_pasted_cells_are_read_and_a_cutting_list_is_recognised(tab):
    tab.send({"pasted-orders": "Mark\tLength\tQty\r\nTräger\t1200\t3\r\n"}, to="columns")
    assert (
        "Träger 1200 3" in tab.text and "the stock's size. Give that under “Settings”" in tab.text
    )
    tab.go("settings").send({"stock_width": "6000"})
    assert SETTLED in tab.go("columns").text
    assert "Trim" in tab.go("settings").send({"trim": "x"}).error
    assert "trim" in tab.send({"trim": "7000"}).error


def test_files_that_are_dropped_together_are_told_apart(tab):
    plant = ("my.toml", b"setup_cost = 700\n")
    tab.send(files={"any": [WEEK / "coils.csv", plant, WEEK / "orders.csv"]})
    assert "The orders: 12 rows of orders.csv" in tab.go("columns").text
    assert tab.go("settings").page.fields["setup_cost"] == "700"


def test_two_files_of_one_name_are_both_read(tab):
    tab.send(files={side: ("export.csv", path.read_bytes()) for side, path in week_files().items()})
    assert "The coils: 24 rows of stock export.csv" in tab.go("columns").text


@pytest.mark.parametrize(
    ("field", "name", "content", "cause"),
    [
        ("orders", "a.csv", b"", "a.csv: the file is empty"),
        ("stock", "b.xlsx", b"PK\x03\x04 broken", "b.xlsx"),
        ("orders", "c.csv", None, "c.csv: the file is larger than 64 MiB"),
        ("earlier", "d.json", None, "d.json: the file is larger than 64 MiB"),
        ("plant", "e.toml", b"edge_trimm = 3", "e.toml: the plant: unknown field"),
    ],
)
def test_a_bad_file_is_refused_and_the_work_stays(week, field, name, content, cause):
    content = b"1" * (MAX_FILE_BYTES + 1) if content is None else content
    assert cause in week.go("files").send(files={field: (name, content)}).error
    assert "The coils: 24 rows of coils.csv" in week.go("columns").text


def test_a_file_s_name_is_no_path(tab, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (secret := tmp_path / "secret.csv").write_text("Width,Quantity\n4711,1\n")
    tab.send(files={"orders": (secret.as_posix(), b"Width,Quantity\n96,2\n")}).go("columns")
    assert "1 row of secret.csv" in tab.text and "2 96 2" in tab.text
    assert list(tmp_path.iterdir()) == [secret] and "4711" in secret.read_text()


def test_every_sample_is_shown_and_its_questions_can_be_answered(tab):
    """Whatever is in it, and without a word of flags."""
    start, asked = tab.address, 0
    for path in sorted(each for each in WEEK.parent.rglob("*") if each.suffix in (".csv", ".xlsx")):
        if tab.go(start).send(files={"any": [path, STOCK][: 1 + (path.suffix == ".csv")]}).error:
            continue
        tab.go("columns")
        assert tab.status == 200 and not re.search(r"(?<!\S)--[a-z]", tab.text), path
        if "Choose the meaning above a column" in (before := tab.text):
            assert any(name.startswith("meaning-") for name in tab.page.fields), path
        elif "Question." in before:
            asked += 1
            answer = "accept" if "highlighted" in before else "answer:0:0"
            after = tab.send({"do": answer}).text
            assert after != before and not re.search(r"(?<!\S)--[a-z]", after), path
            tab.send({"do": "forget"})
    assert asked >= 10


@pytest.mark.parametrize(
    ("orders", "stock", "kind"),
    [
        (
            "Length,Width,Height,Qty,Weight\n6,4,3,2,9",
            "Length,Width,Height\n99,24,25",
            "loading",
        ),
        ("Length,Width,Height,Qty,Weight\n6,4,3,2,9", None, "loading"),
        ("Length (m),Width,Thickness,Qty,Weight\n600,40,3,2,900", None, "slitting"),
    ],
)
def test_boxes_with_a_weight_are_not_taken_for_strips(tab, orders, stock, kind):
    given = {"orders": orders, "stock": stock}
    files = {side: (f"{side}.csv", text.encode()) for side, text in given.items() if text}
    assert tab.send(files=files).go("files").page.fields["kind"] == kind

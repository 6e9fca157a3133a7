"""Set-ups that are done, beside sheets that may or may not have booked them."""

import csv
import json
from pathlib import Path

import openpyxl
import pytest

import ckp
from ckp.check.slitting import slitting_faults
from ckp.cli import main
from ckp.steel.input.done import DoneWork

# Each coil gives 12 t of one order, and has a set-up of its own but for the two of A.
ORDERS = {"A": (1200, 24_000), "B": (600, 12_000), "C": (400, 12_000)}
each_file = pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv", "plan.json"])


def order_sheet(**left):
    rows = ((name, width, left.get(name, kg)) for name, (width, kg) in ORDERS.items())
    return "\n".join(
        [
            "Order,Width,Weight (kg),Due",
            *(f"{n},{w},{kg},2027-01-0{'ABC'.index(n) + 4}" for n, w, kg in rows if kg),
        ]
    )


def coil_sheet(*gone):
    return "\n".join(
        [
            "Coil,Width,Weight (kg)",
            *(f"K{n},1212,12120" for n in range(1, 7) if f"K{n}" not in gone),
        ]
    )


@pytest.fixture
def slit(tmp_path, monkeypatch, capsys):
    """Returns the plan, or the message."""
    monkeypatch.chdir(tmp_path)

    def run(*flags, orders=order_sheet(), coils=coil_sheet(), out=None):  # noqa: B008
        Path("orders.csv").write_text(orders)
        Path("coils.csv").write_text(coils)
        tables = ["--out", f"new {out}"] if out and not out.endswith("json") else []
        main(
            [
                "slit",
                "orders.csv",
                "coils.csv",
                "--json",
                "--max-trim",
                "0",
                "--setup-cost",
                "900",
                *flags,
                *tables,
            ]
        )
        printed = capsys.readouterr()
        if out and not tables:
            Path(out).write_text(printed.out)
        elif out:
            Path(f"new {out}").replace(out)
        return json.loads(printed.out) if printed.out else printed.err

    return run


@pytest.fixture
def monday(slit, name):
    """Its set-ups 1, 2 and 3 make A, B and C."""
    patterns = [
        {"coil": coil, "coils": 1, "free_strips": {order: 1200 // ORDERS[order][0]}}
        for coil, order in (("K1", "A"), ("K2", "A"), ("K3", "B"), ("K4", "C"))
    ]
    Path("given.json").write_text(json.dumps({"patterns": patterns}))
    slit("--start", "given.json", out=name)
    return "--start", name


def runs(plan):
    return {
        s["number"]: [plan["patterns"][at]["coil"] for at in s["patterns"]]
        for s in plan["run_list"]
    }


def left_in_stock(plan):
    return [(each["name"], each["count"]) for each in plan["remaining_stock"]]


@each_file
@pytest.mark.parametrize("booked", [(), ("A",), ("A", "B")])
def test_work_is_counted_once_however_much_of_it_is_booked(slit, monday, name, booked):
    gone = [coil for order in booked for coil in {"A": ("K1", "K2"), "B": ("K3",)}[order]]
    sheets = {"orders": order_sheet(**dict.fromkeys(booked, 0)), "coils": coil_sheet(*gone)}
    plan = slit(*monday, "--done", "1-2", out=name, **sheets)
    for each in (
        plan,
        slit(*monday, **sheets),
        slit(*monday, "--done", "1-2", "--afresh", **sheets),
    ):
        assert len(runs(each)) == 1 and each["done"] == [1, 2] and not each["unmet"]
        assert len(left_in_stock(each)) == 2 and each["coils_used"] == 1
    assert runs(plan) == {3: ["K4"]} and not plan["changes"]
    assert (
        main(["check", "orders.csv", "coils.csv", name, "--max-trim", "0", "--setup-cost", "900"])
        == 0
    )


@each_file
@pytest.mark.parametrize(
    "sheets", [{"coils": coil_sheet("K3")}, {"orders": order_sheet(B=500)}], ids=["coils", "orders"]
)
def test_sheets_that_disagree_are_asked_about_once(slit, monday, name, sheets):
    message = slit(*monday, "--done", "2", **sheets)
    assert "'B' (12,000 kg then" in message and "add to the command" not in message
    listed = slit(*monday, "--done", "2", "--assume", "strips-listed", **sheets)
    assert [*runs(listed)] == [1, 3] and ("K3", 1) not in left_in_stock(listed)
    booked = slit(*monday, "--done", "2", "--assume", "strips-booked", out=name, **sheets)
    assert booked["orders"][1]["done_kg"] == 0 and ("K3", 1) not in left_in_stock(booked)
    assert runs(slit(*monday, **sheets)) == runs(booked)


@each_file
def test_an_older_export_after_a_newer_one_is_a_question(slit, monday, name):
    slit(*monday, "--done", "2", orders=order_sheet(B=0), coils=coil_sheet("K3"), out=name)
    assert "'K3'" in slit(*monday)
    plan = slit(*monday, "--assume", "coils-listed", "--assume", "strips-listed")
    assert [*runs(plan)] == [1, 3] and left_in_stock(plan) == [("K5", 1), ("K6", 1)]


@pytest.mark.parametrize(
    ("count", "left", "answers", "spare"),
    [
        (6, 24_000, [], 2),
        (4, 0, [], 2),
        (9, 0, ["coils-booked"], 7),
        (9, 24_000, ["coils-listed"], 5),
        (6, 300, ["strips-booked", "coils-booked"], 4),
    ],
)
def test_a_row_with_a_count(slit, count, left, answers, spare):
    def coils(count):
        return f"Coil,Width,Weight (kg),Count\nK,1212,12120,{count}"

    first = slit(coils=coils(6), out="plan.xlsx")
    (number,) = (s["number"] for s in first["run_list"] if s["knives"] == [6, 1206])
    flags, sheets = (
        ["--start", "plan.xlsx", "--done", str(number)],
        {"orders": order_sheet(A=left), "coils": coils(count)},
    )
    for answer in answers:
        assert f"--assume {answer}" in slit(*flags, **sheets)
        flags += "--assume", answer
    plan = slit(*flags, **sheets)
    assert left_in_stock(plan) == [("K", spare)] and bool(plan["unmet"]) == (left == 300)


@each_file
def test_coils_that_go_by_their_rows_are_known_by_their_heats(slit, name):
    def coils(heats):
        return "\n".join(["Width,Weight (kg),Heat", *(f"1212,12120,H-{n}" for n in heats)])

    def heats(plan):
        by_name = {coil["name"]: int(coil["details"]["Heat"][2:]) for coil in plan["coils"]}
        return {number: [by_name[coil] for coil in own] for number, own in runs(plan).items()}

    first = heats(slit(coils=coils(range(6)), out=name))
    run, rest = first.pop(1), list(range(6))
    for sheet in (rest[::-1], [n for n in rest if n not in run]):
        orders = order_sheet(A=24_000 * (len(sheet) == 6))
        plan = slit("--start", name, "--done", "1", orders=orders, coils=coils(sheet), out=name)
        assert heats(plan) == first and len(left_in_stock(plan)) == 2


def test_a_balance_keeps_the_tolerance_of_the_whole_order():
    order = ckp.steel.Order("A", width=600, kg=17_000)
    coils = [
        ckp.steel.Coil(name, width=width, kg=10 * width)
        for name, width in (("K", 1212), ("L", 612))
    ]
    first = ckp.slit([order], coils)
    (number,) = (s.number for s in first.run_list if first.patterns[s.patterns[0]].coil == "K")
    plan = ckp.slit(
        [ckp.steel.Order("A", width=600, kg=5000)], coils[1:], start=first, done=[number]
    )
    assert plan.orders[0].produced_kg == 6000 and not (plan.changes or plan.unmet)


@pytest.mark.parametrize("kg", [12_120, 6060, 6100])
def test_the_rest_of_a_coil_that_is_partly_done_keeps_its_runs(slit, kg):
    orders = "Order,Width,Weight (kg)\nA,1200,6000\nB,600,3000"
    patterns = [
        {"coil": "K", "coils": n, "free_strips": s} for n, s in ((0.5, {"A": 1}), (0.25, {"B": 2}))
    ]
    Path("given.json").write_text(json.dumps({"patterns": patterns}))
    stock = "Coil,Width,Weight (kg)\nK,1212,"
    slit("--partial", "--start", "given.json", orders=orders, coils=f"{stock}12120", out="p.xlsx")
    orders = orders if kg == 12_120 else orders.replace("A,1200,6000\n", "")
    plan = slit(
        "--partial", "--start", "p.xlsx", "--done", "1", orders=orders, coils=f"{stock}{kg}"
    )
    assert not plan["changes"] and plan["strips_kg"] == pytest.approx(3000, rel=0.01)
    assert [each["kg"] for each in plan["remaining_stock"]] == [pytest.approx(3030, rel=0.01)]
    assert plan["coils_kg"] == pytest.approx(6060, rel=0.01)


@pytest.mark.parametrize("name", ["plan.json"])
def test_a_rush_order_that_is_done_is_not_made_again_under_the_sheets_name(slit, monday, name):
    plan = json.loads(Path(name).read_text())
    Path(name).write_text(
        json.dumps(plan | {"rush_orders": [{"name": "R", "width": 300, "kg": 12_000}]})
    )
    slit(*monday, out=name)
    slit(*monday, "--done", "4", out=name)
    plan = slit(*monday, "--assume", "rush-listed", orders=order_sheet() + "\n4711,300,12000,")
    assert [*runs(plan)] == [1, 2, 3] and plan["orders"][3]["done_kg"] == 12_000


@each_file
def test_a_number_is_never_used_again(slit, monday, name):
    plan = slit(*monday, coils=coil_sheet("K4"), out=name)
    assert [(each["change"], each["number"], each["was"]) for each in plan["changes"]] == [
        ("changed", 4, 3)
    ]
    plan = slit(*monday, "--assume", "orders-closed", orders=order_sheet(C=0), out=name)
    assert [(each["change"], each["was"]) for each in plan["changes"]] == [("dropped", 4)]
    assert [*runs(slit(*monday))] == [1, 2, 5]
    assert "no set-up 3 to mark as done. It has 1-2" in slit(*monday, "--done", "1-3")


@each_file
def test_other_knives_for_the_same_strips_are_a_change(slit, monday, name):
    assert [*runs(slit(*monday, "--edge-trim", "5", "--max-trim", "2"))] == [4, 5, 6]


@pytest.mark.parametrize("name", ["plan.xlsx"])
def test_work_that_is_booked_but_not_marked_is_pointed_out(slit, monday, name):
    sheets = {"orders": order_sheet(A=0), "coils": coil_sheet("K1", "K2")}
    assert "give --done 1" in slit(*monday, "--assume", "orders-closed", **sheets)["warnings"][0]
    assert "give --done 1" in slit(*monday, **sheets)


@pytest.mark.parametrize("name", ["plan.xlsx"])
def test_only_the_new_pages_and_labels_are_printed(slit, monday, name):
    slit(
        *monday,
        "--changed-only",
        "--report",
        "r.html",
        "--labels",
        "l.html",
        coils=coil_sheet("K4"),
    )
    report, labels = Path("r.html").read_text(), Path("l.html").read_text()
    assert report.count("<h2>Set-up") == report.count("<h2>Set-up 4<") == 1 and "Run list" in report
    assert labels.count("Set-up 4") == labels.count('class="label"') == 3
    assert "needs an earlier plan" in slit("--changed-only")


@pytest.mark.parametrize("rest", ["K", "K rest"])
def test_a_run_that_a_lagging_export_has_not_booked_is_taken_off_the_rest(slit, rest):
    orders = ["Order,Width,Weight (kg)", "A,1200,3000", "B,600,3000", "C,400,3000"]
    strips = {"A": 1}, {"B": 2}, {"C": 3}
    patterns = [{"coil": "K", "coils": 0.25, "free_strips": each} for each in strips]
    Path("given.json").write_text(json.dumps({"patterns": patterns}))
    stock, flags = "Coil,Width,Weight (kg)\n", ["--partial", "--start"]
    slit(*flags, "given.json", orders="\n".join(orders), coils=f"{stock}K,1212,12120", out="p.xlsx")
    sheets = {"orders": "\n".join(orders[:1] + orders[2:]), "coils": f"{stock}{rest},1212,9090"}
    for _ in range(2):
        plan = slit(*flags, "p.xlsx", "--done", "1,2", out="p.xlsx", **sheets)
        assert runs(plan) == {3: [rest]} and plan["strips_kg"] == pytest.approx(3000)
        assert [each["kg"] for each in plan["remaining_stock"]] == [pytest.approx(3030)]


@pytest.mark.parametrize("name", ["plan.xlsx"])
@pytest.mark.parametrize("row", ["B/1,600", "B,599.5"], ids=["renamed", "corrected"])
def test_a_done_order_that_has_changed_is_not_made_again_unasked(slit, monday, name, row):
    assert "strips-booked" in slit(
        *monday, "--done", "2", orders=order_sheet().replace("B,600", row)
    )


@pytest.mark.parametrize("name", ["plan.xlsx"])
def test_a_done_coil_with_slightly_other_figures_is_not_planned_again(slit, monday, name):
    wider = coil_sheet().replace("K3,1212", "K3,1213")
    assert ("K3", 1) not in left_in_stock(slit(*monday, "--done", "2", coils=wider))
    slit(*monday, "--done", "2", orders=order_sheet(B=0), coils=coil_sheet("K3"), out=name)
    lighter = coil_sheet().replace("K3,1212,12120", "K3,1212,12100")
    assert "may be older" in slit(*monday, orders=order_sheet(B=0), coils=lighter)


@each_file
def test_a_set_up_that_is_edited_in_the_file_gets_a_new_number(slit, monday, name):
    if name.endswith("xlsx"):
        book = openpyxl.load_workbook(name)
        for cell in (cell for cell in book["Cutting list"]["B"] if cell.value == "K4"):
            cell.value = "K6"
        book.save(name)
    else:
        Path(name).write_text(
            Path(name).read_text().replace('"K4"', '"K6"', -1 if "csv" in name else 0)
        )
        Path(name).write_text(Path(name).read_text().replace('"coil": "K4"', '"coil": "K6"'))
    plan = slit(*monday, "--lock", "3")
    assert runs(plan)[4] == ["K6"] and [each["was"] for each in plan["changes"]] == [3]


def test_a_done_set_ups_leftover_stays_in_stock():
    orders, coils = (
        [ckp.steel.Order("A", width=600, strips=1)],
        [ckp.steel.Coil("K", width=1212, kg=12_120)],
    )
    plant = ckp.steel.Plant(min_leftover=300, kerf=2)
    first = ckp.slit(orders, coils, plant=plant)
    plan = ckp.slit(orders, coils, plant=plant, start=first, done=[1])
    assert plan.remaining_stock == first.remaining_stock != ()
    assert not slitting_faults(
        plan.to_dict(),
        orders,
        coils,
        plant,
        done=DoneWork({"K": 1}, {"A": 6000}, {"A": 1}, {}, 5980),
    )


def test_a_coil_taken_out_stays_out_of_a_row_that_has_booked_only_what_is_done(slit):
    stock = "Coil,Width,Weight (kg),Count\nK,1212,12120,"
    first = slit(coils=f"{stock}6")
    first["coils"][0]["count"] -= 1
    Path("plan.json").write_text(json.dumps(first | {"taken_out": ["K"]}))
    plan = slit("--start", "plan.json", "--done", "1", orders=order_sheet(A=0), coils=f"{stock}4")
    assert left_in_stock(plan) == [("K", 1)]


@pytest.mark.parametrize("name", ["plan.csv"])
@pytest.mark.parametrize(("delimiter", "marks"), [(",", ",."), (";", ".,")])
def test_a_list_saved_in_capitals_and_with_thousands_keeps_its_work(
    slit, monday, name, delimiter, marks
):
    def formatted(cell):
        text = f"{float(cell):,g}" if cell.replace(".", "").isdigit() else cell
        return text.translate(str.maketrans(",.", marks))

    slit(*monday, "--done", "1", "--accept", "C=11850", out=name)
    before = slit(*monday, "--done", "2")
    header, *rows = csv.reader(Path(name).read_text("utf-8-sig").splitlines())
    with Path(name).open("w", newline="") as file:
        rows = [map(str.upper, header), *(map(formatted, row) for row in rows)]
        csv.writer(file, delimiter=delimiter).writerows(rows)
    after = slit(*monday, "--done", "2")
    for key in ("done_rows", "changed_orders", "run_list"):
        assert after[key] == before[key] != []


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv"])
def test_a_column_of_the_sheets_is_not_taken_for_one_of_the_plan(slit, name):
    header, *rows = coil_sheet().splitlines()
    coils = "\n".join([f"{header},Locked,Parts in all", *(f"{row},yes,7" for row in rows)])
    before = slit("--ignore-other-columns", coils=coils, out=name)
    after = slit("--ignore-other-columns", "--start", name, coils=coils)
    assert after["patterns"] == before["patterns"] and not after["locked_patterns"]


@pytest.mark.parametrize("name", ["plan.csv"])
@pytest.mark.parametrize("title", ["Set Up", "Gone"])
def test_a_set_up_never_takes_the_number_of_one_that_is_done(slit, monday, name, title):
    slit(*monday, "--done", "1", out=name)
    Path(name).write_text(Path(name).read_text().replace('"Set-up"', f'"{title}"'))
    assert runs(slit(*monday)) == {2: ["K3"], 3: ["K4"]}

"""Packing lists, from the file to what the loading bay gets."""

import csv
import json
import re
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest

import ckp
from ckp.boxes import Group, Instance, Item
from ckp.cli import main
from ckp.formats.tables.options import read_options
from ckp.kinds.loading import KIND
from ckp.report.boxes.steps import steps_of
from tests.boxes.brute import SIDES

LISTS = Path(__file__).parents[1] / "sheets" / "faults" / "boxes"
CARGO = [str(LISTS / "cargo.csv"), str(LISTS / "container.csv")]
EXAMPLE = [str(Path(ckp.__file__).parent / "data" / name) for name in KIND.example]
LORRY = "Truck,Length (cm),Width (cm),Height (cm),Payload (kg)\nlorry,720,245,250,9000"
SIZES = "Length (cm),Width (cm),Height (cm),Qty"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written(boxes, vehicles=LORRY):
    Path("boxes.csv").write_text(boxes, encoding="utf-8")
    Path("vehicles.csv").write_text(vehicles, encoding="utf-8")
    return "boxes.csv", "vehicles.csv"


def read(boxes, vehicles=LORRY, values=(), **options):
    return KIND.read(written(boxes, vehicles), dict(values), read_options(options))


def with_columns(titles, *rows):
    return "\n".join([f"{SIZES},{titles}", *(f"60,40,30,4,{row}" for row in rows)])


def job_of(titles, *rows, **settings):
    return read(with_columns(titles, *rows), values=settings).listed.job


def test_rules_that_we_lack_are_asked_about_and_the_rest_is_read(capsys):
    assert main(["plan", *CARGO]) == 2
    asked = re.findall(r"\('(\w+)'\): this may be a rule that ckp lacks", capsys.readouterr().err)
    assert asked == ["max_stack_load_kg", "incompatible_with_ids"]
    flags = [word for title in asked for word in ("--ignore-column", title)]
    assert main(["plan", *CARGO, *flags, "--json"]) == 0
    Path("plan.json").write_text(text := capsys.readouterr().out)
    (load,) = json.loads(text)["patterns"]
    assert (load["stock"], load["weight"], len(load["free_items"])) == ("20ft", 2910, 44)
    assert main(["check", *CARGO, "plan.json", *flags]) == 0
    job = KIND.read(CARGO, {}, read_options({"ignore_other_columns": True})).listed.job
    handling = [(i.stackable, i.rotate, i.up) for i in job.items]
    assert handling == [
        (False, True, ("height",)),
        (True, True, ("height",)),
        (False, False, ("height",)),
    ]


@pytest.mark.parametrize("stock", [[CARGO[1]], ["--stock-size", "5.89x2.35x2.39m"]])
def test_one_carton(stock, capsys):
    assert main(["plan", str(LISTS / "one-carton.csv"), *stock, "--json"]) == 0
    plan = json.loads(capsys.readouterr().out)
    assert plan["optimal"] and [len(each["free_items"]) for each in plan["patterns"]] == [30]


@pytest.mark.parametrize(
    "column",
    ["Fragile", "Floor only", "Max layers", "Hazmat", "Temperature", "Route", "Keep dry"],
)
def test_a_column_is_asked_about_even_if_all_rows_agree(column):
    with pytest.raises(ckp.InputError, match=f"'{column}'"):
        job_of(column, "yes", "yes")


def test_a_vehicles_rule_is_asked_about():
    with pytest.raises(ckp.InputError, match=r"Max axle load.*a rule that ckp lacks"):
        read(with_columns("Name", "a"), "L,W,H,Max axle load\n720,245,250,5000")


def test_what_the_goods_are_changes_nothing():
    titles = "Description,Material,Colour,HS code,CBM,N.W.,Unit weight"
    job = job_of(
        titles, "Steel tube 40x40,10023,red,7306,0.29,9,10", "Oak 2x4,10024,blue,4407,0.29,4,5"
    )
    assert [(item.weight, item.material) for item in job.items] == [(10, None), (5, None)]


@pytest.mark.parametrize(
    ("titles", "rows", "groups"),
    [
        ("Customer", ["B", "A", "B"], ["B", "A"]),
        ("Stop", ["10", "2", "2"], ["stop 2", "stop 10"]),
        ("Consignee,Drop no", ["B,2", "A,1", "C,2", "A,3"], ["A, stop 1", "B", "C", "A, stop 3"]),
        ("Customer", ["A", "A", ""], ["A"]),
        ("Stop", ["Leeds", "Hull"], ["Leeds", "Hull"]),
        ("Stop", ["Stop 10", "Stop 2"], ["Stop 2", "Stop 10"]),
        ("Client,Ordre de livraison,Carton number", ["A,2,7", "B,1,8"], ["B", "A"]),
    ],
)
def test_the_order_of_delivery(titles, rows, groups):
    assert [group.name for group in job_of(titles, *rows).groups] == groups


@pytest.mark.parametrize(
    ("titles", "rows"), [("Customer", ["A", "", "B", ""]), ("Customer,Stop", ["A,1", "B,"])]
)
def test_an_empty_cell_that_may_repeat_another_is_asked_about(titles, rows):
    with pytest.raises(ckp.InputError, match="row 3 is empty here"):
        job_of(titles, *rows)


@pytest.mark.parametrize(
    ("titles", "row", "weights"),
    [
        ("Weight (kg)", "12", (12, 9000)),
        ("Weight", "12", (12, 9000)),
        ("Total weight (kg)", "50", (12.5, 9000)),
        ("Weight per carton,Total weight", "12.5,50", (12.5, 9000)),
        ("Unit weight (t)", "0.5", (0.5, 9)),
        ("Weight (lb)", "20", (20, 19841.603596)),
    ],
)
def test_weights_are_of_one_box_and_in_one_unit(titles, row, weights):
    job = job_of(titles, row)
    assert (job.items[0].weight, job.stock[0].max_weight) == weights


@pytest.mark.parametrize(
    ("boxes", "vehicles", "message"),
    [
        (with_columns("Weight", "12", ""), LORRY, "row 3.*the cell is empty"),
        (with_columns("Unit weight,Total weight", "12,60"), LORRY, "60 is not the weight of 4"),
        (with_columns("G.W. (kg)", "12"), LORRY, "of one box, or of the whole row"),
        (with_columns("Net weight", "12"), LORRY, "'Net weight'"),
        (with_columns("Weight", "12"), LORRY.replace("kg", "t"), "only some weights name a unit"),
        (with_columns("Customer,Delivery #", "A,2", "B,1"), LORRY, "'Delivery #'"),
        (with_columns("Remarks", "", "Glass: DO NOT STACK"), LORRY, "DO NOT STACK"),
        (with_columns("Cartons", "2"), LORRY, "both give the demand"),
        (with_columns("Stackable", "yes", "twice"), LORRY, "'twice' is not yes or no"),
        ("Dimensions,Qty\n60x40x30,1\n60x40,5", LORRY, "row 3.*is not three sides"),
    ],
)
def test_what_is_left_open_is_named(boxes, vehicles, message):
    with pytest.raises(ckp.InputError, match=message):
        read(boxes, vehicles)


def test_three_sides_in_one_cell():
    job = read("Item;Dimensions;Cartons\na;600 x 400 x 300,5 mm;2").listed.job
    assert [(i.length, i.width, i.height, i.demand) for i in job.items] == [(600, 400, 300.5, 2)]
    assert job.stock[0].length == 7200


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("Width,Depth,Height,Qty\n40,60,30,1", {}),
        ("L,D,H,Qty\n60,40,30,1", {}),
        ("Dimensions (H x W x L) cm,Qty\n30x40x60,1", {}),
        ("Maße (B x H x T),Qty\n60x30x40,1", {}),
        ("How big,Qty\n60x40x30,1", {"orders.length": "How big"}),
    ],
)
def test_sides_under_other_headers(text, columns):
    (item,) = read(text, columns=columns).listed.job.items
    assert (item.length, item.width, item.height) == (60, 40, 30)


def test_a_rows_weight_is_not_rounded_over_the_limit():
    files = written("L,W,H,Qty,Total weight\n120,80,100,3,2000", "L,W,H,Payload\n720,245,250,2000")
    assert main(["plan", *files, "--available", "1"]) == 0


def test_a_bare_limit_beside_tonnes_is_asked_about(capsys):
    flags = [written(with_columns("Weight", "1.2 t", "500 kg"))[0], "--stock-size", "720x245x250"]
    assert main(["plan", *flags, "--max-weight", "2000"]) == 2
    assert "--units cm,kg" in capsys.readouterr().err
    assert main(["plan", *flags, "--max-weight", "9000", "--units", "cm,kg"]) == 0
    assert "weight 6,800 of 9,000 kg" in capsys.readouterr().out


def test_boxes_stay_upright_unless_they_may_tip():
    def tips(*given, **settings):
        return [item.up == SIDES for item in job_of(*given, **settings).items]

    assert tips("This side up", "yes", "no", "") == [False, True, False]
    assert tips("This side up", "yes", "no", "", may_tip=True) == [False, True, True]
    assert [item.stackable for item in job_of("Stackable", "x", "").items] == [True, False]
    assert tips("Tiltable,Rotate", "yes,no", "yes,yes", ",yes") == [False, True, False]
    assert [item.stackable for item in job_of("Do not stack", "x", "").items] == [False, True]


def test_timber_with_three_sizes_is_not_taken_for_boxes(capsys):
    files = written("Length,Width,Height,Qty\n900,95,45,4", "Length,Width,Height\n4800,95,45")
    assert main(["plan", *files]) == 2 and "three sizes" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--stock-size", "7x2x2", "--kerf", "1"], "--kerf applies only to parts that are cut"),
        (["--stock-size", "7x2x2", "--fewest-patterns"], "only to parts that are cut"),
        (["--stock-size", "7x2", "--support", "1"], "--support applies only to boxes"),
        ([], "--stock-size LENGTHxWIDTHxHEIGHT"),
    ],
)
def test_flags_that_do_not_apply(flags, message, capsys):
    assert main(["plan", str(LISTS / "one-carton.csv"), *flags]) == 2
    assert message in capsys.readouterr().err


def test_the_files_for_the_loading_bay(capsys):
    outputs = [
        "--out",
        "p.xlsx",
        "--report",
        "p.html",
        "--labels",
        "l.html",
        "--remaining",
        "r.csv",
    ]
    flags = ["--loss", "2", "--compartment-cost", "5", "--work-limit", "0.3"]
    assert main(["plan", *EXAMPLE, *flags, *outputs, "--json"]) == 0
    plan, book = json.loads(capsys.readouterr().out), openpyxl.load_workbook("p.xlsx")
    header, *rows = book["loading list"].values
    boxes = [box for each in plan["patterns"] for z in each["compartments"] for box in z["items"]]
    assert [row[5:12] for row in rows] == [tuple(box.values()) for box in boxes]
    assert header[6::6] == ("x (cm)", "weight (kg)") and "zones" in book.sheetnames
    assert main(["check", *EXAMPLE, "p.xlsx"]) == 2 and "its JSON" in capsys.readouterr().err
    page = Path("p.html").read_text("utf-8")
    assert page.count("<svg") == page.count("centre of gravity at") == len(plan["patterns"])
    assert Path("l.html").read_text("utf-8").count("customer: ") == 495
    left = KIND.read((EXAMPLE[0], "r.csv"), {}, read_options({})).listed.job.stock
    assert sum(each.available for each in left) == 5 - sum(p["repeat"] for p in plan["patterns"])


def test_the_remaining_vehicles_keep_their_cells():
    vehicles = "Vehicle,Dimensions (m),Payload (t),Tare,Available\nvan,4.2x1.8x1.9,1.2,2100,3"
    files = written(with_columns("Weight (kg)", "12"), vehicles)
    assert main(["plan", *files, "--remaining", "r.csv"]) == 0
    rows = list(csv.reader(Path("r.csv").read_text("utf-8-sig").splitlines()))
    assert rows[1] == ["van", "4.2x1.8x1.9", "1.2", "2100", "2"]


def test_solve_check_and_sweep_a_container(capsys):
    name = "<script>&\x1b"
    container = Instance(8, 4, 4, [Group(name, loss=1)], [Item(name, 2, 2, 2, 1, None, name, 3)])
    Path("all").mkdir()
    Path("all/c.json").write_text(json.dumps(container.to_dict()))
    assert main(["solve", "all/c.json", "--json", "--report", "c.html"]) == 0
    Path("s.json").write_text(capsys.readouterr().out)
    assert main(["check", "all/c.json", "s.json"]) == main(["solve", "all/c.json"]) == 0
    assert "\x1b" not in capsys.readouterr().out
    page = Path("c.html").read_text("utf-8")
    svg = ElementTree.fromstring(page[page.index("<svg") : page.index("</svg>") + 6])
    titles = [each.text for each in svg.iter() if each.tag.endswith("title")]
    assert sum(each.startswith("step 1: 12 × <script>&") for each in titles) == 3
    assert "<script>" not in page and titles.count("centre of gravity") == 2
    (row,) = ckp.run_sweep("out", instances="all", workers=1, pictures=False)
    assert row["method"] == "exact"


def test_the_steps_are_the_boxes_in_their_order():
    plan = ckp.plan(KIND.read(EXAMPLE, {}, read_options({})).listed.job, work_limit=0.2)
    for load in plan.patterns:
        places = [
            (
                step.first.name,
                *(
                    at + n * side
                    for at, n, side in zip(step.low, (x, y, z), step.sides, strict=True)
                ),
            )
            for step in steps_of(load)
            for x in range(step.repeats[0])
            for z in range(step.repeats[2])
            for y in range(step.repeats[1])
        ]
        assert places == [(box.name, box.x, box.y, box.z) for box in load.items]


def test_the_demo_plans_the_pages_example(capsys):
    assert main(["demo", "loads", "--json"]) == 0
    Path("plan.json").write_text(capsys.readouterr().out)
    assert main(["check", *EXAMPLE, "plan.json"]) == 0

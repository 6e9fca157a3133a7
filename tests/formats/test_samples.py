"""Small files that are easily misread, each with its right result."""

import json
import re
import shutil
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def samples(tmp_path):
    shutil.copytree(Path(__file__).parent / "sheets", tmp_path, dirs_exist_ok=True)


def both(name):
    return f"slit {name}-orders.csv {name}-coils.csv"


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (both("gauge"), "14 looks like a gauge number, which needs its table. Give --gauge"),
        (both("bare-inches"), r"\('Width'\): .* --units in,lb"),
        ("slit unquoted-comma.csv coils.csv", "row 3: the row has one field too many"),
        (
            "plan length-and-width.csv --stock-width 2400",
            "--column width=Length --material-column Width, or",
        ),
    ],
)
def test_what_is_in_doubt_is_asked_about(run, command, message):
    code, out, err = run(command)
    assert (code, out) == (2, "")
    assert re.search(message, err)


@pytest.mark.parametrize(
    ("command", "ordered", "least", "most"),
    [
        ("slit merged-tolerance.xlsx --partial", 3800, 3420, 3876),
        ("slit units-above-header.xlsx --partial", 4000, 4000, 4400),
        ("slit tonnes-in-cell-format.xlsx --partial", 4000, 4000, 4400),
        ("slit unit-column.csv coils.csv --partial", 1814.36948, 1814.369, 1995.81),
        ("slit min-max-weight.csv coils.csv --partial", 3800, 3700, 3900),
        ("slit weight-and-count.csv coils.csv", 8000, 8000, 8800),
        ("slit plant.ods", 4000, 4000, 4400),
    ],
)
def test_the_order_is_made_within_its_limits(run, command, ordered, least, most):
    code, out, _ = run(f"{command} --json --work-limit 2")
    (order,) = json.loads(out)["orders"]
    assert (code, order["ordered_kg"]) == (0, ordered)
    assert least - 0.01 <= order["produced_kg"] <= most + 0.01


@pytest.mark.parametrize(
    ("command", "reason"),
    [
        (both("spec"), "no such grade"),
        (both("spanish"), "no such grade"),
        (f"{both('gauge')} --gauge steel", "too thick"),
        ("slit merged-tolerance.xlsx", "whole strips cannot make 3,420.*3,876 kg"),
        ("slit min-max-weight.csv coils.csv", "whole strips cannot make 3,700.*3,900 kg"),
    ],
)
def test_an_order_that_cannot_be_made_is_not(run, command, reason):
    code, out, _ = run(f"{command} --json --work-limit 2")
    assert code == 1
    assert re.match(reason, json.loads(out)["unmet"][0]["reason"])


def test_inches_and_pounds_come_back_as_inches_and_pounds(run):
    _, out, _ = run(f"{both('bare-inches')} --units in,lb --work-limit 2")
    assert re.search(r"B +4.25 +0.048 +CS-B +21,000", out)
    assert not re.search(r"\b(mm|kg|t)\b", out)


def test_two_materials_share_no_bar(run):
    _, out, _ = run("plan two-materials.csv --stock-width 4000 --json")
    patterns = {each["stock"]: each["free_items"] for each in json.loads(out)["patterns"]}
    assert patterns == {"Oak": {"A": 2}, "Pine": {"B": 2}}


@pytest.mark.parametrize(
    ("arguments", "waste"),
    [
        ("fraction.csv --stock-width 96", 96 - 4 * 12.75),
        ("feet.csv --stock-width 20", 20 - 4 * 3),
        ("length-and-width.csv --stock-width 2400 --column width=Length", 3 * 2400 - 6600),
    ],
)
def test_the_pieces_have_their_lengths(run, arguments, waste):
    assert json.loads(run(f"plan {arguments} --json")[1])["waste"] == waste


def test_an_order_with_no_name_is_listed_by_its_width(run):
    assert "2 × 150 mm (order 2)" in run("slit nameless.csv coils.csv")[1]

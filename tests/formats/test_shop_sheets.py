"""The files of tests/sheets: each is read rightly, or asked about with flags that settle it."""

import json
import math
import re
import shutil
from pathlib import Path

import pytest

BARS = "--stock-width 6000"


@pytest.fixture(autouse=True)
def samples(tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "sheets", tmp_path, dirs_exist_ok=True)


@pytest.mark.parametrize(
    ("files", "named", "ordered"),
    [
        ("coil-weight.csv coils.csv --ignore-column 'Coil weight'", None, {"A": 11500}),
        ("coil-count.csv coils.csv", None, {"A": 11400}),
        ("zero-order.csv coils.csv", None, {"A": 3900}),
        ("min-max-coil.csv coils.csv", "Forecast Qty", {"A": 11500}),
        ("max-diameter.csv coils.csv", None, {"A": 11500}),
        ("width-tolerance.csv coils.csv", "mm of the width", {"A": 11800}),
        ("closed-orders.csv coils.csv", "'Completed', 'Closed', 'Delivered'", {"A": 3900}),
        ("pending.csv coils.csv", "Pending kg", {"A": 1900}),
        ("rush-sheet.xlsx", "Rush orders", {"A": 3900, "B": 3900}),
        ("struck.xlsx", "row 3: struck", {"A": 3900}),
    ],
)
def test_the_right_orders_are_planned(answered, files, named, ordered):
    questions, plan = answered(f"slit {files}")
    assert named in questions if named else not questions
    assert {order["name"]: order["ordered_kg"] for order in plan["orders"]} == ordered
    assert all(order["produced_kg"] >= order["ordered_kg"] for order in plan["orders"])


@pytest.mark.parametrize(
    ("file", "named"),
    [("damaged", "'Damaged'"), ("hold", "'Hold'"), ("current-weight", "'Current weight'")],
)
def test_the_right_coil_is_cut(answered, file, named):
    questions, plan = answered(f"slit orders.csv {file}.csv")
    assert named in questions
    assert [pattern["coil"] for pattern in plan["patterns"]] == ["K2"]


@pytest.mark.parametrize(
    ("arguments", "named", "bars"),
    [
        (f"profiles.csv {BARS}", "DESCRIPTION", [{"1": 2, "2": 2}, {"3": 1}]),
        (f"pipes.csv {BARS}", "'OD'", [{"P1": 2}, {"P2": 2}]),
        (f"rebar.csv {BARS}", "'Ø'", [{"2": 2}, {"3": 2}]),
        (f"sections.csv {BARS} --column width=Length", "'140'", [{"Batten": 2}, {"Board": 2}]),
        ("film.csv --stock-width 4100", "Micron", [{"A": 2}, {"B": 2}]),
        (f"disabled.csv {BARS}", "Enabled", [{"Post": 2}]),
        (f"tabs.xlsx {BARS} --sheet-titles materials", "--sheet", [{"A": 2}, {"B": 2}]),
        (f"tabs.xlsx {BARS} --sheet Oak --sheet Pine", "--sheet-titles", [{"A": 2}, {"B": 2}]),
        (f"tabs.xlsx {BARS} --sheet-titles harmless", "--sheet", [{"A": 2, "B": 2}]),
        (f"tabs.xlsx {BARS} --sheet pine", None, [{"B": 2}]),
        (f"microns.csv {BARS}", None, [{"A": 2, "B": 2}]),
        (f"same-name.csv {BARS}", None, [{"Rail (row 2)": 2, "Rail (row 3)": 2}]),
    ],
)
def test_only_like_pieces_share_a_bar(answered, arguments, named, bars):
    questions, plan = answered(f"plan {arguments}")
    assert named in questions if named else not questions
    assert sorted((each["free_items"] for each in plan["patterns"]), key=min) == bars
    assert plan["warnings"] == []


def test_a_row_with_other_separators_is_refused(run):
    code, _, err = run(f"plan last-row.csv {BARS}")
    assert code == 2 and "row 3: 'B;1400;2' is split by ';'" in err


def test_a_hidden_row_is_asked_about(answered):
    questions, plan = answered("slit filtered.xlsx", "--hidden-rows keep")
    assert len(plan["orders"]) == 2 and "row 3: hidden" in questions
    plan = answered("slit filtered.xlsx --hidden-rows skip")[1]
    assert len(plan["orders"]) == 1 and not plan["warnings"]


def test_sizes_are_read_as_they_are_written(answered):
    assert answered(f"plan approximate.csv {BARS}")[1]["waste"] == 6000 - 2 * 720.5
    (order,) = answered("slit size-column.csv coils.csv")[1]["orders"]
    assert (order["thickness"], order["width"]) == (1.5, 200)
    Path("reels.csv").write_text("Width,Thickness (mm)\n600,0.0255\n600,0.03")
    plan = answered("plan microns.csv reels.csv --column thickness=Thickness")[1]
    assert [pattern["stock"] for pattern in plan["patterns"]] == ["0.0255 mm 600"]


def test_a_batch_number_names_the_coil(answered):
    assert answered("slit orders.csv batch-number.csv")[1]["patterns"][0]["coil"] == "B7731"


def test_a_cutting_list_comes_back_in_its_own_words(run):
    _, out, _ = run("plan frame.csv yard.csv --report plan.html")
    for text in (out, Path("plan.html").read_text("utf-8")):
        assert "37 3/16" in text and "B1" in text and "bars used" in text and "85.90" in text
    assert "width" not in out and not re.search(r"\.[0-9]{3}", out)


def test_a_plan_of_an_earlier_release_names_the_parts_by_row(run):
    text = run("plan frame.csv yard.csv --json")[1]
    for row, mark in enumerate(["A1", "A2", "B1", "H1", "H2"], 2):
        text = text.replace(f'"{mark}"', f'"{row}"')
    earlier = {key: value for key, value in json.loads(text).items() if key != "warnings"}
    Path("plan.json").write_text(json.dumps(earlier))
    assert run("check frame.csv yard.csv plan.json")[0] == 0
    assert run("check frame.csv yard.csv plan.json --kerf 4")[0] == 1


def test_an_ordinary_export_gets_no_question(run):
    assert run("slit week/orders.csv week/coils.csv --dry-run")[0] == 0


class TestPlansThatAShopCanRun:
    def plan(self, run, command, code=0):
        result, out, _ = run(f"{command} --json")
        assert result == code
        return json.loads(out)

    def test_a_tolerance_either_way_aims_at_the_ordered_weight(self, run):
        plan = self.plan(run, "slit plus-minus.csv coils.csv --partial")
        assert [order["produced_kg"] for order in plan["orders"]] == [6000, 3000]

    def test_a_coil_a_little_off_its_thickness_is_not_rolled(self, run):
        command = "slit orders.csv actual-thickness.csv"
        assert "--thickness-tolerance 0.02" in self.plan(run, command)["warnings"][0]
        plan = self.plan(run, f"{command} --thickness-tolerance 0.02")
        assert (plan["rolled_kg"], plan["patterns"][0]["coil"]) == (0, "K2")

    def test_finished_coils_keep_their_most_weight(self, run):
        """Six strips are too little for its 12,000 kg and seven too much, so it needs --partial."""
        plan = self.plan(run, "slit max-coil-weight.csv coils.csv --partial")
        weights = [12_000 * 200 / 1212 * p["coils"] / p["parts"] for p in plan["patterns"]]
        assert 0 < max(weights) <= 1000

    def test_finished_coils_keep_their_diameter(self, run):
        (pattern,) = self.plan(run, "slit max-diameter.csv coils.csv")["patterns"]
        area = 12_000 / 1212 / pattern["parts"] / 7.85e-6
        assert 850 < math.sqrt(508**2 + 4 * area / math.pi) <= 900

    def test_no_run_is_tiny(self, run):
        plan = self.plan(run, "slit tiny-order.csv coils.csv --partial", 1)
        assert min(pattern["coils"] for pattern in plan["patterns"]) >= 0.05
        assert "--min-run-kg" in plan["unmet"][0]["reason"] and "'B' short" in plan["warnings"][0]

    def test_much_scrap_is_a_warning_with_its_flags(self, run):
        (warning,) = self.plan(run, "slit one-strip.csv coils.csv")["warnings"]
        assert all(text in warning for text in ("10,891 kg", "--min-leftover", "--partial"))
        assert not self.plan(run, "slit one-strip.csv coils.csv --min-leftover 300")["warnings"]

    def test_offcuts_go_first_on_a_tie(self, run):
        plan = self.plan(run, "plan parts.csv offcuts.csv")
        assert sum(p["repeat"] for p in plan["patterns"] if p["stock"] == "offcut") == 3
        assert plan["cost"] == 30

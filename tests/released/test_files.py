"""Each file that a release wrote still opens, whole."""

import csv
import dataclasses
import json
import pickle
import shutil
from pathlib import Path

import pandas as pd
import pytest

import ckp
from ckp.check.slitting import slitting_faults
from ckp.cli import main
from ckp.formats.files import MemoryFile
from ckp.formats.plant.plans import stated_plan
from ckp.formats.tables.reading import Reading
from ckp.steel import Plant
from ckp.web.inputs import KINDS, stored
from ckp.web.memory import recall
from ckp.web.recognition import columns_key

RELEASES = sorted(Path(__file__).parent.glob("0.*"))
SECOND = Path(__file__).parent / "0.2.0"
WIDE = {
    "base": "G",
    "capacity": 2400,
    "widths": (50, 400),
    "max_items": (3, 6),
    "free_limits": None,
}
SWEEP = {"sets": {"A": {}, "G": {}, "wide": WIDE, "P": {}}, "count": 6, "seed": 7, "z": [2, 5]}


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def files(request):
    return request.param


def written(files, name):
    return json.loads((files / f"{name}.json").read_text())


def unpickled(files, name):
    return pickle.loads((files / f"{name}.pickle").read_bytes())


def known_part(now, before):
    """`now` without the fields that later releases added."""
    if isinstance(before, dict) and isinstance(now, dict):
        return {key: known_part(now[key], before[key]) for key in before}
    if isinstance(before, list) and len(now) == len(before):
        return [known_part(*pair) for pair in zip(now, before, strict=True)]
    return now


@pytest.mark.parametrize("name", ["instance", "job"])
def test_a_problem_reads_the_same_from_json_and_from_its_pickle(files, name):
    problem = ckp.read(files / f"{name}.json")
    assert known_part(problem.to_dict(), written(files, name)) == written(files, name)
    assert unpickled(files, name) == problem
    assert pickle.loads(pickle.dumps(unpickled(files, name))) == problem


def test_the_generator_still_gives_the_instance(files):
    assert ckp.generate("G", 3, seed=1) == ckp.read(files / "instance.json")


@pytest.mark.parametrize(("problem", "answer"), [("instance", "solution"), ("job", "plan")])
def test_an_answer_passes_the_checker(files, problem, answer):
    assert main(["check", str(files / f"{problem}.json"), str(files / f"{answer}.json")]) == 0
    assert ckp.check(unpickled(files, problem), unpickled(files, answer)) == []


@pytest.mark.parametrize("name", ["solution", "plan", "slitting-plan"])
def test_a_pickled_result_keeps_its_figures_and_can_be_shown(files, name):
    result = unpickled(files, name)
    assert known_part(result.to_dict(), written(files, name)) == written(files, name)
    assert str(result) and repr(result) and "<svg" in result._repr_html_()


def test_pickled_problems_can_be_solved(files):
    assert ckp.solve(unpickled(files, "instance")).value == pytest.approx(
        written(files, "solution")["value"]
    )
    assert ckp.plan(unpickled(files, "job")).cost == written(files, "plan")["cost"]
    orders, coils, plant = unpickled(files, "slitting-inputs")
    assert ckp.slit(orders, coils, plant=plant).cost == written(files, "slitting-plan")["cost"]
    assert dataclasses.replace(plant) == Plant(**written(files, "slitting-plan")["plant"])


def test_a_pickled_pricer_keeps_its_method(files):
    values = [item.value for item in unpickled(files, "instance").items]
    assert unpickled(files, "pricer").price(values).value == pytest.approx(1409.384724)


def test_the_templates_give_the_same_orders_coils_and_plant(files):
    def rows(name):
        return list(csv.reader((files / name).read_text("utf-8-sig").splitlines()))[1:]

    def listed(records, *keys):
        return [
            [f"{getattr(record, key)}".removesuffix(".0") for key in keys] for record in records
        ]

    steel = ("width", "thickness", "grade")
    for sheets in (["plant.xlsx"], ["plant.csv", "plant-coils.csv"]):
        plan = ckp.slit(
            *(files / name for name in sheets), plant=files / "plant.toml", time_limit=0
        )
        assert [order.name for order in plan.orders] == [row[0] for row in rows("plant.csv")]
        assert listed(plan.orders, *steel, "ordered_kg") == [row[1:5] for row in rows("plant.csv")]
        assert listed(plan.coils, "name", *steel, "kg", "count") == rows("plant-coils.csv")
        assert plan.plant == Plant()


def table(path, *columns):
    rows = csv.DictReader(path.read_text().splitlines())
    return [[row[column] for column in columns] for row in rows]


@pytest.mark.parametrize("name", ["sweep-killed", "sweep-finished"])
def test_a_sweep_resumes_with_no_row_lost_and_the_same_values(files, tmp_path, name):
    folder, finished = shutil.copytree(files / name, tmp_path / name), files / "sweep-finished"
    kept = (folder / "results.csv").read_bytes()[: written(files, f"{name}/checkpoint")["bytes"]]
    ckp.run_sweep(folder, workers=1, pictures=False, **SWEEP)
    assert (folder / "results.csv").read_bytes().startswith(kept)
    for file, columns in {
        "results.csv": ("set", "index", "method", "value"),
        "summary.csv": ("set", "method", "instances", "mean_value", "gap_percent", "share_optimal"),
    }.items():
        assert table(folder / file, *columns) == table(finished / file, *columns)
    ckp.run_sweep(tmp_path / "fresh", workers=1, pictures=False, **SWEEP)
    # Without a receipt, an earlier release's file stays, and today's is written beside it.
    pairs = min(folder.glob("pairs*.csv"))
    assert pairs.read_text() == (tmp_path / "fresh" / "pairs.csv").read_text()


def test_a_finished_sweep_takes_more_instances(files, tmp_path):
    folder = shutil.copytree(files / "sweep-finished", tmp_path / "more")
    for output in ("summary.csv", "pairs.csv"):
        (folder / output).unlink(missing_ok=True)
    ckp.run_sweep(folder, workers=1, pictures=False, **SWEEP | {"count": SWEEP["count"] + 1})
    old, new = (pd.read_csv(each / "results.csv") for each in (files / "sweep-finished", folder))
    assert len(old.round(8).merge(new)) == len(old) < len(new)


EDITS = {
    "a column": lambda rows: rows.replace(b"\n", b",x\n"),
    "a longer cell": lambda rows: rows.replace(b"False", b"not so", 1),
    "a row less": lambda rows: b"\n".join(rows.split(b"\n")[:2] + rows.split(b"\n")[3:]),
    "a row more": lambda rows: rows + b"\nmean,,,1900\n",
}


@pytest.mark.parametrize("edit", EDITS)
@pytest.mark.parametrize("name", ["sweep-killed", "sweep-finished"])
def test_a_sweep_with_edited_rows_is_left_as_it_is(files, tmp_path, name, edit):
    results = shutil.copytree(files / name, tmp_path / name) / "results.csv"
    results.write_bytes(edited := EDITS[edit](results.read_bytes()))
    with pytest.raises(ckp.InputError, match="been edited"):
        ckp.run_sweep(results.parent, workers=1, pictures=False, **SWEEP)
    assert results.read_bytes() == edited


def test_a_slitting_plans_json_passes_the_checker(files):
    sheets = unpickled(files, "slitting-inputs")
    stated = stated_plan(files / "slitting-plan.json", *sheets[:2], Reading())
    assert slitting_faults(stated.document, *sheets) == []


@pytest.mark.parametrize(
    "name", ["slitting-plan.json", "slitting-plan.pickle", "slitting-plan.xlsx"]
)
def test_a_slitting_plan_can_be_locked_whole(name):
    (orders, coils, plant), old = (
        unpickled(SECOND, "slitting-inputs"),
        unpickled(SECOND, "slitting-plan"),
    )
    start = old if name.endswith("pickle") else SECOND / name
    plan = ckp.slit(orders, coils, plant=plant, start=start, lock=range(1, old.setups + 1))
    assert plan.patterns == old.patterns


def test_a_partial_plan_keeps_what_it_leaves_unmet():
    plan = unpickled(SECOND, "partial-plan")
    assert plan.unmet == written(SECOND, "partial-plan")["unmet"] != {}
    assert plan.job == ckp.read(SECOND / "short-job.json") == unpickled(SECOND, "short-job")
    assert ckp.check(plan.job, plan) == ckp.check(plan.job, written(SECOND, "partial-plan")) == []


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_plans_remaining_stock_is_the_next_jobs_stock(kind, tmp_path, capsys):
    """Only a plan that takes the leftovers, with all their fields, costs this little."""
    (tmp_path / "list.csv").write_text("name,width,demand,material\na,380,2,pine\nb,598,2,oak\n")
    sheet = SECOND / f"remaining-stock.{kind}"
    assert main(["plan", str(tmp_path / "list.csv"), str(sheet), "--json"]) == 0
    plan = json.loads(capsys.readouterr().out)
    assert plan["cost"] == pytest.approx(1200 + 2 * 106.4)
    assert {pattern["stock"] for pattern in plan["patterns"]} == {"oak", "pine leftover 380"}


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_slitting_plans_remaining_coils_are_the_next_plans_coils(kind):
    orders, _, plant = unpickled(SECOND, "slitting-inputs")
    plan = ckp.slit(orders, SECOND / f"remaining-coils.{kind}", plant=plant, time_limit=0)
    expected = written(SECOND, "slitting-plan")["remaining_stock"]
    assert known_part(plan.to_dict()["coils"], expected) == expected


THIRD = Path(__file__).parent / "0.3.0"
WEEK = THIRD / "week-orders.csv", THIRD / "week-coils.csv"


@pytest.mark.parametrize("kind", ["json", "xlsx"])
def test_a_plans_locks_come_back(kind):
    start, old = THIRD / f"locked-plan.{kind}", written(THIRD, "locked-plan")
    plan = ckp.slit(*WEEK, where=["Status=Open"], setup_cost=300, start=start, work_limit=0)
    assert plan.to_dict()["patterns"] == old["patterns"]
    assert plan.locked_patterns == old["locked_patterns"] > 0


def test_a_plans_cutting_list_can_be_locked_whole():
    old, start = written(THIRD, "locked-plan"), THIRD / "locked-plan.csv"
    plan = ckp.slit(*WEEK, where=["Status=Open"], start=start, lock=range(1, old["setups"] + 1))
    assert plan.to_dict()["patterns"] == old["patterns"]


def test_the_rush_order_of_a_pages_workbook_is_asked_about():
    """That workbook has its strips, but not all its fields."""
    with pytest.raises(ckp.InputError, match="the sheets lack: 'R-1'"):
        ckp.slit(*WEEK, plant=THIRD / "page-plant.toml", start=THIRD / "page-plan.xlsx")


def test_the_pages_settings_and_choices_are_recalled(monkeypatch):
    monkeypatch.setenv("CKP_CONFIG_DIR", str(THIRD / "settings"))
    for kind in ("slitting", "cutting"):
        memory, old = recall(KINDS[kind]), written(THIRD, f"settings/{kind}")
        assert memory.settings == old["settings"]
        assert {k: [*map(stored, own)] for k, own in memory.choices.items()} == old["choices"]
    assert columns_key(MemoryFile("o", WEEK[0].read_bytes())) in str(
        recall(KINDS["slitting"]).choices
    )


def test_the_set_up_cost_is_the_callers_or_the_plant_files_or_else_0():
    def cost(**given):
        return ckp.slit(THIRD / "plant.xlsx", time_limit=0, **given).setup_cost

    plant = THIRD / "plant.toml"
    assert (cost(), cost(plant=plant), cost(plant=plant, setup_cost=0)) == (0, 1000, 0)

"""Each file that release 0.1.0 wrote still opens, whole."""

import csv
import dataclasses
import json
import pickle
import shutil
from pathlib import Path

import pytest

import ckp
from ckp.cli import main
from ckp.steel import Plant

FILES = Path(__file__).parent / "files"
WIDE = {
    "base": "G",
    "capacity": 2400,
    "widths": (50, 400),
    "max_items": (3, 6),
    "free_limits": None,
}
SWEEP = {"sets": {"A": {}, "G": {}, "wide": WIDE, "P": {}}, "count": 6, "seed": 7, "z": [2, 5]}


def written(name):
    return json.loads((FILES / f"{name}.json").read_text())


def unpickled(name):
    return pickle.loads((FILES / f"{name}.pickle").read_bytes())


def known_part(now, before):
    """`now` without the fields that later releases added."""
    if isinstance(before, dict) and isinstance(now, dict):
        return {key: known_part(now[key], before[key]) for key in before}
    if isinstance(before, list) and len(now) == len(before):
        return [known_part(*pair) for pair in zip(now, before, strict=True)]
    return now


@pytest.mark.parametrize("name", ["instance", "job"])
def test_a_problem_reads_the_same_from_json_and_from_its_pickle(name):
    problem = ckp.read(FILES / f"{name}.json")
    assert known_part(problem.to_dict(), written(name)) == written(name)
    assert unpickled(name) == problem
    assert pickle.loads(pickle.dumps(unpickled(name))) == problem


def test_the_generator_still_gives_the_instance():
    assert ckp.generate("G", 3, seed=1) == ckp.read(FILES / "instance.json")


@pytest.mark.parametrize(("problem", "answer"), [("instance", "solution"), ("job", "plan")])
def test_an_answer_passes_the_checker(problem, answer):
    assert main(["check", str(FILES / f"{problem}.json"), str(FILES / f"{answer}.json")]) == 0
    assert ckp.check(unpickled(problem), unpickled(answer)) == []


@pytest.mark.parametrize("name", ["solution", "plan", "slitting-plan"])
def test_a_pickled_result_keeps_its_figures_and_can_be_shown(name):
    result = unpickled(name)
    assert known_part(result.to_dict(), written(name)) == written(name)
    assert str(result) and repr(result) and "<svg" in result._repr_html_()


def test_pickled_problems_can_be_solved():
    assert ckp.solve(unpickled("instance")).value == pytest.approx(written("solution")["value"])
    assert ckp.plan(unpickled("job")).cost == written("plan")["cost"]
    orders, coils, plant = unpickled("slitting-inputs")
    assert ckp.slit(orders, coils, plant=plant).cost == written("slitting-plan")["cost"]
    assert dataclasses.replace(plant) == Plant(max_pieces=8)


def test_a_pickled_pricer_keeps_its_method():
    values = [item.value for item in unpickled("instance").items]
    assert unpickled("pricer").price(values).value == pytest.approx(1409.384724)


def test_the_templates_give_the_same_orders_coils_and_plant():
    def rows(name):
        return list(csv.reader((FILES / name).read_text("utf-8-sig").splitlines()))[1:]

    def listed(records, *keys):
        return [
            [f"{getattr(record, key)}".removesuffix(".0") for key in keys] for record in records
        ]

    steel = ("width", "thickness", "grade")
    for sheets in (["plant.xlsx"], ["plant.csv", "plant-coils.csv"]):
        plan = ckp.slit(
            *(FILES / name for name in sheets), plant=FILES / "plant.toml", time_limit=0
        )
        assert [order.name for order in plan.orders] == [row[0] for row in rows("plant.csv")]
        assert listed(plan.orders, *steel, "ordered_kg") == [row[1:5] for row in rows("plant.csv")]
        assert listed(plan.coils, "name", *steel, "kg", "count") == rows("plant-coils.csv")
        assert plan.plant == Plant()


def table(path, *columns):
    rows = csv.DictReader(path.read_text().splitlines())
    return [[row[column] for column in columns] for row in rows]


@pytest.mark.parametrize("name", ["sweep-killed", "sweep-finished"])
def test_a_sweep_resumes_with_no_row_lost_and_the_same_values(tmp_path, name):
    folder, finished = shutil.copytree(FILES / name, tmp_path / name), FILES / "sweep-finished"
    kept = (folder / "results.csv").read_bytes()[: written(f"{name}/checkpoint")["bytes"]]
    ckp.run_sweep(folder, workers=1, pictures=False, **SWEEP)
    assert (folder / "results.csv").read_bytes().startswith(kept)
    for file, columns in {
        "results.csv": ("set", "index", "method", "value"),
        "summary.csv": ("set", "method", "instances", "mean_value", "gap_percent", "share_optimal"),
    }.items():
        assert table(folder / file, *columns) == table(finished / file, *columns)
    ckp.run_sweep(tmp_path / "fresh", workers=1, pictures=False, **SWEEP)
    assert (folder / "pairs.csv").read_text() == (tmp_path / "fresh" / "pairs.csv").read_text()

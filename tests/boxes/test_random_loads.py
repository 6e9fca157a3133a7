"""Random containers, in `generate` and the sweeps."""

import csv
import json

import pytest

import ckp
from ckp.boxes import Instance
from ckp.cli import main

SMALL = {"geometry": "boxes", "groups": 2, "group_items": 1, "group_limits": (1, 3)}


@pytest.mark.parametrize("name", ["3d-zones", "3d-cartons"])
def test_a_container_keeps_to_its_ranges(name):
    ranges = {"sides": (20, 21), "decimals": 1, "max_weight": 900, "weights": 7}
    drawn = ckp.generate(name, 2, **ranges)
    assert drawn == ckp.generate(name, 2, **ranges) != ckp.generate(name, 3, **ranges)
    sides = {side for item in drawn.items for side in (item.length, item.width, item.height)}
    assert len(sides) > 2 and sides <= {tenths / 10 for tenths in range(200, 211)}
    assert drawn.max_weight == 900 and {item.weight for item in drawn.items} == {7}
    assert bool(drawn.groups) == (name == "3d-zones") == (len(drawn.items[0].up) == 1)


def test_the_command_writes_a_container(tmp_path):
    assert main(["generate", "--geometry", "boxes", "--out", str(tmp_path / "c.json")]) == 0
    assert ckp.read(tmp_path / "c.json") == ckp.generate("3d-zones")
    assert isinstance(ckp.generate("mine", **SMALL), Instance)


def test_a_sweep_solves_what_generate_draws(tmp_path):
    ckp.run_sweep(tmp_path, sets={"small": SMALL}, count=3, workers=1, pictures=False)
    rows = list(csv.DictReader((tmp_path / "results.csv").read_text().splitlines()))
    assert [row["method"] for row in rows] == ["exact"] * 3
    for index, row in enumerate(rows):
        best = ckp.solve(ckp.generate("small", index, **SMALL))
        assert best.optimal and float(row["value"]) == pytest.approx(best.value, abs=1e-6)


def test_the_flag_gives_the_geometry_of_own_ranges(tmp_path, capsys):
    (ranges := tmp_path / "r.toml").write_text("[mine]\nlength = 400")
    assert main(["generate", "--geometry", "boxes", "--ranges", str(ranges)]) == 0
    assert Instance.from_dict(json.loads(capsys.readouterr().out)).length == 400
    assert main(["generate", "--geometry", "widths", "--set", "3d-zones"]) == 2
    assert "set 3d-zones is not of widths" in capsys.readouterr().err

"""Sheets in the commands, the reports and the sweeps."""

import csv
import json
from pathlib import Path
from xml.etree import ElementTree

import pytest

import ckp
from ckp.cli import main
from ckp.rectangles import Group, Instance, Item

SMALL = {"geometry": "rectangles", "groups": 1, "group_items": 2, "sides": (200, 400)}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_generate_solve_and_check(capsys):
    assert main(["generate", "--geometry", "rectangles", "--decimals", "1", "--out", "s.json"]) == 0
    assert (
        ckp.read("s.json") == ckp.generate("2d-boards", decimals=1) != ckp.generate("2d-boards", 1)
    )
    assert main(["solve", "s.json", "--gap", "0.1", "--json", "--report", "s.html"]) == 0
    solution = json.loads(capsys.readouterr().out)
    Path("good.json").write_text(json.dumps(solution))
    solution["compartments"][0]["x"] -= 2000
    Path("bad.json").write_text(json.dumps(solution))
    assert [main(["check", "s.json", name]) for name in ("good.json", "bad.json")] == [0, 1]
    assert "compartments[0] reaches outside the sheet" in capsys.readouterr().out
    assert "<svg" in Path("s.html").read_text()
    assert main(["plan", "s.json"]) == 2
    assert "this is one sheet, with no stock. Use: ckp solve" in capsys.readouterr().err


@pytest.mark.parametrize(
    "text, message",
    [
        ('{"geometry": "rectangle"}', "did you mean 'rectangles'"),
        ('{"length": 3, "width": 2}', 'needs "geometry": "rectangles"'),
        ('{"length": 3, "width": 2, "height": 1}', 'needs "geometry": "boxes"'),
        ('{"geometry": ["rectangles"]}', "unknown geometry"),
        ('{"geometry": "rectangles", "capacity": 3}', "unknown field 'capacity'"),
    ],
)
def test_a_file_of_the_wrong_geometry_is_refused(text, message):
    Path("s.json").write_text(text)
    with pytest.raises(ckp.InputError, match=message):
        ckp.read("s.json")


def test_the_drawing_is_to_scale_and_keeps_text_as_text():
    name = "<script>&\x1b"
    sheet = Instance(100, 50, [Group(name, border=5)], [Item(name, 40, 20, 1, 1, name)])
    found = ckp.solve(sheet)
    page = found._repr_html_()
    svg = ElementTree.fromstring(page[page.index("<svg") : page.index("</svg>") + 6])
    boxes = [each.attrib for each in svg.iter() if each.tag.endswith("rect")]
    sizes = [(float(box["width"]) / 9.6, float(box["height"]) / 9.6) for box in boxes]
    assert sizes == [pytest.approx(size) for size in ((100, 50), (50, 30), (40, 20))]
    assert "<script" not in page and "\x1b" not in page + str(found)


def first_item_only(sheet):
    limits = [1] + [0] * (len(sheet.items) - 1)
    return ckp.Pricer(sheet).price([item.value for item in sheet.items], limits=limits)


def test_a_sweep_of_sheets_can_grow():
    settings = {"sets": {"small": SMALL}, "workers": 1, "pictures": False}
    ckp.run_sweep("out", count=2, **settings)
    ckp.run_sweep("out", count=3, **settings)
    rows = list(csv.DictReader(Path("out/results.csv").read_text().splitlines()))
    assert [row["method"] for row in rows] == ["decomposition", "exact"] * 3
    for index, row in enumerate(rows[1::2]):
        best = ckp.solve(ckp.generate("small", index, **SMALL))
        assert float(row["value"]) == pytest.approx(best.value, abs=1e-6)


def test_a_sweep_of_files_with_an_own_method():
    Path("in").mkdir()
    Path("in/a.json").write_text(json.dumps(ckp.generate("2d-parts").to_dict()))
    settings = {"instances": "in", "workers": 1, "pictures": False}
    ckp.run_sweep(
        "out", methods=[first_item_only, "decomposition"], time_limit=float("inf"), **settings
    )
    own, _ = csv.DictReader(Path("out/results.csv").read_text().splitlines())
    assert float(own["value"]) == ckp.generate("2d-parts").items[0].value
    with pytest.raises(ckp.InputError, match="rectangles have no method 'z-best'"):
        ckp.run_sweep("other", methods=["z-best"], **settings)
    Path("in/b.json").write_text(json.dumps(ckp.generate("A").to_dict()))
    with pytest.raises(ckp.InputError, match="of one geometry"):
        ckp.run_sweep("other", **settings)


def test_an_own_set_is_of_widths_whatever_its_name():
    assert isinstance(ckp.generate("boards", decimals=1), ckp.Instance)
    assert isinstance(ckp.generate("mine", base="2d-parts"), Instance)

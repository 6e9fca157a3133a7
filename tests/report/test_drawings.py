import random
from xml.etree import ElementTree

import pytest

from ckp.base.terminal import columns
from ckp.report.drawing.shapes import Bracket, Segment, place
from ckp.report.drawing.sketch import sketch
from ckp.report.drawing.svg import draw


def random_parts(draw):
    def segment():
        kind = draw.choice(["item", "item", "loss", "padding", "trim", "leftover"])
        name = draw.choice(["a", "日本語", "\x1b[2J<b>", "a long name " * 9])
        return Segment(kind, draw.choice([0.5, 12, 300]), name, draw.choice([1, 1, 3, 1000]))

    return [
        Bracket("g", [segment(), segment()], draw.choice([1, 4]))
        if draw.random() < 0.5
        else segment()
        for _ in range(draw.randint(1, 6))
    ]


def test_boxes_are_to_scale():
    parts = [Bracket("g", [Segment("loss", 10), Segment("item", 20, "a", 2)]), Segment("item", 50)]
    boxes = ElementTree.fromstring(draw(parts)).findall("{*}g/{*}rect")
    found = [(float(box.get("x")) / 960, float(box.get("width")) / 960) for box in boxes]
    assert found == [(0, 0.1), (0.1, 0.2), (0.3, 0.2), (0.5, 0.5)]


@pytest.mark.parametrize("seed", range(40))
def test_any_parts_fill_the_drawing_exactly(seed, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    parts = random_parts(random.Random(seed))
    spans = [span for span in place(parts, 500, lambda part: 4) if isinstance(span.part, Segment)]
    assert [span.start for span in spans] + [500] == [0] + [span.end for span in spans]
    lines = sketch(parts).split("\n")
    assert all(line.isprintable() for line in lines)
    assert [columns(line) for line in lines if line.endswith("│")] == [78]
    tags = {node.tag.split("}")[1] for node in ElementTree.fromstring(draw(parts)).iter()}
    assert tags <= {"svg", "g", "title", "rect", "path", "text"}


def test_items_of_different_colour_numbers_never_share_a_fill():
    svg = draw([Segment("item", 1, colour=number) for number in range(80)])
    assert (
        len({box.get("fill") for box in ElementTree.fromstring(svg).findall("{*}g/{*}rect")}) == 80
    )


def test_a_drawing_stays_small_however_much_it_holds():
    assert len(draw([Bracket("g", [Segment("item", 1, "a", 10**6)], 10**12)])) < 2000
    assert len(draw([Segment("item", 1, str(name)) for name in range(20_000)])) < 400_000

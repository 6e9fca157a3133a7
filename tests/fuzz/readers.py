"""Each reader of users' files, with the samples and the pieces that its inputs are made from."""

import contextlib
import json
import random
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import ckp
from ckp.base.run_options import RunOptions
from ckp.formats import typed
from ckp.formats.cutting_list.job import read_list
from ckp.formats.export import csv_bytes
from ckp.formats.plant.inputs import gather
from ckp.formats.plant.problem import read_slitting
from ckp.formats.plant.settings import read_settings
from ckp.formats.strict_json import read_json
from ckp.formats.tables.carried import details_of
from ckp.formats.tables.options import read_options
from ckp.formats.tables.reading import read_asking
from ckp.formats.tables.sheet_copy import SheetCopy
from ckp.formats.tables.values import dates, lengths, numerals, ranks, sections, units
from ckp.formats.tables.vocabulary import data_file
from ckp.kinds import loading, sheet_cutting
from ckp.kinds.slitting import KIND
from ckp.replanning.start import Resumption, resumed
from ckp.report.flags import asking_in_flags, note_texts
from ckp.report.preview import Preview
from ckp.report.slitting.workbook import plan_csv, plan_workbook
from ckp.slitting import solve_slitting
from ckp.steel import Plant
from tests import samples
from tests.boxes import generators as boxes
from tests.rectangles.generators import tiny as tiny_sheet
from tests.rectangles.generators import tiny_job
from tests.steel.cases import COIL, FREE, ROLLED

TESTS = Path(__file__).parents[1]
SHEETS = [path.read_bytes() for path in sorted(TESTS.glob("**/sheets/**/*.csv"))]
COILS = (TESTS / "sheets" / "coils.csv").read_bytes()
DATA = Path(ckp.__file__).parent / "data"
CUT_LISTS = [
    path.read_bytes()
    for path in (DATA / "sheet-parts.csv", *sorted(TESTS.glob("sheets/faults/rectangles/*.csv")))
]
SHEET_STOCK = (DATA / "sheet-stock.csv").read_bytes()
PACKING_LISTS = [
    [path.read_bytes() for path in pair]
    for pair in (
        (DATA / "load-boxes.csv", DATA / "load-vehicles.csv"),
        (TESTS / "sheets/faults/boxes/cargo.csv", TESTS / "sheets/faults/boxes/container.csv"),
    )
]
WORDS = sorted(
    phrase.strip()
    for table in data_file("headers.toml").values()
    for text in table.values()
    for phrase in text.split(",")
)
SIGNS = [*"\0\n\r\t\",;|.%-+±~()[]/*x×='e9 ²½\ufeff\u202e\u0663", "1e400", "9" * 400, "sep=", "nan"]
NUMBERS = "0;-1;4;200;1200;12000;1,5;1.250;12 3/4;8' 6\";18 ga;4 t;5%;1.5 x 200;-;;9e-999;1e30"
DATES = "2025-03-04 08:30;3/4/25;04.03.2025;4 de março de 2025;45720;20250304;2025年3月4日;0-0-0"
UNITS = "in,lb;mm,t;imperial;in,lb,ft;2.4m;1/8in;8ft;96 1/2;6 mm;1e3;short tons;inf"
CELLS = [*NUMBERS.split(";"), *DATES.split(";"), "DC01", "Oak", "2x4", "IPE 200", "=1+1", "#N/A"]
OPTIONS = [
    *[{}] * 12,
    {"units": "in,lb,ft"},
    {"gauge": "steel", "strict": True},
    {"decimal": "comma", "where": ["orders.B!=1"]},
    {"columns": {"orders.width": "A"}},
    {"where": ["orders.A=A,200"], "dates": "month-first"},
    *[{"ignore_other_columns": True, "text_rows": "skip", "total_rows": "keep"}] * 6,
    {"one_piece_per_row": True, "hidden_rows": "skip", "coloured_rows": "skip"},
    {"material_columns": ["orders.C"]},
]


def damaged(rng, data, pieces):
    data = bytearray(data)
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        at, other = rng.randint(0, len(data)), rng.randint(0, len(data))
        new = rng.choice(pieces).encode()
        new = rng.choice(
            [new, new, new, b"", rng.randbytes(1), data[other : other + 20], new * 300]
        )
        data[at : at + rng.choice([0, 0, 1, 2, 9])] = new
    return bytes(data)


def damaged_text(rng, examples, pieces=()):
    text = rng.choice(examples.split(";")).encode()
    return damaged(rng, text, [*SIGNS, *examples.split(";"), *pieces]).decode(errors="replace")


def read_tables(rng, folder, orders, stock):
    """As either command, and on to the sheets that are written from the tables."""
    paths = folder / "orders.csv", folder / "stock.csv"
    for path, content in zip(paths, (orders, stock), strict=True):
        path.write_bytes(content)
    flags, sheet = (
        ({"stock_width": lengths.Length(6000)}, None) if stock == COILS else ({}, paths[1])
    )
    is_list = (b"eight" not in orders) != (rng.random() < 0.1)
    read = partial(read_list, paths[0], sheet, flags) if is_list else partial(gather, *paths)
    with asking_in_flags(preview=True):
        _, log = read_asking(read, read_options(rng.choice(OPTIONS)))
    preview = Preview(log.tables, note_texts(log.notes))
    json.dumps(preview.to_dict(), allow_nan=False)
    details_of(log.tables)
    for table in log.tables:
        copy = SheetCopy(table, "mm")
        for row, values in table.left_out + table.rows:
            copy.row(row, values)
    return str(preview)


def delimited(rng, folder):
    text = rng.choice(SHEETS).decode() + rng.choice(["", "", "Żółć", "Стойка", "注文", "Ação"])
    encoding = rng.choice(["utf-8"] * 6 + ["utf-16", "utf-32-be", "cp1250", "cp1251", "cp932"])
    files = [damaged(rng, text.encode(encoding, "replace"), [*SIGNS, *CELLS]), COILS]
    return read_tables(rng, folder, *rng.sample(files, 2) if rng.random() < 0.3 else files)


def headers(rng, folder):
    def title():
        end = rng.choice(["", "", "", "", " (t)", " %", " (in)", " +", rng.choice(SIGNS[5:])])
        return " ".join(rng.sample(WORDS, rng.randint(1, 2))) + end

    amount = rng.choice(["Weight", "Qty"])

    def table(width):
        extra = rng.choice([0, 1, 1, 2, 4])
        rows = [["Width", amount, *(title() for _ in range(extra))]]
        kinds = [rng.choice([CELLS, CELLS[:8], WORDS, ["", "x"]]) for _ in range(extra)]
        rows += ([width, "4000", *map(rng.choice, kinds)] for _ in range(rng.randint(1, 4)))
        for _ in range(rng.choice([0, 0, 0, 1, 2])):
            odd = [rng.choice([title(), "", rng.choice(CELLS)]) for _ in range(extra + 2)]
            rows.insert(rng.randrange(len(rows) + 1), odd)
        order = rng.sample(range(extra + 2), extra + 2)
        return "\n".join(";".join(row[at] for at in order) for row in rows).encode()

    return read_tables(rng, folder, table("200"), table("1200"))


def in_a_cell(rng, folder, header, text):
    quoted = '"' + text.replace('"', '""') + '"'
    orders = (
        f"Width;Thickness;Weight\n200;1.5;4000\n200;1.5;{quoted if header == 'Weight' else 4000}"
    )
    coils = (
        f"Width;Weight;{header}\n1200;9000;{quoted}"
        if header != "Weight"
        else "Width;kg\n1200;9000"
    )
    return read_tables(rng, folder, orders.encode(), coils.encode())


def cut_list(rng, folder):
    """A list for sheets, with the page's example as its stock or with none."""
    paths, texts = (
        (folder / "parts.csv", folder / "stock.csv"),
        [rng.choice(CUT_LISTS), SHEET_STOCK],
    )
    which = rng.random() < 0.3
    texts[which] = damaged(rng, texts[which], [*SIGNS, *CELLS, *rng.sample(WORDS, 40)])
    for path, text in zip(paths, texts, strict=True):
        path.write_bytes(text)
    size = typed.size(
        damaged_text(rng, "2440x1220;8ft x 4ft") if rng.random() < 0.1 else "96x48", "size"
    )
    flags, stock = ({}, paths[1]) if which or rng.random() < 0.2 else ({"stock_size": size}, None)
    options = read_options(rng.choice(OPTIONS) | {"edging": rng.choice([None, "deduct", "keep"])})
    sheet_cutting.KIND.suits((paths[0], stock), options)
    with asking_in_flags(preview=True):
        return sheet_cutting.KIND.read((paths[0], stock), flags, options)


def sheet_job(rng, folder):
    """A job of rectangles, or its plan."""
    job = replace(tiny_job(rng), min_leftover=rng.choice([None, (2, 3)]))
    if rng.random() < 0.8:
        return ckp.read(damaged_json(rng, folder, job.to_dict()))
    plan = ckp.plan(job, work_limit=0.05, partial=True)
    return ckp.check(job, read_json(damaged_json(rng, folder, plan.to_dict())))


def packing_list(rng, folder):
    paths, texts = (folder / "boxes.csv", folder / "vehicles.csv"), [*rng.choice(PACKING_LISTS)]
    which = rng.random() < 0.3
    texts[which] = damaged(rng, texts[which], [*SIGNS, *CELLS, "6x4x3", *rng.sample(WORDS, 40)])
    for path, text in zip(paths, texts, strict=True):
        path.write_bytes(text)
    loading.KIND.suits(paths, options := read_options(rng.choice(OPTIONS)))
    with asking_in_flags(preview=True):
        return loading.KIND.read(paths, {}, options)


def box_file(rng, folder):
    """A container or a job of boxes, which is then solved and drawn, or the answer to one."""

    def answer(problem):
        if isinstance(problem, ckp.boxes.Job):
            return ckp.plan(problem, work_limit=0.05, partial=True)
        return ckp.solve(problem, time_limit=0.02)

    problem = rng.choice([boxes.tiny, boxes.tiny_job])(rng)
    if rng.random() < 0.4:
        return ckp.check(problem, read_json(damaged_json(rng, folder, answer(problem).to_dict())))
    found = answer(problem := ckp.read(damaged_json(rng, folder, problem.to_dict())))
    if isinstance(problem, ckp.boxes.Job) or found.counts.sum() < 1000:
        assert ckp.check(problem, found) == [] and found._repr_html_()
    return found


def numeral(rng, folder):
    text = damaged_text(rng, NUMBERS)
    found = (
        numerals.parse(text),
        sections.parts(text),
        sections.section_in(text, ["4"]),
        ranks.rank_of(text),
    )
    header = rng.choice(["Weight", "Thickness", "Count", "Price"])
    return in_a_cell(rng, folder, header, text) if rng.random() < 0.1 else found


def date(rng, folder):
    text = damaged_text(rng, DATES, "0123456789")
    return (
        in_a_cell(rng, folder, "Received", text) if rng.random() < 0.1 else dates.parse_date(text)
    )


def unit(rng, folder):
    text = damaged_text(rng, UNITS, list(units.MEASURES))
    if length := lengths.parse_length(text):
        length.to(rng.choice(["mm", "in", "ft"]), bare=rng.choice(["", "m"]))
    if rng.random() < 0.1:
        with contextlib.suppress(ckp.InputError):
            in_a_cell(rng, folder, rng.choice(["Unit", f"Thickness ({text})"]), text)
    return units.unit_of(text), units.choose_units(text)


def damaged_json(rng, folder, document):
    for _ in range(rng.randint(0, 2)):
        junk = rng.choice([*samples.JUNK[:7], *samples.JUNK[8:], 10**30, 2**63, 1e-7, 1e-6, 10**9])
        samples.changed(document, rng.choice(samples.paths(document)), json.loads(json.dumps(junk)))
    data = json.dumps(document).encode(rng.choice(["utf-8"] * 5 + ["utf-16"]))
    pieces = [*SIGNS, *"{}:\\", "null", "\\ud800", '"format": 2', "-Infinity"]
    (path := folder / "file.json").write_bytes(
        damaged(rng, data, pieces) if rng.random() < 0.5 else data
    )
    return path


def json_file(rng, folder):
    kind = rng.choice(["instance", "job", "solution", "plan"])
    document = samples.plan().to_dict() if kind == "plan" else getattr(samples, kind)()
    path = damaged_json(rng, folder, document)
    if kind in ("instance", "job"):
        return ckp.read(path)
    problem = samples.plan().job if kind == "plan" else ckp.Instance.from_dict(samples.instance())
    return ckp.check(problem, read_json(path))


def sheet_file(rng, folder):
    """A sheet of rectangles, which is then solved and drawn, or its solution."""
    sheet = tiny_sheet(rng)
    if rng.random() < 0.5:
        return ckp.check(sheet, read_json(damaged_json(rng, folder, ckp.solve(sheet).to_dict())))
    sheet = ckp.read(damaged_json(rng, folder, sheet.to_dict()))
    solution = ckp.solve(sheet, rng.choice(["exact", "decomposition"]), time_limit=0.02)
    assert ckp.check(sheet, solution) == []
    return solution._repr_html_() if solution.counts.sum() < 1000 else solution


@cache
def _slitting_plan():
    orders = [
        replace(ROLLED, max_coil_kg=500),
        replace(FREE, max_coil_kg=900),
        replace(FREE, name="W", width=5000),
    ]
    rush = {"name": "R", "width": 50, "thickness": 2, "grade": COIL.grade, "kg": 500}
    start = {"plant": {}, "rush_orders": [rush], "taken_out": ["C"]}
    start["patterns"] = [{"coil": "C", "coils": 1, "free_strips": {"B": 1}}]
    more = {"done": [1], "accept": {"A": 8000}, "plant": Plant(hours_a_day=8), "work_limit": 1}
    more["assume"] = ["coils-listed", "strips-listed"]
    return orders, ckp.slit(orders, [replace(COIL, count=3)], start=start, **more)


def slitting_plan(rng, folder):
    """Its JSON or its cutting list, to be checked and then to be started from."""
    orders, plan = _slitting_plan()
    document, path = plan.to_dict(), folder / rng.choice(["plan.json", "plan.csv"])
    for _ in range(rng.randint(0, 2)):
        junk = rng.choice([*samples.JUNK[:7], *samples.JUNK[8:], 10**30, 1e-7, 2, 0.5, "B"])
        part = document[
            rng.choice(
                ["patterns"] * 4
                + ["orders", "coils", "run_list", "plant", "rush_orders", "taken_out"]
                + ["done_rows", "done_rows", "changed_orders"]
            )
        ]
        samples.changed(part, rng.choice(samples.paths(part)), json.loads(json.dumps(junk)))
    data = json.dumps(document).encode()
    if path.suffix == ".csv":
        data = csv_bytes(plan_csv(plan_workbook(plan)))
    if path.suffix == ".csv" or rng.random() < 0.3:
        data = damaged(rng, data, [*SIGNS, *"0123456789AB", "free", "I1"])
    path.write_bytes(data)
    settings = read_settings(None).overridden(rng.random() < 0.5, None)
    coils = [replace(COIL, count=rng.choice([3, 3, 2]))]
    problem = read_slitting(orders, coils, settings, read_options({}))
    answers = [
        "orders-closed",
        *(f"{e}-{rng.choice(['booked', 'listed'])}" for e in ("coils", "strips")),
    ]
    KIND.check(problem, path, answers)
    marks = {rng.choice(["lock", "done"]): rng.choice([[], [2]])}
    problem = resumed(problem, Resumption(path, **marks, assume=answers))
    return rng.random() < 0.05 and solve_slitting(problem, RunOptions.checked(None, 0, 0, 0, 1), 0)


def bpplib(rng, folder):
    text = rng.choice([b"3\n100\n60 2\n40 2\n25 4\n", b"2\r\n9.5\r\n3.25\r\n4\r\n"])
    (path := folder / "bins.txt").write_bytes(damaged(rng, text, [*SIGNS, *"0123456789", "9" * 29]))
    return ckp.read(path)


READERS = {
    "delimited": delimited,
    "numerals": numeral,
    "dates": date,
    "units": unit,
    "headers": headers,
    "json": json_file,
    "rectangles": sheet_file,
    "cut-lists": cut_list,
    "sheet-jobs": sheet_job,
    "packing-lists": packing_list,
    "boxes": box_file,
    "plans": slitting_plan,
    "bpplib": bpplib,
}


def is_read(name, seed, folder):
    """False if the case is refused, as bad input should be."""
    try:
        READERS[name](random.Random(f"{name} {seed}"), folder)
    except ckp.InputError:
        return False
    return True

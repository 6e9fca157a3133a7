"""A week of slitting at its real size, from the command line."""

import json

import pytest

from ckp.cli import main
from tests.week import MONDAY, RUSH, Books, setups_in

SETTINGS = ["--hours-a-day", "16", "--late-cost", "300"]


@pytest.mark.parametrize(("seed", "mill"), [(0, "--no-mill"), (1, "--mill")])
def test_no_coil_is_planned_twice_and_no_order_made_twice(tmp_path, capsys, seed, mill):
    books, days = Books(seed), iter(range(100))
    sheets = books.export(tmp_path)

    def plan(start, *flags):
        day = next(days)
        path, begin = tmp_path / f"{day}.xlsx", MONDAY.replace(day=MONDAY.day + min(day, 4))
        given = [*sheets, mill, *SETTINGS, *(["--start", start] if start else []), *flags]
        files = ["--out", path, "--json", "--work-limit", 4, "--begin", begin]
        assert main(["slit", *map(str, [*given, *files])]) < 2, capsys.readouterr().err
        document = json.loads(capsys.readouterr().out)
        assert main(["check", *map(str, [*sheets, path, mill, *SETTINGS])]) == 0
        capsys.readouterr()
        return path, setups_in(path), document

    def work(setups, count):
        done = list(setups)[:count]
        for number in done:
            books.run(setups.pop(number))
        return "--done", ",".join(map(str, done))

    path, monday, first = plan(None)
    assert first["done"] == first["changes"] == [] and len(monday) > 40

    # The sheets are still Monday's.
    path, tuesday, document = plan(path, *work(monday, 12))
    books.compare(monday, tuesday)
    assert document["changes"] == [] and len(document["done"]) == 12

    # The export has booked both days, and has a rush order.
    done = work(tuesday, 12)
    books.orders["RUSH"] = RUSH | {"due": MONDAY, "customer": "", "max_coil_kg": None}
    books.export(tmp_path)
    path, wednesday, document = plan(path, *done)
    books.compare(tuesday, wednesday, ("S235", 2.0))
    assert {each["number"] for each in document["changes"]} - {None} == {*wednesday} - {*tuesday}
    assert min({*wednesday} - {*tuesday}) > first["setups"]

    # The export is from before the day's work, and has lost a coil.
    lost = next(runs for runs in reversed(wednesday.values()) if books.material(runs)[1] < 4)
    books.taken[lost[0].coil] = 1
    books.export(tmp_path)
    path, thursday, _ = plan(path, *work(wednesday, 12))
    books.compare(wednesday, thursday, books.material(lost))

    done = work(thursday, len(thursday))
    books.export(tmp_path)
    _, friday, document = plan(path, *done)
    assert not friday
    assert books.short() == {each["name"] for each in document["unmet"]}
    assert books.short() <= {each["name"] for each in first["unmet"]}

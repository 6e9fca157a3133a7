"""The columns of an order sheet that hold a shop's rules."""

from pathlib import Path

import pytest

import ckp
from ckp.steel import Coil

COILS = [Coil("K", width=1212, thickness=1.5, kg=12_000, count=3)]


@pytest.fixture
def read(write):
    def read(
        header, first, second, sizes="Thickness,Width,Weight|1.5,200,11500|1.5,400,11500", **more
    ):
        rows = zip(sizes.split("|"), (header, first, second), strict=True)
        write(o="|".join(map(",".join, rows)))
        preview = ckp.slit("o.csv", COILS, dry_run=True, **more)
        return preview.to_dict()["tables"][0]["first_rows"][0], preview.warnings

    return read


@pytest.mark.parametrize(
    ("header", "cell", "key", "value"),
    [
        ("max_coil_kg", "1000", "max_coil_kg", 1000),
        ("Min coil weight (kg)", "500", "min_coil_kg", 500),
        ("Max. Ringgewicht", "1000", "max_coil_kg", 1000),
        ("Peso máximo da bobina", "1000", "max_coil_kg", 1000),
        ("Max weight per coil", "1000", "max_coil_kg", 1000),
        ("Max coil weight", "0", "max_coil_kg", None),
        ("Max OD", "900", "max_diameter", 900),
        ("Coil OD max (in)", "40", "max_diameter", 1016),
        ("Max OD,Core", "900,610", "core_diameter", 610),
        ("Max OD,ID (mm)", "900,610", "core_diameter", 610),
        ("Core", "610", "core_diameter", None),
        ("Thickness tol", "±0.05", "thickness_tolerance", 0.05),
        ("Thickness tol", "+0/-0.1", "thickness_tolerance", None),
        ("Optional", "False", "optional", False),
        ("Filler", "x", "optional", True),
        ("Due date", "2026-03-02", "due", "2026-03-02"),
        ("Delivery date,Due", "2026-03-09,2026-03-02", "due", "2026-03-02"),
        ("Liefertermin", "KW 12", "due", None),
    ],
)
def test_a_rule_is_read_with_no_question(read, header, cell, key, value):
    row, warnings = read(header, cell, cell)
    assert (row.get(key), warnings) == (value, ())


@pytest.mark.parametrize(
    ("header", "cells", "said"),
    [
        ("Due", ("2026-03-02", "week 12"), "'week 12' is not a date"),
        ("Due", ("03/04/2026", "04/03/2026"), "--dates day-first"),
        ("Optional", ("yes", "maybe"), "not yes or no"),
        ("Thickness tolerance", ("5", "5"), "too much to be in mm"),
        ("Thickness tolerance", ("0.05", "5%"), "'5%' is not a number in a unit"),
        ("Max OD", ("50.8", "63.5"), "too little for a finished coil"),
    ],
)
def test_a_column_that_its_cells_belie_is_asked_about(read, header, cells, said):
    with pytest.raises(ckp.InputError, match=said):
        read(header, *cells)
    row, _ = read(header, *cells, ignore_columns=[header])
    assert row.keys() == {"row", "thickness", "width", "kg"}


@pytest.mark.parametrize(
    ("header", "cell", "line"),
    [
        ("Max OD,ID", "900,610", "--column 'core_diameter (mm)=ID'"),
        ("Max coil weight", "2", "--column 'max_coil_kg (t)=Max coil weight'"),
    ],
)
def test_a_doubt_about_a_finished_coil_is_asked(read, header, cell, line):
    with pytest.raises(ckp.InputError) as error:
        read(header, cell, cell)
    assert line in str(error.value)


def test_a_bare_diameter_beside_inches_is_in_inches(read):
    sizes = "Thickness (mm),Width (in),Weight (lb)|1.5,8,11500|1.5,9,11500"
    assert read("Max OD", "40", "40", sizes)[0]["max_diameter"] == 1016


def test_a_date_that_may_be_another_day_is_printed_as_it_is_written(read):
    read("Due", "03/04/2026", "03/05/2026")
    text = str(ckp.slit(Path("o.csv"), COILS))
    assert "03/04/2026" in text and "2026-0" not in text

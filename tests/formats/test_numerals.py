import random
from decimal import Decimal

import pytest

from ckp.formats.tables.values.numerals import parse


@pytest.mark.parametrize(
    "text", ["", "-", ".", "1.2.3", "1,2,3", "12 5", "10²", "1200/1250", "nan", "1-2"]
)
def test_what_is_no_number(text):
    assert parse(text) is None


@pytest.mark.parametrize(
    ("text", "ambiguous"),
    [("12.500", True), ("1,000", True), ("0.500", False), ("1212.500", False), ("12.50", False)],
)
def test_only_three_digits_after_one_mark_are_ambiguous(text, ambiguous):
    assert parse(text).ambiguous == ambiguous


@pytest.mark.parametrize(("mark", "group"), [".,", ",.", ", ", ".'", ",\u202f"])
def test_a_number_reads_back_under_its_own_mark(mark, group):
    rng = random.Random(3)
    for _ in range(300):
        value = Decimal(rng.randrange(-(10**9), 10**9) // 10 ** rng.randrange(9))
        value = value.scaleb(-rng.randrange(5))
        text = f"{value:,f}".translate({ord("."): mark, ord(","): group})
        assert parse(text).readings[mark] == value


@pytest.mark.parametrize(
    ("text", "value", "unit"),
    [
        ("3/4", 0.75, ""),
        ("12-3/4 in", 12.75, "in"),
        ('12¾"', 12.75, '"'),
        ("8' 6 1/2", 102.5, "in"),
    ],
)
def test_fractions_and_feet(text, value, unit):
    numeral = parse(text)
    assert (set(numeral.readings.values()), numeral.unit) == ({value}, unit)

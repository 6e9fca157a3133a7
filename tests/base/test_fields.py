import decimal
import itertools
import math
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import ckp
from ckp.base import fields
from tests import samples


@pytest.mark.parametrize(
    "given", [12.75, Decimal("12.75"), Fraction(51, 4), np.float32(12.75), 12.75 + 1e-12]
)
def test_any_kind_of_number_is_a_width(given):
    assert fields.width(given, "width") == 12.75


def test_widths_of_fifteen_digits_are_exact():
    draw = random.Random(0)
    for _ in range(2000):
        micro = draw.randrange(1, 10 ** draw.randint(1, 15))
        assert fields.to_micro(fields.width(fields.from_micro(micro), "width")) == micro


def test_the_callers_decimal_precision_changes_no_width():
    with decimal.localcontext() as context:
        context.prec = 3
        assert fields.width(1234.56, "width") == 1234.56


@pytest.mark.parametrize("given", [True, "1", 1j, Decimal("sNaN"), Fraction(10**400), -math.inf])
def test_what_is_no_finite_number_is_refused(given):
    with pytest.raises(ckp.InputError, match=r"^value must be a"):
        fields.number(given, "value")


@pytest.mark.parametrize("given", ["", 5, "\ud800", "x" * 1001])
def test_bad_names_are_refused_briefly(given):
    with pytest.raises(ckp.InputError) as caught:
        fields.name(given, "name")
    assert len(str(caught.value).encode()) < 200


def test_an_endless_iterable_is_refused():
    with pytest.raises(ckp.InputError, match="more than 10 entries"):
        fields.sequence(itertools.count(), "items", 10)


@pytest.mark.parametrize(
    ("kind", "sample"), [(ckp.Instance, samples.instance), (ckp.Job, samples.job)]
)
def test_junk_anywhere_is_refused_or_read_as_it_is(kind, sample):
    for path in samples.paths(sample()):
        for junk in [*samples.JUNK, [10**5000]]:
            try:
                problem = kind.from_dict(samples.changed(sample(), path, junk))
            except ckp.InputError:
                continue
            assert kind.from_dict(problem.to_dict()) == problem

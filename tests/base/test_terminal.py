import io
import sys

import pytest

from ckp.base import terminal


def test_controls_become_escapes_and_letters_stay():
    assert terminal.safe("a\x1b[2J\n\u202eço") == "a\\x1b[2J\\n\\u202eço"


def test_columns_line_up_under_wide_letters():
    assert terminal.table(("name", "n"), [("日本語", 1000), ("e\u0301", None), ("a", 2.5)]) == (
        "name        n\n日本語  1,000\ne\u0301\na         2.5"
    )


def test_a_shortened_name_keeps_both_ends():
    assert terminal.shorten("Order 2026/1188", 9) == "Orde…1188"


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.1 + 0.2, "0.3"), (1200.0, "1,200"), (-0.0, "0"), (1e-9, "1e-09"), (1e14, f"{10**14:,}")],
)
def test_numbers_have_no_noise(value, text):
    assert terminal.number(value) == text


def test_text_falls_back_to_what_the_output_can_encode(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert terminal.printable("│2 × ç") == "|2 x \\xe7"

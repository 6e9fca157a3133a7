"""A guess at the columns that a table needs, where no known header names them."""

import statistics
from collections.abc import Mapping, Sequence
from itertools import combinations, dropwhile, pairwise

from ckp.formats.tables.headers.headless import is_code, number_in
from ckp.formats.tables.headers.layout import TableLayout
from ckp.formats.tables.values import numerals, sections
from ckp.formats.tables.values.units import LENGTHS, PIECES, WEIGHTS, unit_of
from ckp.formats.tables.vocabulary import mentions, phrases, words

# Greater numbers are those of orders or of articles.
_LARGEST, _WIDEST_COIL = 100_000, 3000
# The numbers of one week's orders lie within this share of each other.
_SERIAL_SPREAD = 0.02
_SAMPLE, _MOST_COUNTS = 200, 12

# Each column's title and its texts, by its place.
Unread = Mapping[int, tuple[str, list[str]]]


def likeliest_columns(
    keys: Sequence[str], columns: Unread, layout: TableLayout
) -> list[tuple[str, int]]:
    """Guess a column for each field, or two whose product is the demand. Empty if one has none."""
    columns = {at: (title, texts[:_SAMPLE]) for at, (title, texts) in columns.items()}
    of_steel = "kg" in layout.fields
    guess: dict[str, list[int]] = {}
    # A weight is greater than a width, and a width than a count.
    for key in sorted(keys, key=["kg", "width", "demand"].index):
        taken = {at for places in guess.values() for at in places}
        scores = {
            at: (*score, at)
            for at in columns.keys() - taken
            if (score := _score(key, *columns[at], of_steel=of_steel, first=at == 1))
        }
        if not scores:
            return []
        ranked = sorted(scores, key=scores.__getitem__, reverse=True)
        if key == "demand":
            guess[key] = _counts(ranked[:_MOST_COUNTS], columns)
        elif key == "kg" and ranked[1:] and scores[ranked[1]][0] == scores[ranked[0]][0] > 0:
            guess[key] = [ranked[_is_gone(columns[ranked[0]], columns[ranked[1]])]]
        else:
            guess[key] = ranked[:1]
    return [(key, at) for key in keys for at in guess[key]]


def _score(
    key: str, title: str, texts: list[str], *, of_steel: bool, first: bool
) -> tuple[float, ...]:
    """Return how well the column suits the field, or nothing if it cannot be it."""
    if key == "width" and texts and all(map(sections.parts, texts)):
        return (0, 0, 1, 0)
    parsed = [numerals.parse(text) for text in texts if number_in(text) is not None]
    numbers = [float(max(each.readings.values())) for each in parsed if each]
    numbering = len(numbers) > 2 and {b - a for a, b in pairwise(numbers)} == {1}
    if 2 * len(numbers) <= len(texts) or numbering or any(map(is_code, texts)):
        return ()
    own, named = {"kg": (WEIGHTS, "weight"), "width": (LENGTHS, "length")}.get(
        key, (PIECES, "demand")
    )
    # "In" is as often a preposition, except in brackets.
    units = {*words(title), *(unit_of(each.unit) for each in parsed if each)} - {"in"}
    units |= {"in"} if "(in)" in title.lower() else set()
    middle, foreign = statistics.median(numbers), (WEIGHTS | LENGTHS | PIECES).keys() - own.keys()
    if not 0 < middle < _LARGEST or units & foreign or mentions(title, "harmless"):
        return ()
    if key == "demand" and any(number % 1 for number in numbers):
        return ()
    meanings = (named, "width") if key == "width" else (named, "quantity")
    hint = bool(units & own.keys() - {"m"}) + 2 * mentions(title, *meanings)
    if key == "demand":  # of several counts, the total is that of the whole job
        hint += mentions(title, "total")
    if key == "kg" and hint:  # of several weights, the last is what is left
        return hint, mentions(title, "balance"), 1, 0
    too_wide = of_steel and key == "width" and middle > _WIDEST_COIL
    plausible = not (too_wide or (first and _is_serial(texts)))
    return hint, mentions(title, "balance"), plausible, -middle if key == "demand" else middle


def _is_serial(texts: list[str]) -> bool:
    numbers = {number_in(text) or 0 for text in texts if text.isdigit()}
    return len(numbers) == len(texts) > 1 and max(numbers) < min(numbers) * (1 + _SERIAL_SPREAD)


def _figures(texts: list[str]) -> list[float]:
    return [number_in(text) or 0 for text in texts]


def _is_gone(later: tuple[str, list[str]], whole: tuple[str, list[str]]) -> bool:
    """Return whether the later column is what is delivered, which is 0 in an untouched row."""
    if mentions(later[0], "balance") or len(later[1]) > len(whole[1]):
        return False
    parts = _figures(later[1])
    untouched = 0 in parts or len(parts) < len(whole[1])
    return untouched and all(a != b for a, b in zip(parts, _figures(whole[1]), strict=False))


def _counts(ranked: list[int], columns: Unread) -> list[int]:
    """Pick the demand: a product of two others, else members and the bars in each, else one."""
    figures = {at: _figures(columns[at][1]) for at in ranked}
    for at in ranked:
        for one, other in combinations(figures.keys() - {at}, 2):
            products = [a * b for a, b in zip(figures[one], figures[other], strict=False)]
            if products == figures[at] and products not in (figures[one], figures[other]):
                return [at]
    titles = {at: columns[at][0] for at in ranked}
    if mentions(titles[ranked[0]], "total", "balance"):
        return ranked[:1]
    each = [at for at in ranked if mentions(titles[at], "each")]
    many = [at for at in ranked if at not in each and mentions(titles[at], "multiplier")]
    if each and not many:  # Frames, beside "Per frame"
        after = dropwhile(lambda word: word not in phrases("each"), words(titles[each[0]]))
        stems = tuple(word for word in list(after)[1:] if len(word) > 2)
        alike = (at for at in ranked if any(w.startswith(stems) for w in words(titles[at])))
        many = [at for at in alike if at not in each]
    counts = [at for at in ranked if at not in many and mentions(titles[at], "quantity", "number")]
    single = each or counts
    return sorted([many[0], single[0]]) if many and single else ranked[:1]

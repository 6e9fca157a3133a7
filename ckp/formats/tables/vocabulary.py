"""The words of headers in each language, which data/headers.toml holds."""

import re
import unicodedata
from collections.abc import Set
from functools import cache, lru_cache
from importlib import resources
from typing import Any

from ckp.formats.toml import parse_toml

Phrases = frozenset[str]

LONGEST_HEADER = 100
_HAN = "\u3400-\u9fff"
# The "US" of US$ says nothing, unlike that of US tons.
_DOLLARS = re.compile(r"\bus ?\$")
_TONS = re.compile(r"\b(?:(short|us)|long)[ _-]tons?\b")


@cache
def data_file(name: str) -> dict[str, Any]:
    return parse_toml((resources.files("ckp") / "data" / name).read_text(encoding="utf-8"))


@cache
def _word() -> re.Pattern[str]:
    """Return the pattern of a word. Chinese has no spaces, so its words are the longest known."""
    known = set(re.findall(f"[{_HAN}]+", str(data_file("headers.toml"))))
    longest_first = "|".join(sorted(known, key=len, reverse=True))
    return re.compile(f'[^\\W_{_HAN}]+|[%"]|{longest_first}|[{_HAN}]')


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """Return the words of a header or a unit, without case, accents or punctuation."""
    if text.isascii() and text.isalnum():
        return (text[:LONGEST_HEADER].lower(),)
    letters = unicodedata.normalize("NFKD", re.sub("[\u2033\u201d]|''", '"', text[:LONGEST_HEADER]))
    bare = "".join(sign for sign in letters if unicodedata.category(sign) not in ("Mn", "Cf"))
    plain = _DOLLARS.sub(" ", bare.casefold().replace("\u0131", "i"))
    return tuple(_word().findall(_TONS.sub(lambda m: "shortton" if m[1] else "longton", plain)))


def phrase(text: str) -> str:
    """Return the text as the lists of phrases hold it."""
    return " ".join(words(text))


def folded(text: str) -> str:
    """Return a cell as it is compared: case, spacing and a last full stop do not count."""
    if not text.isascii():
        signs = unicodedata.normalize("NFKC", text)
        text = "".join(sign for sign in signs if unicodedata.category(sign) != "Cf")
    return " ".join(text.casefold().split()).rstrip(".")


def listed(text: str) -> list[str]:
    """Return the phrases between commas, each as its words with single spaces."""
    return [" ".join(words(part) + ("*",) * ("*" in part)) for part in text.split(",")]


@cache
def phrases(*meanings: str) -> Phrases:
    """Return all that stands for one of the meanings, in any language."""
    tables = (data_file("headers.toml")[meaning] for meaning in meanings)
    return frozenset(each for table in tables for text in table.values() for each in listed(text))


def means(text: str, *meanings: str) -> bool:
    """Return whether the whole text has one of the meanings."""
    return phrase(text) in phrases(*meanings)


def paired(one: Set[str], other: Phrases) -> Phrases:
    """Join each phrase of one to each of the other, in both orders, since languages differ."""
    pairs = [(first, second) for first in one for second in other]
    return frozenset(" ".join(pair[::way]) for pair in pairs for way in (1, -1))


def with_unit(names: Phrases) -> Phrases:
    return frozenset(f"{name} *" for name in names)


def mentions(text: str, *meanings: str) -> bool:
    """Return whether one word of the text has one of the meanings."""
    return not phrases(*meanings).isdisjoint(words(text))

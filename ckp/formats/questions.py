"""What a file leaves open, with the flags that settle it."""

import os
import re
import shlex
import subprocess
from collections import Counter
from collections.abc import Container, Iterable
from typing import NamedTuple

from ckp.base.errors import InputError


class Answer(NamedTuple):
    """A flag and its value, which may hold for one `table` only.

    Where it names a `header` that no other table has, the table goes without saying.
    """

    flag: str
    value: str
    table: str = ""
    header: str = ""

    @property
    def qualified(self) -> str:
        return f"{self.table}.{self.value}" if self.table else self.value

    def written(self, shared: Container[str] = ()) -> str:
        """As it is typed. `shared` holds the headers of both tables, in lower case."""
        plain = self.header and self.header.casefold() not in shared
        return f"{self.flag} {_quoted(self.value if plain else self.qualified)}"


# The flags that settle a question between them.
Way = tuple[Answer, ...]


class Question(InputError):
    """An error that a flag can settle. The likeliest of the `ways` comes first."""

    def __init__(self, cause: str, *ways: Way | Answer) -> None:
        super().__init__(cause, *ways)
        self.cause = cause
        self.ways: list[Way] = [(way,) if isinstance(way, Answer) else way for way in ways]

    def at(self, place: str) -> "Question":
        return Question(f"{place}: {self.cause}", *self.ways)

    def preferring(self, way: int) -> "Question":
        return Question(self.cause, self.ways[way], *self.ways[:way], *self.ways[way + 1 :])

    def written(self, shared: Container[str] = ()) -> str:
        return f"{self.cause}. Give {', or '.join(flags(way, shared) for way in self.ways)}"

    def as_warning(self, shared: Container[str] = ()) -> str:
        """Of a warning, the first way leaves the plan as it is."""
        first, *others = (flags(way, shared) for way in self.ways)
        otherwise = f"; if not, {', or '.join(others)}" if others else ""
        return f"{self.cause}. If that does no harm, give {first}{otherwise}"

    def __str__(self) -> str:
        return self.written()


def flags(answers: Iterable[Answer], shared: Container[str] = ()) -> str:
    """What is said of both tables alike is said once."""
    every = list(dict.fromkeys(answers))
    uses = Counter((answer.flag, answer.value) for answer in every if answer.header)
    written = (each.written(() if uses[each[:2]] > 1 else shared) for each in every)
    return " ".join(dict.fromkeys(written))


def _quoted(text: str) -> str:
    if re.fullmatch(r"\w[\w=.,-]*", text):
        return text
    if os.name == "nt":
        return '"' + subprocess.list2cmdline([f" {text}"])[2:]  # the space forces the quotes
    return shlex.quote(text)

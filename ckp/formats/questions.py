"""What a file leaves open, with the flags that settle it."""

import os
import re
from collections import Counter
from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple

from ckp.base.errors import InputError

# PowerShell takes curly quotes for straight ones, and Windows may so convert a full-width one.
_ENDS_SINGLE_QUOTES = "['\u2018-\u201b]"
_ACTS_IN_DOUBLE_QUOTES = '["$`\u201c-\u201f\uff02]'
# cmd expands % within quotes. It acts on the others where PowerShell, having dropped the quotes,
# passes them to a batch file, such as a version manager's stand-in for ckp.
_ACTS_IN_CMD = "[%^&|<>]"


class Flag(NamedTuple):
    """A flag with its value, which answers a question, perhaps for one `table` only.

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
        """Return the flag as it is typed. `shared` has both tables' headers, in lower case."""
        plain = self.header and self.header.casefold() not in shared
        return f"{self.flag} {quoted(self.value if plain else self.qualified)}"


# The flags that settle a question between them.
FlagSet = tuple[Flag, ...]
# Of one pattern of a plan: the word for its stock, that stock's name, and its orders' names.
PatternNames = tuple[str, str, Sequence[str]]


class Question(InputError):
    """An error that a flag can settle. The likeliest of the `ways` comes first."""

    def __init__(self, cause: str, *ways: FlagSet | Flag) -> None:
        super().__init__(cause, *ways)
        self.cause = cause
        self.ways: list[FlagSet] = [(way,) if isinstance(way, Flag) else way for way in ways]

    def at(self, place: str) -> "Question":
        return Question(f"{place}: {self.cause}", *self.ways)

    def preferring(self, way: int) -> "Question":
        return Question(self.cause, self.ways[way], *self.ways[:way], *self.ways[way + 1 :])

    def answer_among(self, answers: Iterable[Flag]) -> Flag:
        """Return the first of the answers that settles the question, or raise the question."""
        for answer in answers:
            if (answer,) in self.ways:
                return answer
        raise self

    def in_plan(self, patterns: Sequence[PatternNames]) -> "Question":
        """Return the question with what a plan of these patterns shows of it, if anything."""
        return self

    def written(self, shared: Container[str] = ()) -> str:
        return f"{self.cause}. Give {', or '.join(flags(way, shared) for way in self.ways)}"

    def as_warning(self, shared: Container[str] = ()) -> str:
        """Word the question as a warning, whose first way leaves the plan as it is."""
        first, *others = (flags(way, shared) for way in self.ways)
        otherwise = f"; if not, {', or '.join(others)}" if others else ""
        return f"{self.cause}. If that does no harm, give {first}{otherwise}"

    def __str__(self) -> str:
        return self.written()


def flags(answers: Iterable[Flag], shared: Container[str] = ()) -> str:
    """Return the flags as they are typed. What holds for both tables alike is said once."""
    every = list(dict.fromkeys(answers))
    uses = Counter((answer.flag, answer.value) for answer in every if answer.header)
    written = (each.written(() if uses[each[:2]] > 1 else shared) for each in every)
    return " ".join(dict.fromkeys(written))


def quoted(text: str) -> str:
    """Return the text as one argument, of which no shell of this platform runs or expands a part.

    A character that cannot be quoted in all of them is written as in {U+0024}, for `unescaped`.
    """
    posix = os.name != "nt"
    if re.fullmatch(r"\w[\w=.-]*(,\w+)*" if posix else r"\w[\w=.-]*", text):
        return text
    # One != is safe. Only with a colon after it could cmd take it for the start of a variable.
    unsafe = "" if re.fullmatch(r"[^!]*!=[^!:]*", text) else "!|"
    unsafe += r"\{(?=U\+)|\\(?![\w .])"
    if posix and text.isprintable() and not re.search(f"{unsafe}|{_ENDS_SINGLE_QUOTES}", text):
        return f"'{text}'"
    unsafe += f"|{_ACTS_IN_DOUBLE_QUOTES}" + ("" if posix else f"|{_ACTS_IN_CMD}")
    text = re.sub(unsafe, lambda found: _escaped(found[0]), text)
    return '"' + "".join(each if each.isprintable() else _escaped(each) for each in text) + '"'


def unescaped(text: str) -> str:
    """Return a flag's value with each escape of `quoted` turned back into its character."""
    return re.sub(r"\{U\+((?:10|[0-9A-F])?[0-9A-F]{4})\}", lambda m: chr(int(m[1], 16)), text)


def _escaped(character: str) -> str:
    return f"{{U+{ord(character):04X}}}"

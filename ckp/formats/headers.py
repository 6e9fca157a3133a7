"""What a table's columns are called, and in which units they come."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from ckp.formats.sheet import Cell

Units = Mapping[str, Decimal]


def _units(factors: Mapping[str, str]) -> Units:
    return {name: Decimal(factor) for names, factor in factors.items() for name in names.split()}


MILLIMETRES = _units(
    {
        "mm millimetres millimeters milimetros": "1",
        "cm centimetres centimeters centimetros": "10",
        "m metres meters metros": "1000",
        'in inch inches pol polegadas "': "25.4",
    }
)
KILOGRAMS = _units(
    {
        "kg kgs kilos kilograms quilos": "1",
        "t mt ton tons tonne tonnes tonelada toneladas": "1000",
        "lb lbs pounds": "0.45359237",
    }
)
PER_KILOGRAM = {name: 1 / factor for name, factor in KILOGRAMS.items()}
PER_CENT = _units({"% percent pct": "1"})
PIECES = _units({"pc pcs pieces pecas un und unid units unidades": "1"})

# Words that a header may hold without changing what it names.
_FILLERS = frozenset(
    re.findall(
        r"\w+",
        "of de da do em per por each cada required requested ordered net nominal available "
        "strip coil item order fita bobina pedido solicitado solicitada necessario liquido "
        "disponivel slit target final finished master metric r usd eur brl gbp",
    )
)
_LONGEST = 100
# The "US" of US$ says nothing, unlike that of US tons.
_DOLLARS = re.compile(r"\bus ?\$")


@dataclass(frozen=True)
class Field:
    """A column to look for. With no `units`, it holds text.

    `names` lists its headers, with commas between them; a * stands for a unit that must be
    there. A header from `vague` is taken only when none from `names` is found. With `thousands`,
    12.500 is likelier a large number than one with three decimals. Without `convert`, one unit
    is allowed throughout and changes nothing. A column with `zero_matters` reads an empty cell
    as more than 0, so a dash, which is also how spreadsheets show 0, is refused. While the column
    is not found, an unknown header that holds one of its `giveaways` is refused too.
    """

    key: str
    names: str
    units: Units | None = None
    vague: str = ""
    thousands: bool = False
    convert: bool = True
    zero_matters: bool = False
    giveaways: tuple[str, ...] = ()


NAME = Field(
    "name",
    "name, nome",
    vague="id, order, item, coil, pedido, bobina, code, codigo, ref, reference, no, number, "
    "numero, product, produto, description, descricao",
)
WIDTH = "width, largura, larg"
QUANTITY = "quantity, qty, quantidade, qtd, qtde, quant, pcs, pieces, pecas"


class Heading(NamedTuple):
    """A header cell that names a column. A lower `rank` is a surer match."""

    rank: int
    place: int
    text: str
    column: Field
    unit: str

    @property
    def vague(self) -> bool:
        """Whether the header is one of the column's `vague` ones."""
        return self.rank in (2, 3)


def words(text: str) -> list[str]:
    """The words of a header or a unit, without case, accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text[:_LONGEST])
    bare = "".join(sign for sign in letters if unicodedata.category(sign) not in ("Mn", "Cf"))
    return re.findall(r'[^\W_]+|[%"]', _DOLLARS.sub(" ", bare.casefold()))


def unit_of(text: str) -> str:
    """The unit that a text names, to be looked up in a column's units. Empty for none."""
    named = [word for word in words(text) if word not in _FILLERS]
    return " ".join(named[1:] if len(named) > 1 and named[0] == "in" else named)


def headings(cells: Mapping[int, Cell], columns: Sequence[Field]) -> list[Heading]:
    """The cells of a row that name one of the columns, the surest first."""
    found = []
    for place, text in cells.items():
        if isinstance(text, str) and len(text) <= _LONGEST:
            matches = [match for column in columns if (match := _match(place, text, column))]
            if matches:
                found.append(min(matches, key=lambda match: match.rank))
    return sorted(found, key=lambda match: match[:2])


def _spelt_out(text: str) -> str:
    """StripWidth as two words, and the lone sign of "Tolerance +" as a word."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text)
    if "tol" not in text.lower() or ("+" in text and "-" in text):
        return text
    return re.sub(r"[-−–](?![ _]*[^\W_])", " minus ", text.replace("+", " plus "))


def _match(place: int, text: str, column: Field) -> Heading | None:
    units = column.units or {}
    names, vague = column.names.split(", "), column.vague.split(", ")
    said = words(_spelt_out(text))
    given = [word for word in said if word in units]
    if len(given) > 1 and given[0] == "in":
        del given[0]  # as in "width in mm"
    unit = " ".join(given)
    named = [word for word in said if word not in units and not (word == "in" and unit)]
    core = [word for word in named if word not in _FILLERS]
    for rank, (label, known) in enumerate(
        [(named, names), (core, names), (named, vague), (core, vague)]
    ):
        phrase = " ".join(label or said)
        if (phrase and phrase in known) or (unit and " ".join([*label, "*"]) in known):
            return Heading(rank, place, text, column, unit)
    # A unit that is not known has to be reported, so the header still counts, as a last resort.
    before, *bracketed = re.split(r"[(\[]", text, maxsplit=1)
    if bracketed and unit_of(before) in names:
        return Heading(9, place, text, column, unit_of(bracketed[0]) if units else "")
    return None

"""Unread columns, and columns of names, that may tell one material from another."""

from collections.abc import Callable, Iterator, Sequence

from ckp.formats.questions import Answer, Question, some
from ckp.formats.tables.options import MATERIAL_PART
from ckp.formats.tables.table import Table
from ckp.formats.tables.unread.column import UnreadColumn
from ckp.formats.tables.values.sections import bare, section_in
from ckp.formats.tables.values.units import number_in
from ckp.formats.tables.vocabulary import folded, phrases, words

_MATERIAL = ("material", "grade", "grade_vague")
_CERTAIN = ("traits", "measures", "diameter", "thickness", "gauge", "width", "size", *_MATERIAL)
_MOST_VALUES = 3


def is_about_material(column: UnreadColumn) -> bool:
    """Return whether the header names a material or a trait of one, as Profile or Coating does."""
    return column.is_measure or column.says("traits", "finishes", "size", *_MATERIAL)


def may_miss_material(
    column: UnreadColumn, others: Sequence[Table], theirs: Sequence[UnreadColumn]
) -> bool:
    """Return whether the other table may give a material, which this column would contradict."""
    table, own = column.table, set(map(folded, column.values))
    key = "thickness" if column.numbers else table.layout.material[0]
    objects = not others and "grade" in table.layout.fields
    if key not in table.headings and (objects or any(key in each.headings for each in others)):
        return True
    unknown = (each for each in theirs if not each.says("harmless", "for_the_shop", "status"))
    texts = [each for each in unknown if each.place not in each.table.places and not each.numbers]
    return any(set(map(folded, each.values)) != own for each in texts if each.key == column.key)


def material_question(
    column: UnreadColumn, others: Sequence[Table], theirs: Sequence[UnreadColumn]
) -> Question | None:
    """Return a question if rows that would share their stock differ in the column."""
    table, at, twins = column.table, column.place, _twins(column, theirs)
    is_trait = at not in table.places and is_about_material(column)
    if is_trait:
        doubtful = _divides(column) or may_miss_material(column, others, ())
    else:
        doubtful = _may_name_materials(column, others, theirs)
    if not (doubtful or any(_contradicts(column, twin) for twin in twins if is_trait)):
        return None
    answers = list(material_answers(column, theirs))
    # "Hole diameter" is not the material's.
    certain = column.says_only(*_CERTAIN, "nouns") or (
        column.is_measure and not column.says(*_CERTAIN)
    )
    offered = is_trait and bool(answers) and (certain or bool(twins)) and not column.has_gaps
    if "material" not in table.layout.fields:  # a grade in one table alone would match nothing
        offered = offered and bool(twins) and not column.numbers
        answers += (
            table.only(at, [text]) for text in column.values[:_MOST_VALUES] if column.differs
        )
    answers += [table.read_as("name", at)] * (at in table.places)
    answers += [sum((each.table.ignore(each.place) for each in twins), table.ignore(at))]
    text = "this may tell materials apart" if is_trait else "this may be a name or a material"
    text += f", and the rows would be cut from the same stock: {some(column.values)}"
    return table.question("material" if is_trait else "column", at, text, *answers, offered=offered)


def material_answers(column: UnreadColumn, theirs: Sequence[UnreadColumn]) -> Iterator[Answer]:
    """Yield the answer that makes the column part of the material, in each table that has it."""
    both = [column, *_twins(column, theirs)]
    if "material" in column.table.layout.fields:
        yield tuple(c for each in both for c in each.table.answer(MATERIAL_PART, each.place))
    elif both[1:] or "grade" not in column.table.headings:
        answer: Answer = ()
        for each in both:
            grade = each.table.headings.get("grade")
            own = (grade.place, *grade.joined) if grade else ()
            answer += each.table.read_as("grade", *own, each.place)
        yield answer


def _twins(column: UnreadColumn, theirs: Sequence[UnreadColumn]) -> list[UnreadColumn]:
    return [each for each in theirs if column.key and each.key == column.key]


def _divides(column: UnreadColumn, trait: Callable[[str], str] | None = None) -> bool:
    """Return whether rows of one material differ in the column, or in the trait that it states."""
    held = column.by_material(trait or _plain).values()
    return any(len(texts - {""} if trait else texts) > 1 for texts in held)


def _contradicts(column: UnreadColumn, twin: UnreadColumn) -> bool:
    """Return whether an order differs in the column from stock of its material."""
    if column.table.layout.side != "orders":
        return False
    own, held = (each.by_material(_plain, whole=False) for each in (column, twin))
    if () in own or () in held:
        return len(set().union(*own.values(), *held.values())) > 1
    return any(len(texts | held[material]) > 1 for material, texts in own.items())


def _plain(text: str) -> str:
    number = number_in(text)
    return folded(text) if number is None else str(number)


def _may_name_materials(
    column: UnreadColumn, others: Sequence[Table], theirs: Sequence[UnreadColumn]
) -> bool:
    """Return whether a column that can be a name would change the plan as a material.

    A header such as Product or Code can be either. Under one such as Name or Part, or under
    Description beside a material, only the cells' words can say so, as in "Tube 40x40".
    """
    table, values = column.table, set(map(folded, column.values))
    stated = table.layout.material[0] in table.headings or bool(table.chosen(MATERIAL_PART))
    of_steel = "material" not in table.layout.fields
    numbered = column.says("name_vague", "name_last_resort", "name_of_part", "batch")
    is_goods = column.says("goods", "description") or (column.says("code") and not numbered)
    is_goods = is_goods or (column.says("item") and not (column.numbers or column.says("numbered")))
    shared = [e for e in _twins(column, theirs) if not values.isdisjoint(map(folded, e.values))]
    if is_goods and any(_contradicts(column, twin) for twin in shared):
        return True
    if is_goods and not stated and not column.numbers and may_miss_material(column, others, ()):
        return True
    # Each coil has a code of its own, and a grade and a thickness say all about a strip.
    serial = table.layout.side == "stock" and len(values) == len(table.lines) and not shared
    plain = not any(sign.isdigit() for text in values for sign in text)
    described = stated and (of_steel or (plain and column.says("description")))
    if is_goods and not (described or (serial and of_steel and column.says("code", "item"))):
        unlike = (not values <= {*map(folded, e.values)} for e in _twins(column, theirs))
        return _divides(column) or (column.says("goods") and not stated and any(unlike))
    named = phrases(*("materials", "other_metals") * (not stated), *("shapes",) * (not of_steel))
    sides = [set(map(bare, table.texts(table.headings[key].place))) for key in table.layout.sizes]
    return _divides(column, lambda text: " ".join(sorted(named.intersection(words(text))))) or (
        not of_steel and _divides(column, lambda text: section_in(text, *sides))
    )

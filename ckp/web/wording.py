"""Answers as the page's buttons, and the library's messages as its sentences."""

import re
from collections.abc import Iterable

from ckp.formats.questions import Choice
from ckp.formats.tables import options
from ckp.kinds.kind import AnyPlanKind
from ckp.replanning import assumptions
from ckp.report.flags import flag_of

NOT_USED = "ignore"
_FIELDS = {
    **{"kg": "weight", "total_kg": "total weight", "unit_kg": "weight of each"},
    **{"min_kg": "least weight", "max_kg": "most weight", "strips": "number of strips"},
    **{"under": "tolerance under", "over": "tolerance over", "tolerance": "tolerance ±"},
    **{"min_coil_kg": "lightest finished coil", "max_coil_kg": "heaviest finished coil"},
    **{
        "max_diameter": "largest diameter",
        "optional": "filler",
        "partial": "part of a coil",
        "due": "due date",
    },
    **{"count": "number of coils", "cost_per_kg": "price", "received": "date received"},
    **{"demand": "quantity", "max_demand": "most quantity", "max_pieces": "most pieces"},
    **{
        "ordered_kg": "weight first ordered",
        "max_waste": "most waste",
        NOT_USED: "not used",
        options.UNIT: "a column of units",
    },
    options.MATERIAL_PART: "part of the material",
}
# The options that hold for all the files.
GENERAL = {
    **{"units": "Units", "decimal": "Decimal mark", "dates": "Dates"},
    **{"gauge": "Gauge table", "encoding": "Encoding"},
}
_BUTTONS = {
    options.IGNORE: "Ignore the column “{}”",
    options.MATERIAL_PART: "Make “{}” part of the material",
    options.SHEET: "Read the sheet “{}”",
    options.STRICT: "Ask about every column that is not read",
    options.IGNORE_OTHERS: "All the other columns are harmless",
    options.ONE_PIECE: "Each row is one piece",
    "sheet_titles": "The titles of the sheets are {}",
    "decimal": "Numbers have a decimal {}",
    "dates": "Dates are written {}",
    "units": "Units: {}",
    "gauge": "Table of gauge numbers: {}",
    "encoding": "The text is encoded as {}",
}
# Users' text is in quotes, and stays as it is. A plan's messages name settings by flag or keyword.
_NAMES = re.compile(
    r"""(?<!\w)'[^']*'|"[^"]*"|(--[a-z-]+)( [A-Z/]{2,}\d?\b)?|(?<= )\w+_\w+\b(?!\.\w)"""
)


def field_label(key: str) -> str:
    return _FIELDS.get(key) or key.replace("_", " ")


def answer_label(answer: Iterable[Choice]) -> str:
    return "; ".join(dict.fromkeys(map(_label, answer)))


def _label(choice: Choice) -> str:
    option, value, table, header, excludes = choice
    if option == options.FIELD:
        field, bracket, unit = value.partition(" (")
        label = f"Read “{header}” as {field_label(field)}{bracket}{unit}"
    elif option == options.CONDITION:
        cell = f"“{value}”" if value else "empty"
        label = f"Plan only the rows where “{header}” is {'not ' * excludes}{cell}"
    elif option == assumptions.ASSUME:
        label = assumptions.MEANINGS[value]
    elif option == options.EDGING:
        label = (
            "Take the banding off the sizes"
            if value == options.DEDUCT
            else "Cut the sizes as listed"
        )
    elif option in _BUTTONS:
        label = _BUTTONS[option].format(choice.text)
    else:
        label = f"{value.capitalize()} the {option.replace('_', ' ')}"
    return label + f" ({table})" * bool(table)


def worded(message: str, kind: AnyPlanKind) -> str:
    """Return a message as a sentence, with the page's labels for the settings that it names."""
    labels = {name: each.label for name, each in kind.settings.items()} | GENERAL
    labels |= {"compare": "Compare", "time_limit": "Time limit", "work_limit": "Work limit"}
    labels |= {
        "afresh": "Plan afresh",
        "done": "Done",
        "no_mill": "Rolling mill: no",
        "mill": "Rolling mill: yes",
    }
    labels |= {flag_of(name): label for name, label in labels.items()}

    def labelled(found: re.Match[str]) -> str:
        return f"“{label}”" if (label := labels.get(found[1] or found[0])) else found[0]

    message = _NAMES.sub(labelled, message)
    # A file's name at its start keeps its case.
    plain = re.match("[a-z-]+ ", message) and not re.match(r"[^:,]*\.\w+[:,]", message)
    return message[:1].upper() + message[1:] if plain else message

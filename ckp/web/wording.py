"""The library's messages speak of flags. These put them in the words of the page."""

import re
from collections.abc import Iterable

from ckp.formats.plant import assumptions
from ckp.formats.questions import Flag
from ckp.formats.tables.options import IGNORE, MATERIAL_PART, UNIT
from ckp.kinds.kind import AnyPlanKind

_FIELDS = {
    **{"kg": "weight", "total_kg": "total weight", "unit_kg": "weight of each"},
    **{"min_kg": "least weight", "max_kg": "most weight", "strips": "number of strips"},
    **{"under": "tolerance under", "over": "tolerance over", "tolerance": "tolerance ±"},
    **{"min_coil_kg": "lightest finished coil", "max_coil_kg": "heaviest finished coil"},
    **{"max_diameter": "largest diameter", "optional": "filler", "due": "due date"},
    **{"count": "number of coils", "cost_per_kg": "price", "received": "date received"},
    **{"demand": "quantity", "max_demand": "most quantity", "max_pieces": "most pieces"},
    **{IGNORE: "not used", UNIT: "a column of units", MATERIAL_PART: "part of the material"},
}
# The flags that hold for all the files.
GENERAL = {
    **{"--units": "Units", "--decimal": "Decimal mark", "--dates": "Dates"},
    **{"--gauge": "Gauge table", "--encoding": "Encoding"},
}
_WAYS = {
    "--ignore-column": "Ignore the column “{}”",
    "--material-column": "Make “{}” part of the material",
    "--sheet": "Read the sheet “{}”",
    "--decimal": "Numbers have a decimal {}",
    "--dates": "Dates are written {}",
    "--units": "Units: {}",
    "--gauge": "Table of gauge numbers: {}",
    "--encoding": "The text is encoded as {}",
    "--strict": "Take every warning as a question",
}
_SENTENCES = {
    r"no 'kg' or 'strips' column": "no column for a weight or a number of strips",
    r"(?:(?<=as in )|(?<=or ))--units ": "",
    r"\. Give --assume .*": ". Answer this under “Plan”",
    r"--where\b": "“Only the rows where”",
    r"--setup-cost, such as": "A set-up cost, such as",
    r"\. If that does no harm, give --.*": ". Answer this under “Columns”",
    r"Give (--column \S+=HEADER,? )+with .* its letter": "Choose the meaning above its column",
    r"Give --stock-width, or a stock sheet": "Give a stock sheet, or a stock size under “Settings”",
    r"ckp slit --start works": "Planning again works",
    r"--compare\b": "“Compare”",
    r"--column\b": "the meaning above a column",
} | {rf"{flag}\b( [A-Z]+\b)?": f"the choice “{label}”" for flag, label in GENERAL.items()}
# Users' text is in quotes, and stays as it is.
_QUOTED = r"""(?<!\w)'[^']*'|"[^"]*\""""


def field_label(key: str) -> str:
    return _FIELDS.get(key) or key.replace("_", " ")


def way_label(way: Iterable[Flag]) -> str:
    return "; ".join(dict.fromkeys(map(_answer_label, way)))


def _answer_label(answer: Flag) -> str:
    flag, value = answer.flag, answer.value
    key, _, rest = value.partition("=")
    if flag == "--column":
        field, bracket, unit = key.partition(" (")
        label = f"Read “{rest}” as {field_label(field)}{bracket}{unit}"
    elif flag == "--where":
        test = f"is {'not ' * key.endswith('!')}{f'“{rest}”' if rest else 'empty'}"
        label = f"Plan only the rows where “{key.rstrip('!')}” {test}"
    elif flag == assumptions.FLAG:
        label = assumptions.MEANINGS[value]
    elif flag.endswith("-rows"):
        label = f"{value.capitalize()} the {flag[2:].replace('-', ' ')}"
    else:
        label = _WAYS.get(flag, f"{flag} {{}}").format(value)
    return label + f" ({answer.table})" * bool(answer.table)


def worded(message: str, kind: AnyPlanKind) -> str:
    """Return a message as a sentence of the page. A file's name at its start keeps its case."""
    changes = dict(_SENTENCES)
    for name, setting in kind.settings.items():
        spellings = f"--{name.replace('_', '-')}" + f"|(?<= ){name}" * ("_" in name)
        changes[rf"(?:{spellings})(?![\w.-]\w)\b"] = f"the setting “{setting.label}”"
    for pattern, words in changes.items() if re.search("--|_", message) else ():
        message = _outside_quotes(pattern, words, message)
    message = message.replace(". the ", ". The ").replace("higher the ", "higher ")
    plain = re.match("[a-z-]+ ", message) and not re.match(r"[^:,]*\.\w+[:,]", message)
    return message[:1].upper() + message[1:] if plain else message


def _outside_quotes(pattern: str, words: str, text: str) -> str:
    def changed(match: re.Match[str]) -> str:
        return match[0] if match["quoted"] else match.expand(words)

    return re.sub(f"{pattern}|(?P<quoted>{_QUOTED})", changed, text)

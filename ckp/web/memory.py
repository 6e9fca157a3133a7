"""The choices and the settings of each kind of plan, kept from one start to the next.

A choice would misread a sheet with other columns, so it is kept under the headers that it was made
for: those of its own table or, if it holds for all the files, of both.
"""

import json
import os
import threading
from pathlib import Path
from typing import Any, NamedTuple

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.formats.files import naming, read_text, write_file
from ckp.formats.questions import Choice
from ckp.formats.strict_json import parse_json
from ckp.formats.user_folders import config_folder
from ckp.kinds.kind import AnyPlanKind
from ckp.web.inputs import Inputs, restored, stored
from ckp.web.recognition import columns_key
from ckp.web.settings import stated

_MOST_KEYS = 300
_KEYS = {"format", "settings", "choices"}
_writing = threading.Lock()


def _path(kind: AnyPlanKind) -> Path:
    return config_folder() / f"{kind.name}.json"


class Remembered(NamedTuple):
    settings: dict[str, str]
    choices: dict[str, list[Choice]]


def recall(kind: AnyPlanKind) -> Remembered:
    if not os.path.exists(path := _path(kind)):
        return Remembered({}, {})
    text = read_text(path)
    with naming(path):
        document: Any = parse_json(text)
        try:
            fields.require_format(document)
            choices = {
                key: [restored(*map(str.strip, each)) for each in answers]
                for key, answers in document["choices"].items()
            }
            if document.keys() - _KEYS or document["settings"].keys() - kind.settings.keys():
                raise InputError("it has settings that this release of ckp does not know")
            return Remembered(stated(kind, document["settings"]), choices)
        except (AttributeError, LookupError, TypeError, ValueError) as error:
            cause = str(error) if isinstance(error, InputError) else "it is damaged"
            raise InputError(cause) from None


def _recalled(kind: AnyPlanKind) -> Remembered:
    """Recall, but pass over a damaged file: that was reported when its settings were wanted."""
    try:
        return recall(kind)
    except InputError:
        return Remembered({}, {})


def choices_for(inputs: Inputs, earlier: Inputs) -> list[Choice]:
    """Return the earlier choices for a file whose headers are as they were, else the remembered."""
    own, known = _by_key(earlier), _recalled(inputs.kind).choices
    return [answer for key in _by_key(inputs) for answer in own.get(key, known.get(key, ()))]


def _by_key(inputs: Inputs) -> dict[str, list[Choice]]:
    orders, stock = columns_key(inputs.orders), columns_key(inputs.stock or inputs.orders)
    keys = {"orders": f"orders {orders}", "stock": f"stock {stock}", "": f"both {orders} {stock}"}
    choices: dict[str, list[Choice]] = {key: [] for key in keys.values()}
    for answer in inputs.answers:
        choices[keys.get(answer.table, keys["stock"])].append(answer)
    return choices


def remember(inputs: Inputs, earlier: Inputs) -> None:
    """Store the settings and the choices. Raises InputError rather than replace a damaged file.

    Settings that this step has left alone may have been changed in another tab.
    """
    with _writing:
        path, known = _path(inputs.kind), recall(inputs.kind)
        own = _by_key(inputs) if inputs.orders else {}
        others = {key: answers for key, answers in known.choices.items() if key not in own}
        choices = [(key, answers) for key, answers in (others | own).items() if answers]
        settings = known.settings if inputs.settings == earlier.settings else inputs.texts
        if Remembered(settings, dict(choices)) == known:
            return
        kept = {key: [*map(stored, answers)] for key, answers in choices[-_MOST_KEYS:]}
        document = {"format": fields.FORMAT, "settings": settings, "choices": kept}
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{path.parent}: cannot make the folder: {error.strerror}") from None
        write_file(path, json.dumps(document, indent=2))

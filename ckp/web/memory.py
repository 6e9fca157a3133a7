"""The choices and the settings of each kind of plan, kept from one start to the next."""

import json
import os
import threading
from pathlib import Path
from typing import Any

import platformdirs

from ckp.base import fields
from ckp.base.errors import InputError
from ckp.formats.files import naming, read_text, write_file
from ckp.formats.questions import Answer
from ckp.formats.strict_json import parse_json
from ckp.formats.tables.reading import options_from, reading_from
from ckp.web.inputs import Inputs
from ckp.web.settings import stated

_writing = threading.Lock()


def _path(kind: str) -> Path:
    folder = os.environ.get("CKP_CONFIG_DIR") or platformdirs.user_config_path("ckp", False)
    return Path(folder, f"{kind}.json")


def recall(inputs: Inputs) -> Inputs:
    """With what was last used for its kind."""
    if not os.path.exists(path := _path(inputs.kind)):
        return inputs.with_answers(()).with_settings({})
    text = read_text(path)
    with naming(path):
        document: Any = parse_json(text)
        try:
            fields.require_format(document)
            answers = [Answer(*map(str.strip, each)) for each in document["answers"]]
            reading_from(options_from(answers))
            return inputs.with_answers(answers).with_settings(
                stated(inputs.kind, document["settings"])
            )
        except (AttributeError, LookupError, TypeError, ValueError) as error:
            raise InputError(
                str(error) if isinstance(error, InputError) else "it is damaged"
            ) from None


def remember(inputs: Inputs) -> None:
    path, answers = _path(inputs.kind), [each[:3] for each in inputs.answers]
    document = {"format": fields.FORMAT, "answers": answers, "settings": inputs.texts}
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path.parent}: cannot make the folder: {error.strerror}") from None
    with _writing:
        write_file(path, json.dumps(document, indent=2))

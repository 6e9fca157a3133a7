"""JSON that can be read in only one way: no key twice in an object, and no deep nesting."""

import json
import math
import re
from typing import Any

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_ITEMS, MAX_NESTING
from ckp.formats.files import PathLike, naming, read_text

# The closing quote is optional, so that a broken string cannot make the scan quadratic.
_TOKEN = re.compile(r'("[^"]*"?)(\s*:)?|[\[\]{}]')


def read_json(path: PathLike) -> Any:
    text = read_text(path)
    with naming(path):
        return parse_json(text)


def parse_json(text: str, most: float = math.inf) -> Any:
    """Return the value in the text, which may have at `most` so many objects and lists.

    NaN and Infinity pass, for the check of their field to name it.
    """
    try:
        _scan(text, most)
        return json.loads(text)
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at")
        raise InputError(
            f"line {error.lineno}, column {error.colno}: invalid JSON: {cause}"
        ) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("invalid JSON: a number has too many digits") from None


def _scan(text: str, most: float) -> None:
    """Find the faults that the json module would pass over, or report without a place."""
    unescaped = text.replace("\\\\", "__").replace('\\"', "__")
    keys: list[set[str]] = []
    opened = 0
    for token in _TOKEN.finditer(unescaped):
        if token[2] and keys:
            key = _key(text[token.start() : token.end(1)])
            if key in keys[-1]:
                raise json.JSONDecodeError(
                    f"the key {shown(key)} appears twice", text, token.start()
                )
            keys[-1].add(key)
        elif token[0] in "[{":
            keys.append(set())
            if (opened := opened + 1) > most:
                raise InputError(
                    f"the file holds more than {most:,} entries. ckp accepts {MAX_ITEMS:,} items"
                )
            if len(keys) > MAX_NESTING:
                raise json.JSONDecodeError(
                    f"nested more than {MAX_NESTING} deep", text, token.start()
                )
        elif not token[1] and keys:
            keys.pop()


def _key(quoted: str) -> str:
    try:
        return str(json.loads(quoted)) if "\\" in quoted else quoted[1:-1]
    except json.JSONDecodeError:
        return quoted  # the parser reports it, with its place

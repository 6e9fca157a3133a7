"""JSON that can be read in only one way: no key twice in an object."""

import json
import math
from collections import Counter
from itertools import count
from typing import Any

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.base.limits import MAX_CELLS, MAX_ITEMS
from ckp.formats.files import PathLike, naming, read_text


def read_json(path: PathLike) -> Any:
    text = read_text(path)
    with naming(path):
        return parse_json(text)


def parse_json(text: str, most: float = math.inf) -> Any:
    """Return the value in the text, which may have at `most` so many objects.

    NaN and Infinity pass, for the check of their field to name it.
    """
    objects = count(1)
    too_many = f"the file holds too many entries. ckp accepts {MAX_ITEMS:,} items"

    def checked(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if next(objects) > most:
            raise InputError(too_many)
        if len(found := dict(pairs)) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            named = f" in {shown(found['name'])}" if "name" in found else ""
            raise InputError(f"invalid JSON: the key {shown(key)} appears twice{named}")
        return found

    if text.count("[") > most + MAX_CELLS:  # the parser has no hook for lists
        raise InputError(too_many)
    try:
        return json.loads(text, object_pairs_hook=checked)
    except json.JSONDecodeError as error:
        place, cause = f"line {error.lineno}, column {error.colno}", error.msg.removesuffix(" at")
        raise InputError(f"{place}: invalid JSON: {cause}") from None
    except RecursionError:
        raise InputError("invalid JSON: it is nested too deeply") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("invalid JSON: a number has too many digits") from None

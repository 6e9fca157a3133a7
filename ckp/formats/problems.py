"""An instance or a job from a file, told apart by content."""

from ckp.base.errors import InputError
from ckp.base.limits import MAX_GROUPS, MAX_ITEMS, MAX_STOCK
from ckp.formats.files import PathLike, naming, read_bytes, unicode_text
from ckp.model import Instance
from ckp.widths.job import Job

# A stock has an object for its groups' costs. The top object and its three lists count too.
_MOST_ENTRIES = MAX_ITEMS + MAX_GROUPS + 2 * MAX_STOCK + 4


def read(path: PathLike) -> Instance | Job:
    """The instance or the job in a JSON file, or the job in a BPPLIB text file."""
    import json

    from ckp.formats.bpplib import parse_bpplib
    from ckp.formats.strict_json import parse_json

    content = read_bytes(path)
    opening = content[:1000].decode(json.detect_encoding(content), "replace").lstrip()[:1]
    if opening not in "{[0123456789" and not str(path).lower().endswith(".json"):
        raise InputError(
            f"{path}: this is neither JSON nor BPPLIB text. "
            "For an order list, use: ckp plan FILE --stock-width N"
        )
    text = unicode_text(content, path)
    with naming(path):
        first = text.lstrip()[:1]
        if not first:
            raise InputError("the file is empty")
        if first in "0123456789":
            return parse_bpplib(text)
        data = parse_json(text, _MOST_ENTRIES)
        return Job.from_dict(data) if _is_job(data) else Instance.from_dict(data)


def _is_job(data: object) -> bool:
    """A demand marks a job too, so that a misspelt `stock` gets the right suggestion."""
    if not isinstance(data, dict) or "capacity" in data:
        return False
    items = data.get("items")
    first = items[0] if isinstance(items, list) and items else None
    return "stock" in data or (isinstance(first, dict) and "demand" in first)

"""TOML, from the standard library where it has a parser."""

import sys
from typing import Any

from ckp.base.errors import InputError


def parse_toml(text: str) -> dict[str, Any]:
    if sys.version_info >= (3, 11):
        import tomllib
    else:
        import tomli as tomllib

    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"invalid TOML: {error}") from None

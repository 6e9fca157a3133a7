"""The errors that ckp raises on purpose."""

import importlib
from types import ModuleType


class InputError(ValueError):
    """Bad input. The message names the file, row or field, and the cause."""


class FieldError(InputError):
    """A fault in one `field` of a record, such as an item. `cause` does not name the record."""

    def __init__(self, kind: str, name: str, field: str, cause: str) -> None:
        super().__init__(f"{kind} {name[:80]!r}: {cause}" if name else cause)
        self.field, self.cause = field, cause

    def __reduce__(self) -> tuple[type[InputError], tuple[object, ...]]:
        return InputError, self.args


class InfeasibleError(Exception):
    """A proof was found that the job has no plan. The message says what would help."""


class TimeLimitError(TimeoutError):
    """The search ended with nothing to return and no proof that nothing exists."""


class DependencyError(ImportError):
    """A library that the feature needs is missing or cannot be loaded."""


class InternalError(RuntimeError):
    """ckp has caught itself in a wrong result, and gives none."""

    def __str__(self) -> str:
        return f"{super().__str__()}. This is a bug in ckp: please report it, with the input"


def import_extra(module: str, extra: str, feature: str) -> ModuleType:
    """Import an optional library, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise DependencyError(
            f"{feature} needs the '{extra}' extra ({error}). "
            f'In a clone of ckp, run: pip install ".[{extra}]"'
        ) from error

"""A researcher's own method: finding it by name, and sending it to other processes."""

import functools
import hashlib
import importlib
import inspect
import os
import pickle
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from ckp.base.errors import InputError
from ckp.base.fields import shown, suggestion

Function = Callable[..., Any]

_REFERENCE = re.compile(r"([\w.].*|/.+):((?!\d)\w[\w.]*)")
_folders: set[Path] = set()  # that methods were imported from


class OwnMethod:
    """A function from an instance to a solution. `pack` lets a copy of this object load it."""

    def __init__(self, label: str, function: Function) -> None:
        self.label = label
        self._function: Function | None = function
        self._packed: list[bytes] = []

    @classmethod
    def given(cls, method: Any) -> "OwnMethod | None":
        """Return the method for a function or a "module:function". None for anything else."""
        if callable(method):
            own = cls(_label(method), method)
        elif isinstance(method, str) and (parts := _REFERENCE.fullmatch(method)):
            own = cls(method, _imported(*parts.groups()))
        else:
            return None
        _require_one_argument(own)
        return own

    @property
    def function(self) -> Function:
        if self._function is None:
            self._function = self._unpack()
        return self._function

    @property
    def fingerprint(self) -> str | None:
        """A digest of the function's source, where Python has that."""
        function = _unwrapped(self.function)
        try:
            source = inspect.getsource(function if inspect.isroutine(function) else type(function))
        except (OSError, TypeError):
            return None
        return hashlib.sha256(source.encode(errors="replace")).hexdigest()

    def pack(self) -> None:
        """Pickle the function: by name if it has one, and with its module's code as a fallback."""
        import cloudpickle

        try:
            self._packed = [cloudpickle.dumps(self.function)]
        except Exception as error:
            raise InputError(
                f"method {self.label} cannot be sent to another process ({error}). "
                "Define it at the top of a module, or use one worker and no time limit"
            ) from None
        module = inspect.getmodule(_unwrapped(self.function))
        if module and module.__name__ not in cloudpickle.list_registry_pickle_by_value():
            with suppress(Exception):
                cloudpickle.register_pickle_by_value(module)
                try:
                    self._packed.append(cloudpickle.dumps(self.function))
                finally:
                    cloudpickle.unregister_pickle_by_value(module)

    def _unpack(self) -> Function:
        for packed in self._packed:
            try:
                function: Function = pickle.loads(packed)
                return function
            except Exception as error:
                cause = f"{type(error).__name__}: {error}"
        raise InputError(f"a worker cannot load method {self.label} ({cause}). Install it there")

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_function": None}


def _imported(module_name: str, name: str) -> Function:
    """Return the function of a module, which may lie in the current folder, or of a .py file."""
    where, folder = f"method {module_name}:{name}", Path.cwd()
    if is_file := module_name.endswith(".py"):
        folder, module_name = Path(module_name).absolute().parent.resolve(), Path(module_name).stem
    if os.fspath(folder) not in sys.path:
        sys.path.append(os.fspath(folder))
    _folders.add(folder)
    try:
        importlib.invalidate_caches()
        found: Any = importlib.import_module(module_name)
    except (Exception, SystemExit) as error:
        raise InputError(f"{where}: cannot import it: {type(error).__name__}: {error}") from None
    if is_file:
        _require_own_files(folder, module_name, where)
    for part in name.split("."):
        if not hasattr(found, part):
            known = [other for other in dir(found) if not other.startswith("_")]
            holder = getattr(found, "__file__", None) or shown(found)
            raise InputError(f"{where}: {holder} has no {shown(part)}{suggestion(part, known)}")
        found = getattr(found, part)
    if not callable(found):
        raise InputError(f"{where}: this is no function, but {shown(found)}")
    function: Function = found
    return function


def _require_own_files(folder: Path, module_name: str, where: str) -> None:
    """Refuse a file if Python takes another for it, or another method's for one beside it."""
    for name in sorted({module_name, *(path.stem for path in folder.glob("*.py"))}):
        if module := sys.modules.get(name):
            taken = Path(getattr(module, "__file__", None) or name).absolute()
            other = taken.parent.resolve()
            if other != folder and (name == module_name or other in _folders):
                raise InputError(
                    f"{where}: the module {name} is {taken}, and not the one in {folder}. "
                    "Rename one of them"
                )


def _require_one_argument(method: OwnMethod) -> None:
    try:
        signature = inspect.signature(method.function)
    except (TypeError, ValueError):  # some compiled functions show none
        return
    try:
        signature.bind(
            None, **{name: None for name in signature.parameters if name == "time_limit"}
        )
    except TypeError as error:
        raise InputError(f"method {method.label} must take an instance alone: {error}") from None


def _unwrapped(function: Function) -> Function:
    return _unwrapped(function.func) if isinstance(function, functools.partial) else function


def _label(function: Function) -> str:
    """Return the function's name, and the plain arguments of a partial, as in z-best:2."""
    inner = _unwrapped(function)
    words = [str(getattr(inner, "__name__", type(inner).__name__))]
    if isinstance(function, functools.partial):
        bound = [*function.args, *function.keywords.values()]
        words += [str(value) for value in bound if isinstance(value, int | float | str)]
    return ":".join(re.sub(r"[^\w.-]", "", word) for word in words).lstrip("-") or "own"

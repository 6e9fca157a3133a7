"""Digests of the code and data that a method runs on, by which a sweep tells a change in them."""

import ast
import dis
import functools
import hashlib
import importlib.metadata
import importlib.util
import inspect
import os
import sys
from collections import ChainMap
from collections.abc import Iterable, Iterator, MutableMapping
from contextlib import suppress
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path, PurePath
from types import CodeType, FunctionType, ModuleType
from typing import Any

from ckp.base.limits import MAX_FILE_BYTES
from ckp.sweep.own.uses import FILE, INSTALLED

_LEFT_OUT = {"", "ckp", "__main__", *sys.stdlib_module_names}
_SCALARS = (bool, int, float, complex, str, bytes, type(None))
_WRAPPERS = (staticmethod, classmethod, property, functools.cached_property)
_distributions = functools.cache(importlib.metadata.packages_distributions)
# From a name and its digest after a sweep of this process, to its digest before that sweep.
_before_sweep: dict[tuple[str, str], str] = {}


def code_digests(method: object) -> dict[str, str]:
    """Return a digest for each thing that the method's answers depend on, by its name.

    These are the modules that it is in or imports, directly or not, the variables that it uses,
    and the files that those name. An installed package other than its own counts by its version,
    and Python's library and ckp not at all. A script or a notebook also holds the call of the
    sweep, which may change. So of that, only the functions that the method uses count.
    """
    digests = _Digests(getattr(getattr(method, "func", method), "__module__", None) or "")
    digests.add("its arguments", method)
    return {name: _before_sweep.get((name, d), d) for name, d in digests.found.items()}


def use_digests(names: Iterable[str]) -> dict[str, str]:
    """Return the same for the files and modules that `noting_uses` names, also for a lost file."""
    digests, files = _Digests(""), {}
    for name in names:
        if name.startswith(FILE):
            digests.add_file(name.removeprefix(FILE))
            files[name] = "absent"
        else:
            digests.add_module(name)
    return files | digests.found


def excuse_changes(method: object, before: dict[str, str]) -> None:
    """Note that what running a method has done to its caches and counters is no change of it."""
    for name, digest in code_digests(method).items():
        if name in before:
            _before_sweep[name, digest] = before[name]


class _Digests:
    def __init__(self, own_module: str) -> None:
        self.found: dict[str, str] = {}
        self._own_package = own_module.partition(".")[0]
        self._modules: set[str] = set()
        self._own_modules = {"__main__"}
        self._functions: set[FunctionType] = set()

    def add(self, name: str, value: object) -> None:
        """Add the data in a value under this name, and the code in it under its own names."""
        self.found.setdefault(name, "")
        digest = self._data(value, {})
        self.found[name] = _digest(f"{self.found[name]} {digest}".encode())

    def _data(self, value: object, seen: MutableMapping[int, object]) -> str:
        digest, waiting = hashlib.sha256(), [value]
        while waiting:
            if isinstance(each := waiting.pop(), str | PurePath):
                self.add_file(each)
            if type(each) in _SCALARS:
                digest.update(each if isinstance(each, bytes) else ascii([each]).encode())
            elif id(each) not in seen:
                seen[id(each)] = each
                parts = self._parts(each, seen)
                digest.update(f"{type(each).__name__!a} {len(parts)}".encode())
                waiting += parts
        return digest.hexdigest()

    def _parts(self, value: Any, seen: MutableMapping[int, object]) -> list[object]:
        """Return the values that a value holds, having added any module that defines it."""
        if type(value) in (list, tuple):
            return list(value)
        if type(value) is dict:
            return [*value.keys(), *value.values()]
        if isinstance(value, set | frozenset):
            return [*sorted(self._data(each, ChainMap({}, seen)) for each in value)]
        if isinstance(value, ModuleType):
            self.add_module(value.__name__)
            return [value.__name__]
        if isinstance(value, FunctionType):
            self._add_function(value)
            return [value.__name__, vars(value)]
        if isinstance(value, type):
            self.add_module(value.__module__)
            own = vars(value).items() if value.__module__ in self._own_modules else ()
            members = (v for k, v in own if not k.endswith("_") or inspect.isroutine(v))
            return [value.__name__, *value.__bases__, *members]
        if isinstance(value, _WRAPPERS):
            return [getattr(value, name, None) for name in ("__func__", "fget", "func")]
        parts = [type(value), inspect.getattr_static(value, "__wrapped__", None)]
        with suppress(Exception):  # what cannot be pickled, such as a lock, counts by its type
            reduced = value.__reduce_ex__(4)
            parts += [reduced] if isinstance(reduced, str) else reduced
        return [list(each) if isinstance(each, Iterator) else each for each in parts]

    def _add_function(self, function: FunctionType) -> None:
        self.add_module(module := function.__module__ or "")
        if module not in self._own_modules or function in self._functions:
            return
        self._functions.add(function)
        steps = list(_instructions(function.__code__))
        read = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
        attributes = {step.argval for step in steps if step.opname in ("LOAD_ATTR", "LOAD_METHOD")}
        self._add_variables(function.__globals__, read, attributes, set())
        parts: list[object] = [function.__defaults__, function.__kwdefaults__]
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # an empty cell
                parts.append(cell.cell_contents)
        for step in steps:
            if step.opname == "LOAD_CONST" and isinstance(step.argval, str):
                self.add_file(step.argval)
        if module == "__main__":
            try:
                parts.append(source := inspect.getsource(function))
                self._add_imports(f"if True:\n{source}" if source[:1].isspace() else source, "")
            except (OSError, TypeError):  # it was typed at a prompt
                parts += [(s.opname, s.argval) for s in steps if not isinstance(s.argval, CodeType)]
        self.add(f"{function.__qualname__}()", parts)

    def _add_variables(
        self, space: dict[str, Any], names: set[str], attributes: set[str], passed: set[str]
    ) -> None:
        """Add these variables of a module and, of one that is a module too, these attributes."""
        module = space.get("__name__", "")
        for name in sorted(names & space.keys()):
            value, label = space[name], f"{module}.{name}".removeprefix("__main__.")
            if label not in self.found and not name.startswith("__"):
                self.add(label, value)
            if isinstance(value, ModuleType) and value.__name__ in self._own_modules - passed:
                self._add_variables(vars(value), attributes, attributes, passed | {value.__name__})

    def add_file(self, path: str | PurePath) -> None:
        """Add the file of this name, if there is one. A large one counts by its size and time."""
        label = f"{FILE}{path}"
        if label not in self.found and os.path.isfile(path) and not label.endswith(".py"):
            with suppress(OSError):
                status = os.stat(path)
                is_small = status.st_size <= MAX_FILE_BYTES
                digest = _digest(Path(path).read_bytes()) if is_small else str(status.st_mtime_ns)
                self.found[label] = f"{status.st_size} {digest}"

    def add_module(self, name: str) -> None:
        package = name.partition(".")[0]
        if name in self._modules or package in _LEFT_OUT:
            return
        self._modules.add(name)
        self.add_module(name.rpartition(".")[0])
        spec = _find(name)
        if spec is None or not spec.has_location or not spec.origin:
            return
        path = Path(spec.origin)
        if package != self._own_package and INSTALLED.intersection(path.parts):
            versions = map(importlib.metadata.version, _distributions().get(package, ()))
            self.found[f"the version of {package}"] = " ".join(sorted(set(versions)))
            return
        self._own_modules.add(name)
        with suppress(OSError):
            content = path.read_bytes()
            self.found[name] = _digest(content.replace(b"\r\n", b"\n"))
            if path.suffix == ".py":
                self._add_imports(content, spec.parent or "")

    def _add_imports(self, source: str | bytes, package: str) -> None:
        """Add each module that the source imports anywhere, also inside a function."""
        with suppress(SyntaxError, ValueError):
            for node in ast.walk(ast.parse(source)):
                with suppress(ImportError):
                    for name in _imported(node, package):
                        self.add_module(name)


def _imported(node: ast.AST, package: str) -> list[str]:
    """Return the names that may be of modules that this statement imports."""
    if isinstance(node, ast.Import):
        return [alias.name for alias in node.names]
    if isinstance(node, ast.ImportFrom):
        base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
        return [f"{base}.{alias.name}" for alias in node.names]
    return []


def _find(name: str) -> ModuleSpec | None:
    """Find a module without importing it or its package."""
    parent, _, last = name.rpartition(".")
    if name in sys.modules or not parent:
        with suppress(ImportError, ValueError):
            return importlib.util.find_spec(name)
    elif (above := _find(parent)) and above.submodule_search_locations:
        spec = PathFinder.find_spec(last, list(above.submodule_search_locations))
        if spec:
            spec.name = name
        return spec
    return None


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()

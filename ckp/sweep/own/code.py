"""Digests of the code and data that a method runs on, by which a sweep tells a change in them."""

import ast
import dis
import functools
import hashlib
import importlib.metadata
import importlib.util
import inspect
import sys
from argparse import Namespace
from collections.abc import Iterator, Mapping
from contextlib import suppress
from importlib.machinery import ModuleSpec, PathFinder
from itertools import pairwise
from numbers import Number
from pathlib import Path, PurePath
from types import CodeType, FunctionType, SimpleNamespace
from typing import Any

import numpy as np

_LEFT_OUT = {"", "ckp", "__main__", *sys.stdlib_module_names}
_INSTALLED = {"site-packages", "dist-packages"}
_SCALARS = (Number, str, bytes, range, PurePath, type(None))
_distributions = functools.cache(importlib.metadata.packages_distributions)


def code_digests(method: object) -> dict[str, str]:
    """Return a digest for each part of what the method's answers depend on, by its name.

    These are the modules that it is in or imports, directly or not, and the data that it holds or
    refers to. An installed package other than its own counts by its version, and Python's library
    and ckp not at all. A script or a notebook also holds the call of the sweep, which may change.
    So of that, only the functions and variables that the method refers to count.
    """
    digests = _Digests(getattr(getattr(method, "func", method), "__module__", None) or "")
    digests.add("its arguments", method)
    return digests.found


class _Digests:
    def __init__(self, own_module: str) -> None:
        self.found: dict[str, str] = {}
        self._own_package = own_module.partition(".")[0]
        self._modules: set[str] = set()
        self._own_modules = {"__main__"}
        self._functions: set[FunctionType] = set()

    def add(self, name: str, value: object) -> None:
        """Add the data in a value under this name, and the code in it under its own names."""
        digest, waiting = hashlib.sha256(), [value]
        seen: dict[int, object] = {}
        while waiting:
            if isinstance(each := waiting.pop(), _SCALARS):
                digest.update(ascii([each]).encode())
            elif id(each) not in seen:
                seen[id(each)] = each
                waiting += (parts := self._parts(each))
                digest.update(f"{getattr(each, '__name__', '')!a} {len(parts)}".encode())
        self.found[name] = _digest(self.found.get(name, "").encode() + digest.digest())

    def _parts(self, value: Any) -> list[object]:
        """Return the values that a value holds, having added any module that defines it."""
        if inspect.ismodule(value):
            self._add_module(value.__name__)
            return []
        if isinstance(value, FunctionType):
            self._add_function(value)
            return []
        if isinstance(value, type):
            self._add_module(value.__module__)
            if value.__module__ != "__main__":
                return []
            own = (v for k, v in vars(value).items() if k[:1] != "_" or inspect.isroutine(v))
            return [*value.__bases__, *own]
        if isinstance(value, functools.partial):
            return [value.func, value.args, value.keywords]
        if inspect.ismethod(value) or isinstance(value, staticmethod | classmethod):
            return [value.__func__, getattr(value, "__self__", None)]
        self._add_module(module := type(value).__module__)
        parts = [type(value), inspect.getattr_static(value, "__wrapped__", None), *_held(value)]
        if module in self._own_modules or isinstance(value, SimpleNamespace | Namespace):
            parts.append(getattr(value, "__dict__", None))
            parts += (getattr(value, slot, None) for slot in getattr(type(value), "__slots__", ()))
        return parts

    def _add_function(self, function: FunctionType) -> None:
        module = function.__module__ or ""
        self._add_module(module)
        if module not in self._own_modules or function in self._functions:
            return
        self._functions.add(function)
        steps = list(_instructions(function.__code__))
        names = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
        used = {name: function.__globals__.get(name) for name in sorted(names)}
        if module != "__main__":  # a module's own lists and objects, such as caches, are its text
            used = {k: v for k, v in used.items() if isinstance(v, _SCALARS) or callable(v)}
        for name, cell in zip(
            function.__code__.co_freevars, function.__closure__ or (), strict=True
        ):
            with suppress(ValueError):  # an empty cell
                used[name] = cell.cell_contents
        changing = _changed_names(steps)
        parts: list[object] = [{k: v for k, v in used.items() if k not in changing}]
        parts += [function.__defaults__, function.__kwdefaults__, vars(function).get("__wrapped__")]
        if module == "__main__":
            with suppress(OSError, TypeError):
                parts.append(source := inspect.getsource(function))
                self._add_imports(f"if True:\n{source}" if source[:1].isspace() else source, "")
        self.add(f"{function.__qualname__}()", parts)

    def _add_module(self, name: str) -> None:
        package = name.partition(".")[0]
        if name in self._modules or package in _LEFT_OUT:
            return
        self._modules.add(name)
        self._add_module(name.rpartition(".")[0])
        spec = _find(name)
        if spec is None or not spec.has_location or not spec.origin:
            return
        path = Path(spec.origin)
        if package != self._own_package and _INSTALLED.intersection(path.parts):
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
                        self._add_module(name)


def _held(value: Any) -> list[object]:
    """Return what a container or an array holds."""
    if isinstance(value, Mapping):
        return [*value.keys(), *value.values()]
    if isinstance(value, set | frozenset):
        return [*sorted(map(ascii, value))]
    if isinstance(value, list | tuple):
        return list(value)
    if hasattr(type(value), "__array__"):
        with suppress(TypeError, ValueError, RuntimeError):  # such as a tensor on another device
            array = np.asarray(value)
            return [array.shape, array.tolist() if array.dtype.hasobject else array.tobytes()]
    return []


def _changed_names(steps: list[dis.Instruction]) -> set[str]:
    """Return the outer variables that a function assigns or appends to: its counters and logs."""
    return {
        step.argval
        for step, following in pairwise(steps)
        if step.opname in ("STORE_GLOBAL", "STORE_DEREF")
        or (step.opname in ("LOAD_GLOBAL", "LOAD_DEREF") and following.argval == "append")
    }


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

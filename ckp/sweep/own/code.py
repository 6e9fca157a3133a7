"""Digests of the user's code that a method runs on, by which a sweep tells that it has changed."""

import ast
import dis
import functools
import hashlib
import importlib.util
import inspect
import sys
from collections.abc import Iterator
from contextlib import suppress
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import CodeType, FunctionType

_LEFT_OUT = {"", "ckp", "__main__", *sys.stdlib_module_names}
_INSTALLED = {"site-packages", "dist-packages"}


def code_digests(method: object) -> dict[str, str]:
    """Return a digest for each module that the method is in or imports, directly or not.

    Python's library, ckp and installed packages other than the method's own are left out. A
    script or a notebook also holds the call of the sweep, which may change. So of that, only the
    functions, numbers and strings that the method refers to count.
    """
    digests = _Digests(getattr(getattr(method, "func", method), "__module__", None) or "")
    digests.add_object(method)
    return digests.found


class _Digests:
    def __init__(self, own_module: str) -> None:
        self.found: dict[str, str] = {}
        self._own_package = own_module.partition(".")[0]
        self._modules: set[str] = set()
        self._objects: dict[int, object] = {}

    def add_object(self, value: object) -> None:
        if id(value) in self._objects:
            return
        self._objects[id(value)] = value
        parts: list[object] = []
        if isinstance(value, functools.partial):
            parts = [value.func, *value.args, *value.keywords.values()]
        elif inspect.ismethod(value) or isinstance(value, staticmethod | classmethod):
            parts = [value.__func__, getattr(value, "__self__", None)]
        elif inspect.ismodule(value):
            self._add_module(value.__name__)
        elif isinstance(value, FunctionType):
            self._add_function(value)
        elif isinstance(value, type):
            self._add_module(value.__module__)
            parts = [*value.__bases__, *vars(value).values()] * (value.__module__ == "__main__")
        else:
            parts = [type(value), inspect.getattr_static(value, "__wrapped__", None)]
        for part in parts:
            self.add_object(part)

    def _add_function(self, function: FunctionType) -> None:
        module = function.__module__ or ""
        self._add_module(module)
        if module != "__main__" and module not in self.found:
            return
        steps = list(_instructions(function.__code__))
        names = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
        used = {name: function.__globals__.get(name) for name in sorted(names)}
        for name, cell in zip(
            function.__code__.co_freevars, function.__closure__ or (), strict=True
        ):
            with suppress(ValueError):  # an empty cell
                used[name] = cell.cell_contents
        if module == "__main__":
            stored = {s.argval for s in steps if s.opname in ("STORE_GLOBAL", "STORE_DEREF")}
            self._add_from_script(function, {k: v for k, v in used.items() if k not in stored})
        for value in (*used.values(), getattr(function, "__wrapped__", None)):
            self.add_object(value)

    def _add_from_script(self, function: FunctionType, used: dict[str, object]) -> None:
        source = ""
        with suppress(OSError, TypeError):
            source = inspect.getsource(function)
        constants = [(k, v) for k, v in used.items() if type(v) in (bool, int, float, str)]
        name = f"{function.__qualname__}()"
        self.found[name] = _digest(ascii([self.found.get(name), source, constants]).encode())
        self._add_imports(f"if True:\n{source}" if source[:1].isspace() else source, "")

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
            return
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

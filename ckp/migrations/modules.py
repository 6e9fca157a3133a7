"""A pickle names the module of each class. These have moved since a release pickled them."""

import importlib
from importlib.machinery import ModuleSpec
from types import ModuleType

_MOVED = {
    "ckp.planning.job": ["ckp.widths.job"],
    "ckp.planning.result": ["ckp.widths.plan", "ckp.planning.runner"],
    "ckp.steel.model": ["ckp.steel.input.model"],
    "ckp.steel.plant": ["ckp.steel.input.plant"],
    "ckp.steel.result": ["ckp.steel.results.plan"],
}


class MovedModules:
    """An entry of `sys.meta_path`, which imports a former module as the classes that it had."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for home in map(importlib.import_module, _MOVED[module.__name__]):
            vars(module).update((k, v) for k, v in vars(home).items() if isinstance(v, type))

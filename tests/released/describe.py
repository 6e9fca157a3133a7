"""Prints the public interface of the installed ckp as JSON. It wrote each interface.json."""

import argparse
import dataclasses
import importlib
import inspect
import json

import ckp
import ckp.steel

COMMANDS = ("demo", "solve", "plan", "slit", "check", "generate", "sweep")
RETURNED = ("Solution", "Compartment", "Packing", "Plan", "Pattern", "Progress", "SlittingPlan")


def find(name):
    found = ckp
    for part in name.split("."):
        found = getattr(found, part)
    return found


def arguments(function):
    """Name, kind and default of each argument, in order."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def attributes(kind):
    declared = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    return sorted(name for name in {*declared, *dir(kind)} if not name.startswith("_"))


def flags(command):
    """Each flag of a command, and each positional argument under its place."""
    parser = argparse.ArgumentParser(add_help=False)
    importlib.import_module(f"ckp.cli.{command}").add_arguments(parser)
    found, places = {}, map(str, range(100))
    for action in parser._actions:
        for name in action.option_strings or [next(places)]:
            found[name] = {
                "takes_value": action.nargs != 0,
                "required": action.required,
                "default": repr(action.default),
                "choices": action.choices and list(action.choices),
            }
    return found


def interface():
    calls, classes, errors = {}, {}, {}
    for name in [*ckp.__all__, *(f"steel.{name}" for name in ckp.steel.__all__)]:
        found = find(name)
        if not inspect.isclass(found):
            calls[name] = arguments(found)
        elif issubclass(found, Exception):
            errors[name] = found.__base__.__name__
        else:
            classes[name] = attributes(found)
            if found.__name__ not in RETURNED:
                calls[name] = arguments(found)
            for own in classes[name]:
                if own in vars(found) and callable(getattr(found, own)):
                    calls[f"{name}.{own}"] = arguments(getattr(found, own))
    commands = {command: flags(command) for command in COMMANDS}
    return {"calls": calls, "classes": classes, "errors": errors, "commands": commands}


if __name__ == "__main__":
    print(json.dumps(interface(), indent=1))

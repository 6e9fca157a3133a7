"""A program written against release 0.1.0 finds every name, argument and flag as it was."""

import builtins
import json
from pathlib import Path

import pytest

import ckp
from tests.released import describe

RELEASED = json.loads((Path(__file__).parent / "files" / "interface.json").read_text())


def test_every_name_is_still_exported():
    names = {name for kind in ("calls", "classes", "errors") for name in RELEASED[kind]}
    assert {name for name in names if "." not in name} <= set(ckp.__all__)


@pytest.mark.parametrize(("name", "before"), RELEASED["calls"].items(), ids=list(RELEASED["calls"]))
def test_arguments_keep_their_names_places_and_defaults(name, before):
    now = describe.arguments(describe.find(name))
    by_name = {argument: (kind, default) for argument, kind, default in now}
    for place, (argument, kind, default) in enumerate(before):
        kind_now, default_now = by_name.pop(argument)
        assert kind_now == kind or (kind, kind_now) == ("KEYWORD_ONLY", "POSITIONAL_OR_KEYWORD")
        assert kind != "POSITIONAL_OR_KEYWORD" or now[place][0] == argument
        assert default in (None, default_now), argument
    for argument, (kind, default) in by_name.items():
        assert default is not None or kind.startswith("VAR_"), f"{argument} is new and required"


@pytest.mark.parametrize("name", RELEASED["classes"])
def test_classes_keep_their_attributes(name):
    assert set(RELEASED["classes"][name]) <= set(describe.attributes(describe.find(name)))


@pytest.mark.parametrize(("name", "base"), RELEASED["errors"].items())
def test_errors_keep_their_bases(name, base):
    assert issubclass(describe.find(name), getattr(builtins, base))


@pytest.mark.parametrize("command", RELEASED["commands"])
def test_commands_keep_their_flags(command):
    now = describe.flags(command)
    for name, before in RELEASED["commands"][command].items():
        flag = now.pop(name)
        assert flag["takes_value"] == before["takes_value"], name
        assert flag["required"] <= before["required"], name
        # With None, the command itself settles the value.
        assert before["default"] in ("None", flag["default"]), name
        assert flag["choices"] is None or set(before["choices"]) <= set(flag["choices"]), name
    assert not [name for name, flag in now.items() if flag["required"]]

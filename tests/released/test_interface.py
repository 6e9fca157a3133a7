"""A program written against any release finds every name, argument and flag as it was."""

import builtins
import json
from pathlib import Path

import pytest

import ckp
from tests.released import describe

RELEASES = {
    path.parent.name: json.loads(path.read_text())
    for path in sorted(Path(__file__).parent.glob("0.*/interface.json"))
}
# Its default showed as 0, and stood for the plant file's cost or else 0. None now says that.
RESPELT = {("slit", "setup_cost"): ("0", "None"), ("slit", "--setup-cost"): ("0", "None")}
# This showed as 30, and gave way to a work limit. "auto", or no flag, now says that.
for call in ("plan", "slit"):
    RESPELT |= {(call, "time_limit"): ("30", "'auto'"), (call, "--time-limit"): ("30", "None")}


def each(kind):
    """A test for every entry of this kind in every release."""
    entries = [
        pytest.param(name, before, id=f"{release}-{name}")
        for release, interface in RELEASES.items()
        for name, before in interface[kind].items()
    ]
    return pytest.mark.parametrize(("name", "before"), entries)


@pytest.mark.parametrize("release", RELEASES)
def test_every_name_is_still_exported(release):
    names = {name for kind in ("calls", "classes", "errors") for name in RELEASES[release][kind]}
    assert {name for name in names if "." not in name} <= set(ckp.__all__)


@each("calls")
def test_arguments_keep_their_names_places_and_defaults(name, before):
    now = describe.arguments(describe.find(name))
    by_name = {argument: (kind, default) for argument, kind, default in now}
    for place, (argument, kind, default) in enumerate(before):
        kind_now, default_now = by_name.pop(argument)
        assert kind_now == kind or (kind, kind_now) == ("KEYWORD_ONLY", "POSITIONAL_OR_KEYWORD")
        assert kind != "POSITIONAL_OR_KEYWORD" or now[place][0] == argument
        respelt = RESPELT.get((name, argument)) == (default, default_now)
        assert respelt or default in (None, default_now), argument
    for argument, (kind, default) in by_name.items():
        assert default is not None or kind.startswith("VAR_"), f"{argument} is new and required"


@each("classes")
def test_classes_keep_their_attributes(name, before):
    assert set(before) <= set(describe.attributes(describe.find(name)))


@each("errors")
def test_errors_keep_their_bases(name, before):
    assert issubclass(describe.find(name), getattr(builtins, before))


@each("commands")
def test_commands_keep_their_flags(name, before):
    now = describe.flags(name)
    for option, old in before.items():
        flag = now.pop(option)
        assert flag["takes_value"] == old["takes_value"], option
        assert flag["required"] <= old["required"], option
        # With None, the command itself settles the value.
        respelt = RESPELT.get((name, option)) == (old["default"], flag["default"])
        assert respelt or old["default"] in ("None", flag["default"]), option
        assert flag["choices"] is None or set(old["choices"]) <= set(flag["choices"]), option
    assert not [option for option, flag in now.items() if flag["required"]]

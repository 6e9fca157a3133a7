"""Pasting the line of flags runs and expands nothing, and settles the question."""

import json
import random
import re
import shlex
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pytest

from ckp.report.quoting import quoted, unescaped
from tests.formats.workbooks import save_workbook

PARTS = [
    *("$(echo x)", "`echo x`", "$HOME", "%PATH%", "!PATH!", "!=", "!=C:", "{U+0041}", "a,b", "1kb"),
    *"^&|<>,;@#~*?(){}=!%$\\/:.- '\"\u2018\u2019\u201a\u201b\u201c\u201d\u201e\n\t\xa0\u202eé宽a1",
]
RNG = random.Random(0)
TEXTS = [RNG.choice(["a", "1", "a="]) + "".join(RNG.choices(PARTS, k=n % 5)) for n in range(400)]
NASTY = ["$(echo x)", "`x` $y", "%PATH% ^&", "!a! @b, c", 'it\'s \u2018a\u2019 \u201cb\u201d "c"']


@pytest.fixture(params=["posix", "nt"])
def platform(request, monkeypatch):
    monkeypatch.setattr("ckp.report.quoting.os", SimpleNamespace(name=request.param))
    return request.param


@pytest.mark.parametrize("shell", ["sh", "bash", "zsh", "fish", "pwsh"])
def test_a_shell_passes_each_text_on_unchanged(shell, platform, tmp_path):
    if sys.platform == "win32" or not shutil.which(shell):
        pytest.skip(f"needs {shell} on a POSIX system")
    (tmp_path / "show.py").write_text("import json, sys; print(json.dumps(sys.argv[1:]))")
    line = f"{'& ' * (shell == 'pwsh')}'{sys.executable}' show.py {' '.join(map(quoted, TEXTS))}"
    printed = subprocess.check_output([shell, "-c", line], cwd=tmp_path)
    assert list(map(unescaped, json.loads(printed))) == TEXTS


@pytest.mark.parametrize("platform", ["nt"], indirect=True)
def test_nothing_is_left_that_cmd_acts_on(platform):
    for word in map(quoted, TEXTS):
        assert re.fullmatch(r'[\w=.-]+|"[^"%^&|<>\n]*(?<!\\)"', word), word
        assert "!" not in word or re.fullmatch("[^!]*!=[^!:]*", word), word


@pytest.mark.parametrize("text", NASTY)
def test_the_line_settles_questions_on_headers_values_and_sheets(answered, write, platform, text):
    rows = [["Length", "Qty", f"Status {text}"], [4, 1, f"Open, {text}"], [5, 1, "Cancelled"]]
    title = f"x {text}"
    save_workbook("book.xlsx", **{title: rows, "y": [rows[0], [3, 1, f"Open, {text}"]]})
    questions, plan = answered("plan book.xlsx --stock-width 9 --stock-cost 1")
    assert "--sheet" in questions and "--where" in questions
    assert 9 * plan["cost"] - plan["waste"] == 4 + 3


@pytest.mark.parametrize("name", ["my plant", "-plant", "$x's %y%"])
def test_the_templates_hint_names_its_file_or_none(run, platform, name):
    hint = run(shlex.join(["slit", f"--template={name}.toml"]))[2].rpartition("--plant ")[2]
    if "$" in name:
        assert hint == "FILE\n"
    else:
        assert shlex.split(hint)[0].lstrip("./\\") == f"{name}.toml" and hint[1] != "-"

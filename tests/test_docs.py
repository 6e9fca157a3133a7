import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest

import ckp

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def python_blocks(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", [p for p in PAGES if python_blocks(p)], ids=lambda p: p.name)
def test_examples_run(page, tmp_path):
    program = "\n".join(python_blocks(page))
    run = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True)
    assert run.returncode == 0, run.stderr.decode()


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


@pytest.mark.parametrize("name", ckp.__all__)
def test_the_interface_page_lists_each_public_name_as_it_is(name):
    page = (ROOT / "docs" / "interface.md").read_text("utf-8")
    listed = re.search(rf"^\| `{name}(?:\((.*?)\))?` \|", page, re.MULTILINE)
    assert listed
    if listed[1] and "..." not in listed[1]:
        arguments = [word.split("=")[0].strip("*") for word in listed[1].split(", ") if word != "*"]
        assert arguments == list(inspect.signature(getattr(ckp, name)).parameters)

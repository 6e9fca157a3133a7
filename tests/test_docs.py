import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest

import ckp

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]


def python_blocks(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


# The tutorials have tests of their own.
WITH_EXAMPLES = [page for page in PAGES if python_blocks(page) and "tutorial" not in page.name]


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda p: p.name)
def test_examples_run(page, tmp_path):
    program = "\n".join(python_blocks(page))
    run = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True)
    assert run.returncode == 0, run.stderr.decode()


def test_the_documented_calls_pass_mypy(tmp_path):
    """The examples' own variables have no annotations, and highspy's stubs are not ours."""
    pytest.importorskip("mypy")
    for number, page in enumerate(PAGES):
        (tmp_path / f"page{number}.py").write_text("\n".join(python_blocks(page)), "utf-8")
    (tmp_path / "limits.py").write_text("import ckp\nckp.knapsack([1, 2], [3, 4], 5, [0, None])")
    (tmp_path / "mypy.ini").write_text(
        f"[mypy]\nmypy_path = {ROOT}\ncheck_untyped_defs = True\nfollow_imports = silent\n"
        "ignore_missing_imports = True\ndisable_error_code = var-annotated, assignment\n"
        "[mypy-highspy.*]\nfollow_imports = skip\nfollow_imports_for_stubs = True\n"
    )
    run = subprocess.run([sys.executable, "-m", "mypy", "."], cwd=tmp_path, capture_output=True)
    assert run.returncode == 0, run.stdout.decode()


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
    assert re.search(rf":: ckp\.{name}\b", (ROOT / "docs" / "reference.md").read_text("utf-8"))
    if listed[1] and "..." not in listed[1]:
        arguments = [word.split("=")[0].strip("*") for word in listed[1].split(", ") if word != "*"]
        assert arguments == list(inspect.signature(getattr(ckp, name)).parameters)


def test_the_changelog_and_the_citation_are_of_this_version():
    assert f"\n## {ckp.__version__}\n" in (ROOT / "CHANGELOG.md").read_text("utf-8")
    assert f"\nversion: {ckp.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
